#include "dsp/samples.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/require.hpp"

namespace ecgcore::dsp {
namespace {

double beyond(SignalView x, std::int64_t index, Ends ends) {
  if (ends == Ends::kZero) return 0;
  if (ends == Ends::kHold) return x[index < 0 ? 0 : x.size - 1];
  const std::int64_t period = 2 * x.size, folded = (index % period + period) % period;
  return x[std::min(folded, period - 1 - folded)];
}

// Fills the part of a block that is outside the signal, and returns where the rest begins and ends.
template <class Real>
std::pair<std::int64_t, std::int64_t> fill_outside(SignalView x, std::int64_t first,
                                                   std::int64_t count, Ends ends, Real* block) {
  const std::int64_t begin = std::clamp<std::int64_t>(-first, 0, count);
  const std::int64_t end = std::clamp(x.size - first, begin, count);
  for (const auto& [from, to] : {std::pair{std::int64_t{0}, begin}, std::pair{end, count}}) {
    if (ends == Ends::kMirror) {
      for (std::int64_t i = from; i < to; ++i) block[i] = beyond(x, first + i, ends);
    } else if (from < to) {
      std::fill(block + from, block + to, beyond(x, first + from, ends));
    }
  }
  return {begin, end};
}

}  // namespace

const double* block_of(SignalView x, std::int64_t first, std::int64_t count, double* scratch,
                       Ends ends) {
  const bool adjacent_doubles = x.type == SampleType::kFloat64 && x.stride == sizeof(double) &&
                                reinterpret_cast<std::uintptr_t>(x.data) % alignof(double) == 0;
  if (adjacent_doubles && first >= 0 && first + count <= x.size) {
    return static_cast<const double*>(x.data) + first;
  }
  const auto [begin, end] = fill_outside(x, first, count, ends, scratch);
  if (begin < end) x.read(first + begin, end - begin, scratch + begin);
  return scratch;
}

void read_held(SignalView x, std::int64_t first, std::int64_t count, float* out) {
  const auto [begin, end] = fill_outside(x, first, count, Ends::kHold, out);
  if (!x.read(first + begin, end - begin, out + begin)) {
    require_finite(x);
    refuse("x has samples beyond ±%g; scale it down", kLargestSample);
  }
}

void require_finite(SignalView x) {
  double scratch[kBlock];
  for (std::int64_t first = 0; first < x.size; first += kBlock) {
    const std::int64_t count = std::min(kBlock, x.size - first);
    const double* block = block_of(x, first, count, scratch);
    for (std::int64_t i = 0; i < count; ++i) {
      require(std::isfinite(block[i]),
              "x[%.0f] is %g, which would spoil the samples around it; fill the gap (as with "
              "numpy.interp) or pass each unbroken stretch on its own",
              first + i, block[i]);
    }
  }
}

}  // namespace ecgcore::dsp
