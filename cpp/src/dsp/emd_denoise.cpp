#include <algorithm>
#include <cmath>
#include <span>

#include "dsp/bands.hpp"
#include "ecgcore/emd.hpp"
#include "ecgcore/median.hpp"

namespace ecgcore {
namespace {

constexpr int kModes = 10, kNoisyModes = 2, kFirstBaselineMode = 8;
constexpr double kTolerance = 0.05;
constexpr double kLowestNoiseHz = 32;  // the pseudo-frequency of the coarsest thresholded level
constexpr double kHighestBaselineHz = 0.7;
constexpr double kMedianSeconds = 0.6;

// The frequency of a sine that crosses zero as often.
double mean_frequency(std::span<const double> mode, double fs) {
  std::int64_t crossings = 0;
  for (std::size_t i = 1; i < mode.size(); ++i) crossings += (mode[i] < 0) != (mode[i - 1] < 0);
  return 0.5 * crossings * fs / mode.size();
}

// The standard deviation of Gaussian noise whose median magnitude is that of `details`.
double noise_level(std::span<const double> details) {
  std::vector<double> magnitudes(details.size());
  std::ranges::transform(details, magnitudes.begin(), [](double d) { return std::abs(d); });
  const auto middle = magnitudes.begin() + magnitudes.size() / 2;
  std::ranges::nth_element(magnitudes, middle);
  return *middle / 0.6745;
}

// Zeroes the details that are below Donoho and Johnstone's universal threshold.
void threshold_details(std::vector<double>& x, int level) {
  dsp::Bands bands({x.data(), std::ssize(x)}, level, 0, level);
  const double threshold = noise_level(bands[level]) * std::sqrt(2 * std::log(x.size()));
  for (int band = 1; band <= level; ++band) {
    for (double& detail : bands[band]) detail = std::abs(detail) < threshold ? 0 : detail;
  }
  bands.rebuild(x.data());
}

}  // namespace

void emd_denoise(SignalView x, double fs, double* out) {
  check_sample_rate(fs);
  const std::int64_t size = x.size;
  if (size == 0) return;
  const std::vector<double> rows = emd(x, kModes, kTolerance);
  const int modes = static_cast<int>(std::ssize(rows) / size) - 1;
  const auto row = [&](int i) { return std::span(rows).subspan(i * size, size); };
  const auto sum_of_rows = [&](int first, int end) {
    std::vector<double> sum(size);
    for (int i = first; i < end; ++i) std::ranges::transform(sum, row(i), sum.begin(), std::plus());
    return sum;
  };

  int first_slow = 0;
  while (first_slow < std::min(modes, kFirstBaselineMode) &&
         mean_frequency(row(first_slow), fs) >= kHighestBaselineHz) {
    ++first_slow;
  }
  const int first_clean = std::min(kNoisyModes, first_slow);

  std::vector<double> fast = sum_of_rows(0, first_clean);
  threshold_details(fast, wavelet_level(fs, kLowestNoiseHz));
  const std::vector<double> clean = sum_of_rows(first_clean, first_slow);
  const std::vector<double> slow = sum_of_rows(first_slow, modes + 1);
  running_median({slow.data(), size}, static_cast<std::int64_t>(kMedianSeconds * fs) | 1, out);
  for (std::int64_t i = 0; i < size; ++i) out[i] = fast[i] + clean[i] + (slow[i] - out[i]);
}

}  // namespace ecgcore
