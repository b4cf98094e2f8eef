#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// `crossings` may read this many values past those that it needs.
inline constexpr int kCrossingSlack = 8;

struct PaperKernels {
  /// out[i] is the mean around in[i * step] under a triangle that reaches step - 1 each way.
  void (*decimate)(const float* in, int step, std::int64_t count, float* out);

  /// totals[i] is the sum of the first i values, for i from 0 to count.
  void (*accumulate)(const double* values, std::int64_t count, double* totals);

  /// Lists each i below `count` at which the test "the mean within `near` of i exceeds that within
  /// `far` by more than `offset`" changes its answer, which was `above` before. Returns how many.
  int (*crossings)(const double* totals, int count, std::int64_t near, std::int64_t far,
                   double offset, bool above, std::int32_t* out);

  static const PaperKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
