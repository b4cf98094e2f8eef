#include "simd/normalize.hpp"

#include "simd/vec.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

// Infinity becomes NaN, which `min` and `max` pass over in their first argument.
template <class Value>
ECGCORE_INLINE Value finite_or_nan(Value x) {
  return x + (x - x);
}

Range widen(Range range, const double* in, std::int64_t count) {
  Doubles least = splat(range.least), greatest = splat(range.greatest);
  const auto include = [&](Doubles x) {
    least = min(finite_or_nan(x), least), greatest = max(finite_or_nan(x), greatest);
  };
  std::int64_t i = 0;
  for (; i + kDoubleLanes <= count; i += kDoubleLanes) include(load(in + i));
  for (; i < count; ++i) include(splat(in[i]));
  return {min_lane(least), max_lane(greatest)};
}

// Dividing, where a reciprocal would be quicker, lands the extremes on exactly -1 and 1.
void rescale(Range range, const double* __restrict in, std::int64_t count, double* __restrict out) {
  const double span = range.greatest - range.least;
  const double divisor = span > 0 ? span : 1, start = span > 0 ? -1 : 0;
  for (std::int64_t i = 0; i < count; ++i) {
    out[i] = (finite_or_nan(in[i]) - range.least) / divisor * 2 + start;
  }
}

}  // namespace

const NormalizeKernels NormalizeKernels::ECGCORE_TARGET{simd::widen, simd::rescale};

}  // namespace ecgcore::simd
