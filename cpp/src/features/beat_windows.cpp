#include "ecgcore/beat_windows.hpp"

#include <algorithm>
#include <cmath>

#include "ecgcore/error.hpp"

namespace ecgcore::features {
namespace {

void check_windows(SignalView signal, std::span<const std::int64_t> r, std::int64_t before,
                   std::int64_t after) {
  if (before < 0 || after < 1) throw InputError("a window must hold its R peak; widen it");
  for (std::int64_t peak : r) {
    if (peak < 0 || peak >= signal.size) throw InputError("R peaks must lie inside the signal");
  }
}

}  // namespace

void beat_windows(SignalView signal, std::span<const std::int64_t> r, std::int64_t before,
                  std::int64_t after, double* out) {
  check_windows(signal, r, before, after);
  for (std::int64_t peak : r) {
    const std::int64_t back = std::min(before, peak), on = std::min(after, signal.size - peak);
    double* centre = out + before;
    signal.read(peak - back, back + on, centre - back);
    std::fill(out, centre - back, centre[-back]);
    std::fill(centre + on, centre + after, centre[on - 1]);
    out += before + after;
  }
}

std::vector<double> mean_window(SignalView signal, std::span<const std::int64_t> r,
                                std::int64_t before, std::int64_t after) {
  check_windows(signal, r, before, after);
  std::vector<double> mean(before + after), window(before + after);
  double count = 0;
  for (std::int64_t peak : r) {
    if (peak < before || after > signal.size - peak) continue;
    signal.read(peak - before, before + after, window.data());
    if (!std::ranges::all_of(window, [](double value) { return std::isfinite(value); })) continue;
    std::ranges::transform(mean, window, mean.begin(), std::plus{});
    ++count;
  }
  for (double& value : mean) value /= count;
  return mean;
}

}  // namespace ecgcore::features
