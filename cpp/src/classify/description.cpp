#include "classify/description.hpp"

#include <algorithm>

#include "core/dispatch.hpp"
#include "simd/classify/kernels.hpp"

namespace ecgcore {
namespace {

constexpr float kSampleSeconds = 1 / kTraceRate;

}  // namespace

void BeatDescriber::run(const Trace& trace, std::span<const BeatSite> sites,
                        std::span<const Waves> waves, std::span<BeatDescription> descriptions) {
  for (std::size_t first = 0; first < sites.size(); first += simd::kBeatBatch) {
    const int count = std::min<std::size_t>(simd::kBeatBatch, sites.size() - first);
    simd::BeatWindow windows[simd::kBeatBatch];
    float centres[simd::kBeatBatch];
    for (int i = 0; i < count; ++i) {
      const BeatSite& site = sites[first + i];
      windows[i] = {trace.smooth.at(site.r), trace.wide.at(site.r), site.before, site.after};
    }
    kernels<simd::ClassifyKernels>().describe(windows, count, kSampleSeconds, &descriptions[first],
                                              centres);
    for (int i = 0; i < count; ++i) {
      add_timing(sites[first + i], waves[first + i], centres[i], trace.step,
                 descriptions[first + i]);
    }
  }
}

void BeatDescriber::add_timing(const BeatSite& site, const Waves& waves, float centre, double step,
                               BeatDescription& beat) {
  const auto interval = [](float samples, float correction) {
    return samples > 0 ? std::max(samples + correction, 25.0f) * kSampleSeconds : 0;
  };
  const double per_step = 1 / step;
  const auto seconds = [&](double samples) {
    return samples > 0 ? static_cast<float>(samples * per_step) * kSampleSeconds : 0;
  };
  centre += static_cast<float>(site.r - site.sample * per_step);
  beat.before = interval(site.before, centre - last_centre_);
  beat.after = interval(site.after, 0);
  last_centre_ = centre;
  beat.qrs_duration = seconds(waves.qrs_offset - waves.qrs_onset);
  beat.pr = seconds(site.sample + centre * step - waves.p_peak);
  beat.p_probability = waves.p_probability;
}

}  // namespace ecgcore
