// The delineators that search windows around R: Mastoi's and Dehghany's.
#include <optional>

#include "papers/beat_frames.hpp"

namespace ecgcore::papers {
namespace {

// Times are in seconds.
constexpr double kMastoiBefore = 75.0 / 360;
constexpr double kMastoiAfter = 125.0 / 360;
constexpr double kQReach = 0.05;
constexpr double kSReach = 0.06;
constexpr double kClearance = 0.02;  // between R and its bounds, and between those and P or T
constexpr double kFlatRun = 0.012;
constexpr double kLongestPFlank = 0.1;
constexpr double kLongestTFlank = 0.2;
constexpr double kAreaWindow = 0.128;

constexpr float kFlatShareOfSteepest = 0.06f;
constexpr float kLeastWaveShareOfQrs = 0.03f;

// A P or T wave, and the range in which it was found.
struct Wave {
  std::int64_t first, peak, last;
  float sign;
};

float above_chord(const Series& y, std::int64_t a, std::int64_t b, std::int64_t i) {
  return y[i] - y[a] - (y[b] - y[a]) * (i - a) / (b - a);
}

// The searches around one beat. Ranges include both ends.
class BeatSearch {
 public:
  BeatSearch(const Stretch& stretch, const Series& sharp, const Series& smooth,
             const BeatFrame& frame, std::int64_t p_first)
      : stretch_(stretch), sharp_(sharp), smooth_(smooth), frame_(frame), p_first_(p_first) {
    float lowest = sharp[frame.qrs_last], highest = lowest, steepest = 0;
    for (std::int64_t i = frame.qrs_first; i < frame.qrs_last; ++i) {
      lowest = std::min(lowest, sharp[i]);
      highest = std::max(highest, sharp[i]);
      steepest = std::max(steepest, std::abs(sharp[i + 1] - sharp[i]));
    }
    flat_slope_ = kFlatShareOfSteepest * steepest;
    least_height_ = kLeastWaveShareOfQrs * (highest - lowest);
  }

  void mark_as_mastoi(Waves& w) const {
    const std::int64_t r = frame_.r;
    w.qrs_onset =
        flat_point(trough(std::max(frame_.qrs_first, r - samples(kQReach)), r), frame_.qrs_first);
    w.qrs_offset =
        flat_point(trough(r, std::min(frame_.qrs_last, r + samples(kSReach))), frame_.qrs_last);
    if (const auto p = p_wave(w, r - samples(kMastoiBefore))) {
      w.p_onset = foot(*p, -samples(kLongestPFlank));
      w.p_peak = interpolate_peak(smooth_, p->peak);
      w.p_offset = foot(*p, samples(kLongestPFlank));
    }
    if (const auto t = t_wave(w, r + samples(kMastoiAfter))) {
      w.t_onset = foot(*t, -samples(kLongestTFlank));
      w.t_peak = interpolate_peak(smooth_, t->peak);
      w.t_offset = foot(*t, samples(kLongestTFlank));
    }
  }

  void mark_as_dehghany(Waves& w) const {
    w.qrs_onset = flat_point(frame_.r, frame_.qrs_first);
    w.qrs_offset = flat_point(frame_.r, frame_.qrs_last);
    if (const auto p = p_wave(w, p_first_)) w.p_peak = interpolate_peak(smooth_, p->peak);
    if (const auto t = t_wave(w, frame_.t_last)) {
      w.t_peak = interpolate_peak(smooth_, t->peak);
      w.t_offset = end_by_area(*t);
    }
  }

 private:
  std::int64_t samples(double seconds) const { return stretch_.samples(seconds); }

  // Q or S: the lowest point, or the highest if the complex points down.
  std::int64_t trough(std::int64_t first, std::int64_t last) const {
    const bool upright = 2 * sharp_[frame_.r] >= sharp_[frame_.qrs_first] + sharp_[frame_.qrs_last];
    return best_index(first, last,
                      [&](std::int64_t i) { return upright ? -sharp_[i] : sharp_[i]; });
  }

  // Where the signal first stays flat, going from `from` to `limit`.
  double flat_point(std::int64_t from, std::int64_t limit) const {
    const std::int64_t direction = limit > from ? 1 : -1, clearance = samples(kClearance);
    const std::int64_t needed = std::max<std::int64_t>(1, samples(kFlatRun));
    std::int64_t run = 0;
    for (std::int64_t i = from; i != limit; i += direction) {
      const bool is_flat = std::abs(sharp_[i + direction] - sharp_[i]) < flat_slope_;
      run = is_flat && std::abs(i - frame_.r) >= clearance ? run + 1 : 0;
      if (run == needed) return i - (run - 1) * direction;
    }
    return Waves::kAbsent;
  }

  std::optional<Wave> p_wave(const Waves& w, std::int64_t earliest_peak) const {
    const std::int64_t onset = std::isnan(w.qrs_onset) ? frame_.qrs_first : w.qrs_onset;
    return wave(p_first_, onset - samples(kClearance), earliest_peak, onset);
  }

  std::optional<Wave> t_wave(const Waves& w, std::int64_t latest_peak) const {
    const std::int64_t offset = std::isnan(w.qrs_offset) ? frame_.qrs_last : w.qrs_offset;
    const std::int64_t first = offset + samples(kClearance);
    return wave(first, frame_.t_last, first + samples(kClearance), latest_peak);
  }

  // The turn of the signal that stands farthest from the line between `first` and `last`.
  std::optional<Wave> wave(std::int64_t first, std::int64_t last, std::int64_t earliest_peak,
                           std::int64_t latest_peak) const {
    std::optional<Wave> best;
    float best_height = least_height_;
    for (auto i = std::max(earliest_peak, first + 1); i <= std::min(latest_peak, last - 1); ++i) {
      const bool is_top = smooth_[i] > smooth_[i - 1];
      if (is_top != (smooth_[i] > smooth_[i + 1])) continue;
      const float sign = is_top ? 1 : -1, height = sign * above_chord(smooth_, first, last, i);
      if (height <= best_height) continue;
      best_height = height;
      best = Wave{first, i, last, sign};
    }
    return best;
  }

  // Where a flank sags most under the line from the peak to `reach` samples on (or back).
  std::int64_t foot(Wave wave, std::int64_t reach) const {
    const std::int64_t limit = std::clamp(wave.peak + reach, wave.first, wave.last);
    const auto sag = [&](std::int64_t i) {
      return -wave.sign * above_chord(smooth_, wave.peak, limit, i);
    };
    return reach < 0 ? best_index(limit, wave.peak - 1, sag)
                     : best_index(wave.peak + 1, limit, sag);
  }

  // The t with the most area between the signal and its value at t, over the window that ends at t.
  std::int64_t end_by_area(Wave wave) const {
    const std::int64_t width = samples(kAreaWindow);
    const std::int64_t limit = std::min(wave.last, wave.peak + samples(kLongestTFlank));
    const auto at = [&](std::int64_t i) -> double { return smooth_[std::max<std::int64_t>(0, i)]; };
    double sum = 0;  // less that of the window at the peak, which changes no comparison
    return best_index(wave.peak + 1, limit, [&](std::int64_t t) {
      sum += at(t) - at(t - width);
      return wave.sign * (sum - width * at(t));
    });
  }

  const Stretch& stretch_;
  const Series &sharp_, &smooth_;
  BeatFrame frame_;
  std::int64_t p_first_;
  float flat_slope_, least_height_;
};

std::vector<Waves> search_beats(SignalView signal, double fs, Peaks r,
                                void (BeatSearch::*mark)(Waves&) const) {
  return mark_stretches(signal, fs, r, [mark](const Stretch& stretch, auto frames, auto waves) {
    const Series sharp = stretch.band(0.5, 40), smooth = stretch.band(0.5, 20);
    for (std::size_t i = 0; i < frames.size(); ++i) {
      const BeatSearch search(stretch, sharp, smooth, frames[i],
                              p_first(stretch, frames, waves, i));
      (search.*mark)(waves[i]);
    }
  });
}

}  // namespace

std::vector<Waves> mastoi_waves(SignalView signal, double fs, Peaks r) {
  return search_beats(signal, fs, r, &BeatSearch::mark_as_mastoi);
}

std::vector<Waves> dehghany_waves(SignalView signal, double fs, Peaks r) {
  return search_beats(signal, fs, r, &BeatSearch::mark_as_dehghany);
}

}  // namespace ecgcore::papers
