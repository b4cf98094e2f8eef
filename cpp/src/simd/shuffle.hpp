// Rearrangements of lanes, for vectors of any width.
#pragma once

#include "simd/vec.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {

// More sources for `shuffle`.
constexpr int zip_low(int i, int lanes) { return i / 2 + i % 2 * lanes; }
constexpr int zip_high(int i, int lanes) { return zip_low(i, lanes) + lanes / 2; }
template <int kBit>
constexpr int low_blocks(int i, int lanes) {
  return i & kBit ? lanes + i - kBit : i;
}
template <int kBit>
constexpr int high_blocks(int i, int lanes) {
  return low_blocks<kBit>(i, lanes) + kBit;
}

/// Applies a source within each four lanes, since AVX2 is slow to move lanes any further.
template <auto kSource>
constexpr int in_fours(int i, int lanes) {
  const int source = kSource(i % 4, 4);
  return source / 4 * lanes + i / 4 * 4 + source % 4;
}

/// Transposes a square of vectors, by swapping ever larger blocks across the diagonal.
template <int kBit = 1, class Vector>
ECGCORE_INLINE void transpose(Vector (&rows)[kLanesOf<Vector>]) {
  if constexpr (kBit < kLanesOf<Vector>) {
#pragma GCC unroll 16
    for (int i = 0; i < kLanesOf<Vector>; ++i) {
      if (i & kBit) continue;
      const Vector a = rows[i], b = rows[i | kBit];
      rows[i] = shuffle<low_blocks<kBit>>(a, b);
      rows[i | kBit] = shuffle<high_blocks<kBit>>(a, b);
    }
    transpose<2 * kBit>(rows);
  }
}

template <int kBit>
constexpr int partner_lanes(int i, int) {
  return i ^ kBit;
}

// Lane i holds a part of the result for values(first + i % kCount).
template <int kCount, class Values, class Combine>
ECGCORE_INLINE Floats reduce_partly(Values values, Combine combine, int first) {
  if constexpr (kCount == 1) {
    return values(first);
  } else {
    const Floats a = reduce_partly<kCount / 2>(values, combine, first);
    const Floats b = reduce_partly<kCount / 2>(values, combine, first + kCount / 2);
    return combine(shuffle<low_blocks<kCount / 2>>(a, b), shuffle<high_blocks<kCount / 2>>(a, b));
  }
}

template <int kBit, class Combine>
ECGCORE_INLINE Floats reduce_blocks(Floats v, Combine combine) {
  if constexpr (kBit == kFloatLanes) {
    return v;
  } else {
    return reduce_blocks<2 * kBit>(combine(v, shuffle<partner_lanes<kBit>>(v, v)), combine);
  }
}

/// Lane i is the sum of the lanes of values(i % kCount), where kCount is a power of two up to the
/// lane count. It costs far less than summing each alone, and a sum does not depend on its lane.
template <int kCount = kFloatLanes, class Values>
ECGCORE_INLINE Floats sum_each(Values values) {
  const auto add = [](Floats a, Floats b) { return a + b; };
  return reduce_blocks<kCount>(reduce_partly<kCount>(values, add, 0), add);
}

/// The same for the largest lane.
template <int kCount = kFloatLanes, class Values>
ECGCORE_INLINE Floats max_each(Values values) {
  const auto larger = [](Floats a, Floats b) { return max(a, b); };
  return reduce_blocks<kCount>(reduce_partly<kCount>(values, larger, 0), larger);
}

/// Lane i is value(i).
template <class Value, class... Done>
ECGCORE_INLINE Floats generate(Value value, Done... done) {
  if constexpr (sizeof...(done) == kFloatLanes) {
    return Floats{done...};
  } else {
    return generate(value, done..., value(int{sizeof...(done)}));
  }
}

template <int kStep, int kPart>
constexpr int strided_lanes(int i, int lanes) {
  const int part = kStep * i / lanes;
  return part == kPart ? lanes + kStep * i % lanes : part == 0 && kPart == 1 ? kStep * i : i;
}

/// Lane i is window[kStep * i]. It may read kStep whole vectors.
template <int kStep, int kPart = (kFloatLanes - 1) * kStep / kFloatLanes>
ECGCORE_INLINE Floats load_every(const float* window) {
  if constexpr (kPart == 0) {
    return load(window);
  } else {
    return shuffle<strided_lanes<kStep, kPart>>(load_every<kStep, kPart - 1>(window),
                                                load(window + kPart * kFloatLanes));
  }
}

/// The first index at which one of the vectors equals `value`, or else the last index.
template <int kVectors>
ECGCORE_INLINE int index_of(const Floats (&vectors)[kVectors], float value) {
  std::uint64_t found = std::uint64_t{1} << (kVectors * kFloatLanes - 1);
  for (int v = 0; v < kVectors; ++v) {
#if defined(__AVX512F__)
    const std::uint64_t equal = _mm512_cmpeq_ps_mask(vectors[v], splat(value));
#else
    const std::uint64_t equal = bits(vectors[v] == value);
#endif
    found |= equal << (v * kFloatLanes);
  }
  return __builtin_ctzll(found);
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
