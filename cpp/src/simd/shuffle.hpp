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

}  // namespace ecgcore::simd::ECGCORE_TARGET
