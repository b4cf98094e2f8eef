#include "ecgcore/pan_tompkins.hpp"

#include <numeric>

#include "papers/qrs_decision.hpp"
#include "papers/stretch.hpp"

namespace ecgcore::papers {
namespace {

// Times are in seconds.
constexpr double kIntegration = 0.15;
constexpr double kRefractory = 0.2;
constexpr double kLmmdWindow = 10;

// Peaks this far below the highest are what the filter leaves of a flat stretch.
constexpr double kRoundingShare = 1e-5;

// With `padding` zeros before and after. Below 100 Hz the outer taps would cancel the QRS band.
Series squared_slope(const Series& y, double rate, std::int64_t padding) {
  const float outer = rate >= 100 ? 1 : 0;
  Series out(y.size() + 2 * padding, 0.0f);
  for (std::size_t i = 2; i + 2 < y.size(); ++i) {
    const float slope = (outer * (y[i + 2] - y[i - 2]) + 2 * (y[i + 1] - y[i - 1])) / 8;
    out[padding + i] = slope * slope;
  }
  return out;
}

// The peaks of the sum of `energy` within `reach`. Of two closer than `spacing`, the higher stands.
std::vector<std::int64_t> integrated_peaks(const float* energy, std::int64_t size,
                                           std::int64_t reach, std::int64_t spacing) {
  std::vector<std::int64_t> peaks;
  double sum = 0, height = 0;
  for (std::int64_t i = 0; i <= reach; ++i) sum += energy[i];
  bool rising = true;
  for (std::int64_t i = 0; i < size; ++i) {
    const double change = double{energy[i + reach + 1]} - energy[i - reach];
    if (rising & (change <= 0)) {
      if (peaks.empty() || i - peaks.back() >= spacing) {
        peaks.push_back(i);
        height = sum;
      } else if (sum > height) {
        peaks.back() = i;
        height = sum;
      }
    }
    rising = change > 0;
    sum += change;
  }
  return peaks;
}

std::vector<Candidate> find_candidates(const Stretch& stretch) {
  const std::int64_t reach = stretch.samples(kIntegration / 2);
  const Series filtered = stretch.band(5, 15),
               padded = squared_slope(filtered, stretch.rate, reach + 1);
  const float* energy = padded.data() + reach + 1;
  std::vector<Candidate> candidates;
  for (auto peak : integrated_peaks(energy, stretch.size(), reach, stretch.samples(kRefractory))) {
    const float *first = energy + peak - reach, *end = energy + peak + reach + 1;
    const float total = std::reduce(first, end);
    const float steepest =
        std::reduce(first, end, 0.0f, [](float a, float b) { return std::max(a, b); });
    const std::int64_t index = largest_deflection(filtered, peak, reach);
    candidates.push_back({index, std::sqrt(total), std::abs(filtered[index]), std::sqrt(steepest)});
  }
  double highest = 0;
  for (const Candidate& peak : candidates) highest = std::max(highest, peak.integrated);
  std::erase_if(candidates,
                [&](const Candidate& peak) { return peak.integrated <= kRoundingShare * highest; });
  return candidates;
}

// The largest of the extrema within `reach` of `centre`, or the largest sample if there is none.
std::int64_t dominant_extremum(const Series& ecg, const Extrema& extrema, std::int64_t origin,
                               std::int64_t centre, std::int64_t reach) {
  std::int64_t best = -1;
  for (const auto* side : {&extrema.maxima, &extrema.minima}) {
    for (auto it = std::ranges::lower_bound(*side, centre - origin - reach);
         it != side->end() && origin + *it <= centre + reach; ++it) {
      if (best < 0 || std::abs(ecg[origin + *it]) > std::abs(ecg[best])) best = origin + *it;
    }
  }
  return best >= 0 ? best : largest_deflection(ecg, centre, reach);
}

// Each window has its own LMMD threshold, which so follows the amplitude.
void place_r_peaks(const Stretch& stretch, std::span<const std::int64_t> beats,
                   std::vector<std::int64_t>& r) {
  const Series ecg = stretch.deflections();
  const std::int64_t window = stretch.samples(kLmmdWindow), margin = stretch.samples(kRefractory);
  const std::int64_t reach = stretch.samples(kPeakReachSeconds);
  Extrema extrema;
  std::int64_t origin = 0, covered = 0;
  for (std::int64_t beat : beats) {
    if (beat >= covered) {
      covered = beat + window;
      const std::int64_t end = std::min(stretch.size(), covered + margin);
      origin = std::max<std::int64_t>(0, end - window - 2 * margin);
      extrema = lmmd(view(ecg).slice(origin, end - origin));
    }
    const std::int64_t peak = dominant_extremum(ecg, extrema, origin, beat, reach);
    stretch.append_peak(interpolate_peak(ecg, peak), r);
  }
}

}  // namespace

std::vector<std::int64_t> pan_tompkins_lmmd(SignalView signal, double fs,
                                            const PanTompkinsOptions& options) {
  std::vector<std::int64_t> r;
  for_each_stretch(signal, fs, kLowRate, [&](const Stretch& stretch) {
    place_r_peaks(stretch, decide_qrs(stretch, find_candidates(stretch), options), r);
  });
  return r;
}

}  // namespace ecgcore::papers
