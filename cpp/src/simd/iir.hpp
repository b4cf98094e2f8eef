#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// A biquad in direct form I, with its last two inputs and outputs.
struct RunningBiquad {
  double b0, b1, b2, a1, a2;
  double x1, x2, y1, y2;
};

struct IirKernels {
  /// Runs `count` samples through a cascade of at least one section. `in` may be `out`.
  using Run = void (*)(RunningBiquad* sections, int section_count, const double* in,
                       std::int64_t count, double* out);
  Run forwards;
  Run backwards;  // from the last sample to the first

  static const IirKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
