#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// Arrays of doubles passed to these kernels are followed by this many zeros.
inline constexpr int kFeaturePadding = 16;

/// The most 64-bit words in a vector of any target.
inline constexpr int kTileWords = 8;

/// Which samples of a window are close to which: sample i is close to those whose rank lies in
/// [first[i], last[i]).
struct Neighbourhoods {
  const std::int32_t* by_rank;
  const std::int32_t* first;
  const std::int32_t* last;
  std::int64_t size;
};

struct FeatureKernels {
  /// Subtracts the mean and returns it. A flat window becomes exactly zero.
  double (*centre)(double* x, std::int64_t count);

  double (*dot)(const double* a, const double* b, std::int64_t count);

  /// The sums of x², x³ and x⁴.
  void (*power_sums)(const double* x, std::int64_t count, double* sums);

  /// Passes the prediction errors through one lattice stage, which leaves `count` pairs of them,
  /// and returns the next stage's reflection coefficient.
  double (*burg_stage)(double* forward, double* backward, std::int64_t count, double reflection);

  /// Adds to shorter[i] how many of the first `templates` runs of `order` samples match the one at
  /// i, and to longer[i] how many runs of order + 1 do; a run matches itself. `scratch` holds
  /// 2 * kTileWords * (size + 2) words.
  void (*count_matches)(const Neighbourhoods& close, int order, std::int64_t templates,
                        std::uint64_t* scratch, std::int32_t* shorter, std::int32_t* longer);

  /// Counts each of the `states` under the time that the trajectory takes to leave the ball
  /// around it and come back.
  void (*count_returns)(const double* x, std::int64_t states, int order, int delay, double radius,
                        std::int32_t* by_period);

  static const FeatureKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
