#include "ecgcore/terma.hpp"
#include "papers/beat_frames.hpp"

namespace ecgcore::papers {
namespace {

// Times are in seconds.
constexpr double kBlankBefore = 0.083;
constexpr double kBlankAfter = 0.166;
constexpr BlockRule kWaveBlocks{.event_s = 0.04, .cycle_s = 0.11, .beta = 0};

SampleRange blanked(const Stretch& stretch, const BeatFrame& frame) {
  return {std::max<std::int64_t>(0, frame.r - stretch.samples(kBlankBefore)),
          std::min(stretch.size(), frame.r + stretch.samples(kBlankAfter) + 1)};
}

// The denoised signal, measured from the line through the levels just before the QRS complexes, and
// zero over them.
Series without_qrs(const Stretch& stretch, std::span<const BeatFrame> frames) {
  Series y = stretch.wavelet_band(0.5, 16);
  std::int64_t from = 0;
  float level = y[blanked(stretch, frames.front()).begin];
  for (const BeatFrame& frame : frames) {
    const std::int64_t to = blanked(stretch, frame).begin;
    const float next = y[to];
    for (std::int64_t i = from; i < to; ++i)
      y[i] -= level + (next - level) * (i - from) / (to - from);
    from = to;
    level = next;
  }
  for (std::int64_t i = from; i < stretch.size(); ++i) y[i] -= level;
  for (const BeatFrame& frame : frames) {
    const SampleRange qrs = blanked(stretch, frame);
    std::fill(y.begin() + qrs.begin, y.begin() + qrs.end, 0.0f);
  }
  return y;
}

}  // namespace

std::vector<Waves> aziz_waves(SignalView signal, double fs, Peaks r, bool with_frft) {
  return mark_stretches(signal, fs, r, [&](const Stretch& stretch, auto frames, auto waves) {
    const Series power =
        stretch.power(without_qrs(stretch, frames), with_frft ? kAzizFrftOrder : 0);
    const auto power_at = [&](std::int64_t i) { return power[i]; };
    std::vector<std::int64_t> peaks;
    for (SampleRange block : terma_blocks(view(power), stretch.rate, kWaveBlocks)) {
      peaks.push_back(best_index(block.begin, block.end - 1, power_at));
    }
    const auto highest_between = [&](std::int64_t first, std::int64_t last) {
      const auto begin = std::ranges::lower_bound(peaks, first);
      const auto end = std::upper_bound(begin, peaks.end(), last);
      if (begin == end) return Waves::kAbsent;
      return interpolate_peak(power, *std::ranges::max_element(begin, end, {}, power_at));
    };
    for (std::size_t i = 0; i < frames.size(); ++i) {
      const BeatFrame& frame = frames[i];
      const SampleRange qrs = blanked(stretch, frame);
      waves[i].p_peak = highest_between(p_first(stretch, frames, waves, i), qrs.begin - 1);
      waves[i].t_peak = highest_between(qrs.end, frame.t_last);
    }
  });
}

}  // namespace ecgcore::papers
