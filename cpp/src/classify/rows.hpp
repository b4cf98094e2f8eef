// Arithmetic on short rows of floats. Four lanes are enough at these lengths, and every CPU has
// them, so a beat's features do not depend on the instruction set.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace ecgcore::rows {

using Quad = float __attribute__((vector_size(16)));
using QuadMask = std::int32_t __attribute__((vector_size(16)));

template <std::size_t kSize>
using Row = std::array<float, kSize>;

inline Quad load(const float* source) {
  Quad quad;
  std::memcpy(&quad, source, sizeof quad);
  return quad;
}
inline void store(float* target, Quad quad) { std::memcpy(target, &quad, sizeof quad); }
inline float sum(Quad quad) { return (quad[0] + quad[2]) + (quad[1] + quad[3]); }
inline Quad keep(Quad quad, QuadMask mask) { return (Quad)((QuadMask)quad & mask); }
inline Quad abs(Quad quad) { return keep(quad, QuadMask{} + INT32_MAX); }
inline Quad max(Quad a, Quad b) { return a > b ? a : b; }
inline float largest(Quad q) { return std::max(std::max(q[0], q[2]), std::max(q[1], q[3])); }

template <std::size_t kSize>
float dot(const float* a, const float* b) {
  static_assert(kSize % 4 == 0);
  Quad sums[2] = {};
#pragma GCC unroll 16
  for (std::size_t i = 0; i < kSize; i += 4) sums[i / 4 % 2] += load(a + i) * load(b + i);
  return sum(sums[0] + sums[1]);
}

template <std::size_t kSize>
float dot(const Row<kSize>& a, const Row<kSize>& b) {
  return dot<kSize>(a.data(), b.data());
}

template <std::size_t kSize>
float norm(const Row<kSize>& row) {
  return std::sqrt(dot(row, row));
}

template <std::size_t kSize>
float cosine(const Row<kSize>& a, const Row<kSize>& b) {
  return dot(a, b) / std::sqrt(dot(a, a) * dot(b, b) + 1e-12f);
}

/// total += weight × row
template <std::size_t kSize>
void add(Row<kSize>& total, const Row<kSize>& row, float weight) {
#pragma GCC unroll 16
  for (std::size_t i = 0; i < kSize; i += 4) {
    store(&total[i], load(&total[i]) + weight * load(&row[i]));
  }
}

/// Moves `mean` the fraction `rate` of the way to `row`. The nudge keeps a mean that tends to zero
/// from turning denormal, which is slow.
template <std::size_t kSize>
void blend(Row<kSize>& mean, const Row<kSize>& row, float rate) {
#pragma GCC unroll 16
  for (std::size_t i = 0; i < kSize; i += 4) {
    const Quad old = load(&mean[i]);
    store(&mean[i], old + rate * (load(&row[i]) - old) + 1e-12f);
  }
}

template <std::size_t kSize>
void scale(Row<kSize>& row, float factor) {
  for (float& value : row) value *= factor;
}

/// The natural logarithm of a positive number, to within 0.0005.
inline float log(float x) {
  const auto bits = std::bit_cast<std::int32_t>(x);
  const float m = std::bit_cast<float>((bits & 0x007fffff) | 0x3f800000) - 1;
  const float fraction = m * (0.9974442f + m * (-0.4712839f + m * (0.2256685f - m * 0.0587527f)));
  return static_cast<float>((bits >> 23) - 127) * 0.69314718f + fraction;
}

/// Maps any value into (-1, 1), and `half` to 0.5, so that outliers do not swamp a network.
inline float squash(float value, float half) { return value / (half + std::abs(value)); }

/// Falls smoothly from 1 at zero, through 0.5 at `half`, to 0.
inline float falloff(float value, float half) {
  const float square = value * value / (half * half);
  return 1 / (1 + square * square);
}

}  // namespace ecgcore::rows
