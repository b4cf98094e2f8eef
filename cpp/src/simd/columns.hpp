// Work on several beats at once. A column is a vector with one beat in each lane; with fewer beats
// than lanes, the rest repeat the last. A beat's result then does not depend on the others.
#pragma once

#include "simd/shuffle.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {

/// Zero where `mask` is false.
ECGCORE_INLINE Floats where(Ints mask, Floats v) { return mask ? v : Floats{}; }

/// Lane i is value(i).
template <class Value>
ECGCORE_INLINE Floats column(int count, Value value) {
  return generate([&](int i) { return value(min(i, count - 1)); });
}

/// Lane i of columns[k] is row(i)[k], for `size` columns. Rows are read in whole vectors.
template <class Row>
ECGCORE_INLINE void gather_columns(int count, Row row, int size, Floats* columns) {
  for (int first = 0; first < size; first += kFloatLanes) {
    Floats square[kFloatLanes];
#pragma GCC unroll 16
    for (int i = 0; i < kFloatLanes; ++i) square[i] = load(row(min(i, count - 1)) + first);
    transpose(square);
#pragma GCC unroll 16
    for (int k = 0; k < kFloatLanes; ++k) {
      if (first + k < size) columns[first + k] = square[k];
    }
  }
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
