#include "simd/sift.hpp"

#include "simd/vec.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

constexpr int kLanes = kDoubleLanes;

// Each piece is drawn in whole vectors, and the next piece overwrites the excess.
void draw_spline(const Spline& spline, double* out) {
  constexpr double kRamp[kSplineOverrun] = {0, 1, 2, 3, 4, 5, 6, 7};
  const auto [knots, values, bends, count] = spline;
  for (std::int64_t k = 0; k + 1 < count; ++k) {
    const std::int64_t first = knots[k], end = knots[k + 1];
    const double width = static_cast<double>(end - first), per_width = 1 / width;
    const double c0 = values[k];
    const double c1 = (values[k + 1] - c0) * per_width - width * (2 * bends[k] + bends[k + 1]);
    const double c2 = 3 * bends[k];
    const double c3 = (bends[k + 1] - bends[k]) * per_width;
    Doubles t = load(kRamp);
    for (std::int64_t i = first; i < end; i += kLanes, t += kLanes) {
      store(out + i, c0 + t * (c1 + t * (c2 + t * c3)));
    }
  }
}

template <class Value>
ECGCORE_INLINE void subtract_at(const double* upper, const double* lower, double* mode,
                                Value& mode_energy, Value& mean_energy) {
  const Value mean = 0.5 * (load_as<Value>(upper) + load_as<Value>(lower));
  const Value before = load_as<Value>(mode);
  mode_energy += before * before, mean_energy += mean * mean;
  store(mode, before - mean);
}

SiftEnergies subtract_mean(const double* upper, const double* lower, std::int64_t count,
                           double* mode) {
  Doubles mode_energy{}, mean_energy{};
  std::int64_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    subtract_at(upper + i, lower + i, mode + i, mode_energy, mean_energy);
  }
  SiftEnergies total{sum_lanes(mode_energy), sum_lanes(mean_energy)};
  for (; i < count; ++i) subtract_at(upper + i, lower + i, mode + i, total.mode, total.mean);
  return total;
}

}  // namespace

const SiftKernels SiftKernels::ECGCORE_TARGET{simd::draw_spline, simd::subtract_mean};

}  // namespace ecgcore::simd
