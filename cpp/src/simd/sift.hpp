#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// `draw_spline` may write this many values past the last knot.
inline constexpr int kSplineOverrun = 8;

/// A cubic spline, by its value and a sixth of its second derivative at each knot.
struct Spline {
  const std::int64_t* knots;
  const double* values;
  const double* bends;
  std::int64_t count;
};

struct SiftEnergies {
  double mode;  // before the subtraction
  double mean;
};

struct SiftKernels {
  /// Evaluates the spline at each sample from its first knot up to, but not at, its last.
  void (*draw_spline)(const Spline& spline, double* out);

  /// Subtracts the mean of the two envelopes from `mode`.
  SiftEnergies (*subtract_mean)(const double* upper, const double* lower, std::int64_t count,
                                double* mode);

  static const SiftKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
