#include "ecgcore/terma.hpp"

#include "papers/stretch.hpp"

namespace ecgcore::papers {
namespace {

Series filtered(const Stretch& stretch, FrontEnd front_end) {
  if (front_end == FrontEnd::kButterworth) return stretch.band(8, 20);
  return stretch.wavelet_band(front_end == FrontEnd::kWavelet ? 0.5 : 8, 16);
}

std::vector<std::int64_t> block_peaks(const Stretch& stretch, const Series& power,
                                      const TermaOptions& options) {
  const double refractory = options.refractory_s * stretch.rate;
  std::vector<std::int64_t> peaks;
  for (SampleRange block : terma_blocks(view(power), stretch.rate, options.blocks)) {
    const std::int64_t peak =
        best_index(block.begin, block.end - 1, [&](std::int64_t i) { return power[i]; });
    if (peaks.empty() || peak - peaks.back() >= refractory) {
      peaks.push_back(peak);
    } else if (power[peak] > power[peaks.back()]) {
      peaks.back() = peak;
    }
  }
  return peaks;
}

}  // namespace

std::vector<std::int64_t> terma(SignalView signal, double fs, const TermaOptions& options) {
  // The wavelet bands are octaves of the rate, so they keep the paper's only at the paper's 360 Hz.
  const double rate = options.front_end == FrontEnd::kButterworth ? kLowRate : kHighRate;
  std::vector<std::int64_t> r;
  for_each_stretch(signal, fs, rate, [&](const Stretch& stretch) {
    Series y = stretch.power(filtered(stretch, options.front_end), options.frft_order);
    const std::vector<std::int64_t> peaks = block_peaks(stretch, y, options);
    if (options.refine) {
      y = Series();  // lets the next band take its memory
      y = stretch.deflections();
    }
    const std::int64_t reach = options.refine ? stretch.samples(kPeakReachSeconds) : 0;
    for (std::int64_t peak : peaks) {
      stretch.append_peak(interpolate_peak(y, largest_deflection(y, peak, reach)), r);
    }
  });
  return r;
}

}  // namespace ecgcore::papers
