// Vector types and operations for the instruction set that the including file is compiled for.
//
// Only files in this folder include it. They use no std templates and no inline function from
// outside their target's namespace: the linker keeps one copy of each, and that could be the AVX
// one.
#pragma once

#include <cstdint>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#define ECGCORE_INLINE inline __attribute__((always_inline))

namespace ecgcore::simd::ECGCORE_TARGET {

#if defined(__AVX512F__)
inline constexpr int kVectorBytes = 64;
inline constexpr int kRegisters = 32;
#elif defined(__AVX2__)
inline constexpr int kVectorBytes = 32;
inline constexpr int kRegisters = 16;
#elif defined(__aarch64__)
inline constexpr int kVectorBytes = 16;
inline constexpr int kRegisters = 32;
#else
inline constexpr int kVectorBytes = 16;
inline constexpr int kRegisters = 16;
#endif

inline constexpr int kFloatLanes = kVectorBytes / 4;
inline constexpr int kDoubleLanes = kVectorBytes / 8;

using Floats = float __attribute__((vector_size(kVectorBytes)));
using Doubles = double __attribute__((vector_size(kVectorBytes)));
using Ints = std::int32_t __attribute__((vector_size(kVectorBytes)));   // also masks of Floats
using Longs = std::int64_t __attribute__((vector_size(kVectorBytes)));  // also masks of Doubles

template <class Vector>
ECGCORE_INLINE Vector load_as(const void* source) {
  Vector v;
  __builtin_memcpy(&v, source, sizeof v);
  return v;
}
ECGCORE_INLINE Floats load(const float* source) { return load_as<Floats>(source); }
ECGCORE_INLINE Doubles load(const double* source) { return load_as<Doubles>(source); }
ECGCORE_INLINE Ints load(const std::int32_t* source) { return load_as<Ints>(source); }

template <class Vector>
ECGCORE_INLINE void store(void* target, Vector v) {
  __builtin_memcpy(target, &v, sizeof v);
}

ECGCORE_INLINE Floats splat(float x) { return x - Floats{}; }
ECGCORE_INLINE Doubles splat(double x) { return x - Doubles{}; }
ECGCORE_INLINE Ints splat(std::int32_t x) { return x - Ints{}; }

// For scalars too. Both return `b` if either is NaN.
template <class T>
ECGCORE_INLINE T min(T a, T b) {
  return a < b ? a : b;
}
template <class T>
ECGCORE_INLINE T max(T a, T b) {
  return a > b ? a : b;
}

ECGCORE_INLINE Floats abs(Floats v) { return (Floats)((Ints)v & INT32_MAX); }
ECGCORE_INLINE Doubles abs(Doubles v) { return (Doubles)((Longs)v & INT64_MAX); }

/// {0, 1, 2, ...}
ECGCORE_INLINE Ints lane_indices() {
  static constexpr std::int32_t kIndices[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load(kIndices);
}

/// Bit i is set where lane i of a comparison's result is true.
ECGCORE_INLINE std::uint32_t bits(Ints mask) {
#if defined(__AVX512F__)
  return _mm512_movepi32_mask((__m512i)mask);
#elif defined(__AVX2__)
  return _mm256_movemask_ps((__m256)mask);
#elif defined(__SSE2__)
  return _mm_movemask_ps((__m128)mask);
#else
  return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
}

template <class Vector>
inline constexpr int kLanesOf = sizeof(Vector) / sizeof(Vector{}[0]);

/// Lane i is lane kSource(i, lane count) of `a` followed by `b`.
template <auto kSource, class Vector, int... kDone>
ECGCORE_INLINE Vector shuffle(Vector a, Vector b) {
  if constexpr (sizeof...(kDone) == kLanesOf<Vector>) {
    return __builtin_shufflevector(a, b, kDone...);
  } else {
    return shuffle<kSource, Vector, kDone..., kSource(sizeof...(kDone), kLanesOf<Vector>)>(a, b);
  }
}

constexpr int even_lanes(int i, int) { return 2 * i; }
constexpr int odd_lanes(int i, int) { return 2 * i + 1; }

/// Combines the lanes pairwise until one value is left.
template <class Vector, class Combine>
ECGCORE_INLINE auto reduce(Vector v, Combine combine) {
  constexpr int kLanes = sizeof v / sizeof v[0];
  if constexpr (kLanes == 16) {
    return reduce(combine(__builtin_shufflevector(v, v, 0, 1, 2, 3, 4, 5, 6, 7),
                          __builtin_shufflevector(v, v, 8, 9, 10, 11, 12, 13, 14, 15)),
                  combine);
  } else if constexpr (kLanes == 8) {
    return reduce(combine(__builtin_shufflevector(v, v, 0, 1, 2, 3),
                          __builtin_shufflevector(v, v, 4, 5, 6, 7)),
                  combine);
  } else if constexpr (kLanes == 4) {
    v = combine(v, __builtin_shufflevector(v, v, 2, 3, 0, 1));
    return combine(v, __builtin_shufflevector(v, v, 1, 0, 3, 2))[0];
  } else {
    return combine(v, __builtin_shufflevector(v, v, 1, 0))[0];
  }
}

template <class Vector>
ECGCORE_INLINE auto sum_lanes(Vector v) {
  return reduce(v, [](auto a, auto b) { return a + b; });
}
template <class Vector>
ECGCORE_INLINE auto max_lane(Vector v) {
  return reduce(v, [](auto a, auto b) { return max(a, b); });
}
template <class Vector>
ECGCORE_INLINE auto min_lane(Vector v) {
  return reduce(v, [](auto a, auto b) { return min(a, b); });
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
