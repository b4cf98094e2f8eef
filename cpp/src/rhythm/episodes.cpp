#include <algorithm>
#include <cmath>
#include <tuple>

#include "condition/gaps.hpp"
#include "ecgcore/rhythm.hpp"
#include "ecgcore/signal.hpp"
#include "rhythm/fibrillation.hpp"
#include "rhythm/pulses.hpp"

namespace ecgcore {
namespace rhythm {
namespace {

constexpr double kBradycardiaRr = 60.0 / 50;
constexpr double kTachycardiaRr = 60.0 / 100;
constexpr int kFewestVentricular = 3;
constexpr int kLongRun = 8;
constexpr double kRunQuality = 0.6, kRunConfidence = 0.95;

// A beat that the recording cuts in half goes unfound, so a last pause has to be longer.
constexpr double kLastPauseSeconds = 2 * kPauseSeconds;

/// The mean of the window that ends at `last` without its longest and shortest interval, so that
/// one premature beat or pause does not set the rate. NaN if the window is broken.
double typical_rr(const Pulse* last) {
  double sum = 0, shortest = last->rr, longest = last->rr;
  for (int back = 0; back < kRateWindow; ++back) {
    const double rr = last[-back].rr;
    sum += rr;
    shortest = std::min(shortest, rr);
    longest = std::max(longest, rr);
  }
  if (shortest == 0) return Summary::kUnknown;
  const double typical = (sum - shortest - longest) / (kRateWindow - 2);
  return longest >= kPauseSeconds ? std::max(typical, 1.0) : typical;  // a pause is never fast
}

class EpisodeFinder {
 public:
  EpisodeFinder(std::span<const Beat> beats, std::span<const SampleRange> unusable, double fs,
                std::int64_t samples)
      : beats_(beats),
        unusable_(merge_ranges({unusable.begin(), unusable.end()}, samples)),
        pulses_(pulses_of(beats, unusable_, fs)),
        fs_(fs),
        samples_(samples) {}

  std::vector<Episode> find() && {
    add_unusable();
    for (const Stretch stretch : find_fibrillation(beats_, pulses_, fs_)) {
      add(EpisodeKind::kAtrialFibrillation, stretch);
    }
    add_rate_episodes();
    add_pauses();
    add_ventricular_runs();
    add_ventricular_pattern(EpisodeKind::kBigeminy, 2);
    add_ventricular_pattern(EpisodeKind::kTrigeminy, 3);
    std::ranges::sort(episodes_, {},
                      [](const Episode& e) { return std::tuple(e.start_s, e.kind); });
    return std::move(episodes_);
  }

 private:
  std::int64_t size() const { return std::ssize(pulses_); }
  double seconds(std::int64_t beat) const { return beats_[beat].r / fs_; }
  double mean_rr(Stretch s) const {
    return (seconds(s.last) - seconds(s.first)) / (s.last - s.first);
  }

  void add(EpisodeKind kind, Stretch s) {
    const std::int64_t beats = kind == EpisodeKind::kPause ? 0 : s.last - s.first + 1;
    episodes_.push_back({kind, seconds(s.first), seconds(s.last), beats, 60 / mean_rr(s)});
  }

  void add_unusable() {
    const auto first_from = [&](std::int64_t sample) {
      return std::ranges::lower_bound(beats_, sample, {}, &Beat::r);
    };
    for (const auto [begin, end] : unusable_) {
      episodes_.push_back(
          {EpisodeKind::kUnusable, begin / fs_, end / fs_, first_from(end) - first_from(begin)});
    }
  }

  void add_rate_episodes() {
    std::vector<Stretch> slow, fast;
    for (std::int64_t i = kRateWindow; i < size(); ++i) {
      const double rr = typical_rr(&pulses_[i]);
      if (!is_slow(rr) && !is_fast(rr)) continue;
      std::vector<Stretch>& found = is_slow(rr) ? slow : fast;
      if (found.empty() || found.back().last < i - kRateWindow)
        found.push_back({i - kRateWindow, i});
      found.back().last = i;
    }
    for (const Stretch stretch : slow) add_trimmed(EpisodeKind::kBradycardia, stretch, is_slow);
    for (const Stretch stretch : fast) add_trimmed(EpisodeKind::kTachycardia, stretch, is_fast);
  }

  // The margin keeps rounding from deciding a rate that lies exactly on the limit.
  static bool is_slow(double rr) { return rr > kBradycardiaRr + 1e-9; }
  static bool is_fast(double rr) { return rr < kTachycardiaRr - 1e-9; }

  void add_trimmed(EpisodeKind kind, Stretch s, bool (*beyond_limit)(double)) {
    while (s.first < s.last && !beyond_limit(pulses_[s.first + 1].rr)) ++s.first;
    while (s.first < s.last && !beyond_limit(pulses_[s.last].rr)) --s.last;
    if (s.last - s.first >= kRateWindow && beyond_limit(mean_rr(s))) add(kind, s);
  }

  void add_pauses() {
    for (std::int64_t i = 1; i < size(); ++i) {
      if (pulses_[i].rr >= kPauseSeconds) add(EpisodeKind::kPause, {i - 1, i});
    }
    if (pulses_.empty() || pulses_.back().rr == 0) return;
    const double start = seconds(size() - 1), end = samples_ / fs_;
    const bool live = unusable_.empty() || unusable_.back().end <= beats_.back().r;
    if (live && end - start >= kLastPauseSeconds) {
      episodes_.push_back({EpisodeKind::kPause, start, end});
    }
  }

  bool is_ventricular(std::int64_t i) const {
    return i >= 0 && i < size() && pulses_[i].label == BeatClass::kV && pulses_[i].clean;
  }

  bool extends_run(std::int64_t i) const {
    return i < size() && pulses_[i].label == BeatClass::kV && pulses_[i].joined &&
           seconds(i) - seconds(i - 1) < kPauseSeconds;
  }

  /// Fast beats of changing shape score low in quality, as noise does. A run is therefore judged
  /// whole, and by the beats around it, which a burst of noise seldom spares.
  bool is_credible(Stretch run) const {
    const std::int64_t count = run.last - run.first + 1;
    double quality = 0, confidence = 0;
    for (const Beat& beat : beats_.subspan(run.first, count)) {
      quality += beat.quality / count;
      confidence += beat.confidence / count;
    }
    const auto is_clean = [&](std::int64_t i) { return i < 0 || i >= size() || pulses_[i].clean; };
    const bool calm_around = is_clean(run.first - 2) && is_clean(run.first - 1) &&
                             is_clean(run.last + 1) && is_clean(run.last + 2);
    if (quality > kRunQuality) return calm_around || count >= kLongRun;
    return calm_around && confidence > kRunConfidence;
  }

  void add_ventricular_runs() {
    for (std::int64_t i = 0; i < size(); ++i) {
      if (pulses_[i].label != BeatClass::kV) continue;
      const std::int64_t first = i;
      while (extends_run(i + 1)) ++i;
      if (i - first + 1 >= kFewestVentricular && is_credible({first, i})) {
        add(EpisodeKind::kVentricularRun, {first, i});
      }
    }
  }

  /// Whether the next ventricular beat after `i` is a single one, `period` beats on.
  bool repeats(std::int64_t i, int period) const {
    for (int ahead = 1; ahead <= period; ++ahead) {
      if (i + ahead >= size() || pulses_[i + ahead].rr == 0) return false;
      if (is_ventricular(i + ahead) != (ahead == period)) return false;
    }
    return !is_ventricular(i + period + 1);
  }

  void add_ventricular_pattern(EpisodeKind kind, int period) {
    for (std::int64_t i = 0; i < size(); ++i) {
      if (!is_ventricular(i) || is_ventricular(i - 1)) continue;
      const std::int64_t first = i;
      while (repeats(i, period)) i += period;
      if ((i - first) / period + 1 >= kFewestVentricular) add(kind, {first, i});
    }
  }

  std::span<const Beat> beats_;
  std::vector<SampleRange> unusable_;
  std::vector<Pulse> pulses_;
  double fs_;
  std::int64_t samples_;
  std::vector<Episode> episodes_;
};

}  // namespace
}  // namespace rhythm

const char* to_string(EpisodeKind kind) {
  static constexpr std::array<const char*, kEpisodeKindCount> kNames = {
      "unusable", "atrial_fibrillation", "bradycardia", "tachycardia",
      "pause",    "ventricular_run",     "bigeminy",    "trigeminy"};
  return kNames[static_cast<int>(kind)];
}

std::vector<Episode> find_episodes(std::span<const Beat> beats,
                                   std::span<const SampleRange> unusable, double fs,
                                   std::int64_t samples) {
  check_sample_rate(fs);
  return rhythm::EpisodeFinder(beats, unusable, fs, samples).find();
}

}  // namespace ecgcore
