#include "papers/beat_frames.hpp"

#include "ecgcore/error.hpp"

namespace ecgcore::papers {
namespace {

constexpr double kQrsReachSeconds = 0.15;
constexpr double kEarliestPSeconds = 0.3;
constexpr double kLatestTSeconds = 0.65;
constexpr double kLatestTShareOfRr = 0.7;

std::vector<BeatFrame> frame_beats(const Stretch& stretch, Peaks r) {
  const std::int64_t last = stretch.size() - 1, reach = kQrsReachSeconds * stretch.rate;
  std::vector<BeatFrame> frames;
  for (std::int64_t sample : r) {
    const std::int64_t peak =
        std::min(last, (sample - stretch.input.begin + stretch.step / 2) / stretch.step);
    BeatFrame frame{peak, std::max<std::int64_t>(0, peak - reach), std::min(last, peak + reach),
                    std::min(last, peak + stretch.samples(kLatestTSeconds))};
    if (!frames.empty()) {
      BeatFrame& before = frames.back();
      const std::int64_t rr = peak - before.r, middle = before.r + rr / 2;
      frame.qrs_first = std::max(frame.qrs_first, std::min(middle + 1, peak));
      before.qrs_last = std::min(before.qrs_last, middle);
      before.t_last = std::min({before.t_last, frame.qrs_first - 1,
                                before.r + static_cast<std::int64_t>(kLatestTShareOfRr * rr)});
    }
    frames.push_back(frame);
  }
  return frames;
}

}  // namespace

std::vector<Waves> mark_stretches(SignalView signal, double fs, Peaks r, const MarkStretch& mark) {
  if (!r.empty() && (r.front() < 0 || r.back() >= signal.size ||
                     std::ranges::adjacent_find(r, std::greater_equal{}) != r.end())) {
    throw InputError("R peaks must be ascending sample numbers inside the signal");
  }
  std::vector<Waves> all(r.size());
  for_each_stretch(signal, fs, kHighRate, [&](const Stretch& stretch) {
    const auto first = std::ranges::lower_bound(r, stretch.input.begin);
    const Peaks inside(first, std::ranges::lower_bound(r, stretch.input.end));
    if (inside.empty()) return;
    const std::span<Waves> waves(all.data() + (first - r.begin()), inside.size());
    mark(stretch, frame_beats(stretch, inside), waves);
    for (Waves& w : waves) {
      for (double* point : {&w.p_onset, &w.p_peak, &w.p_offset, &w.qrs_onset, &w.qrs_offset,
                            &w.t_onset, &w.t_peak, &w.t_offset}) {
        *point = stretch.to_input(*point);
      }
      w.p_probability = !std::isnan(w.p_peak);
    }
  });
  return all;
}

std::int64_t p_first(const Stretch& stretch, std::span<const BeatFrame> frames,
                     std::span<const Waves> waves, std::size_t i) {
  const std::int64_t earliest = frames[i].r - stretch.samples(kEarliestPSeconds);
  if (i == 0) return std::max<std::int64_t>(0, earliest);
  const Waves& before = waves[i - 1];
  // fmax passes over NaN.
  const double last = std::fmax(frames[i - 1].qrs_last, std::fmax(before.t_peak, before.t_offset));
  return std::max(earliest, static_cast<std::int64_t>(std::ceil(last)) + 1);
}

}  // namespace ecgcore::papers
