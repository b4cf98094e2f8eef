#pragma once

#include <cstdint>

namespace ecgcore::simd {

struct Range {
  double least;
  double greatest;
};

struct NormalizeKernels {
  /// `range`, widened to hold every finite sample.
  Range (*widen)(Range range, const double* in, std::int64_t count);

  /// Maps the range onto -1 to 1 (or onto 0, if it is a point), and what is not finite to NaN.
  void (*rescale)(Range range, const double* in, std::int64_t count, double* out);

  static const NormalizeKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
