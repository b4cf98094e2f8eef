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
constexpr int partner_lanes(int i, int lanes) {
  return (i ^ kBit) % lanes;
}

// Lane i holds a part of the sum of values(first + i % kCount).
template <int kCount, class Values>
ECGCORE_INLINE Floats partial_sums(Values values, int first) {
  if constexpr (kCount == 1) {
    return values(first);
  } else {
    const Floats a = partial_sums<kCount / 2>(values, first);
    const Floats b = partial_sums<kCount / 2>(values, first + kCount / 2);
    return shuffle<low_blocks<kCount / 2>>(a, b) + shuffle<high_blocks<kCount / 2>>(a, b);
  }
}

/// Lane i is the sum of the lanes of values(i), for kCount vectors: a power of two, at most the
/// lane count. It costs far less than summing each alone, and a sum does not depend on its lane.
template <int kCount = kFloatLanes, class Values>
ECGCORE_INLINE Floats sum_each(Values values) {
  Floats sums = partial_sums<kCount>(values, 0);
  if constexpr (kCount <= 1) sums += shuffle<partner_lanes<1>>(sums, sums);
  if constexpr (kCount <= 2) sums += shuffle<partner_lanes<2>>(sums, sums);
  if constexpr (kCount <= 4 && kFloatLanes > 4) sums += shuffle<partner_lanes<4>>(sums, sums);
  if constexpr (kCount <= 8 && kFloatLanes > 8) sums += shuffle<partner_lanes<8>>(sums, sums);
  return sums;
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
