#include "papers/qrs_decision.hpp"

#include <array>
#include <numeric>

namespace ecgcore::papers {
namespace {

// Times are in seconds.
constexpr double kLatestTWave = 0.36;
constexpr double kLearning = 8;
constexpr double kLongestSilence = 3;  // after which the levels are learnt again
constexpr double kSlowestBeat = 2.5;

constexpr double kThresholdShare = 0.3;  // of the way from the noise level to the signal level
constexpr double kTWaveShareOfSlope = 0.6;
constexpr double kOverdueShareOfRr = 1.66;
constexpr double kLeastShareOfRecord = 0.25;  // keeps a pause from lowering the level to its noise
constexpr std::size_t kMostSearchedBack = 32;

// Running estimates of one of the heights, for QRS peaks and for all others.
class Levels {
 public:
  Levels(double Candidate::* height, std::span<const Candidate> all, double rate)
      : height_(height), rate_(rate), least_(kLeastShareOfRecord * beat_height(all)) {}

  void learn(std::span<const Candidate> ahead) {
    signal_ = std::max(least_, beat_height(ahead));
    noise_ = 0.1 * signal_;
  }

  bool is_exceeded(const Candidate& peak, double share) const {
    return peak.*height_ > share * (noise_ + kThresholdShare * (signal_ - noise_));
  }

  // Heights are capped, so that one artefact cannot lift the threshold above the beats.
  void add_beat(const Candidate& peak, double weight) {
    signal_ = std::max(least_, signal_ + weight * (std::min(peak.*height_, 2 * signal_) - signal_));
  }
  void add_noise(const Candidate& peak) {
    noise_ += (std::min(peak.*height_, signal_) - noise_) / 8;
  }

 private:
  // A height that even the slowest rhythm reaches often enough, and that a few artefacts do not
  // set.
  double beat_height(std::span<const Candidate> peaks) const {
    std::vector<double> heights;
    for (const Candidate& peak : peaks) heights.push_back(peak.*height_);
    const double seconds = (peaks.back().index - peaks.front().index) / rate_;
    return ranked(std::move(heights), seconds / kSlowestBeat);
  }

  double Candidate::* height_;
  double rate_, least_, signal_ = 0, noise_ = 0;
};

// The mean of the last eight RR intervals that were near it.
class UsualInterval {
 public:
  double value_or(double fallback) const { return regular_.count > 0 ? regular_.mean() : fallback; }

  void add(double interval) {
    const double usual = value_or(interval);
    recent_.add(interval);
    if (interval >= 0.92 * usual && interval <= 1.16 * usual) {
      regular_.add(interval);
      irregular_run_ = 0;
    } else if (++irregular_run_ >= kKept) {
      regular_ = recent_;  // the rate has changed
    }
  }

 private:
  static constexpr std::size_t kKept = 8;

  struct Ring {
    std::array<double, kKept> values{};
    std::size_t count = 0;

    void add(double value) { values[count++ % kKept] = value; }
    double mean() const {
      return std::reduce(values.begin(), values.end()) / std::min(count, kKept);
    }
  };

  Ring recent_, regular_;
  std::size_t irregular_run_ = 0;
};

class Decider {
 public:
  Decider(const Stretch& stretch, std::span<const Candidate> candidates, PanTompkinsOptions options)
      : stretch_(stretch),
        candidates_(candidates),
        options_(options),
        levels_{Levels(&Candidate::integrated, candidates, stretch.rate),
                Levels(&Candidate::filtered, candidates, stretch.rate)} {}

  std::vector<std::int64_t> run() {
    learn(0);
    const std::int64_t longest_silence = stretch_.samples(kLongestSilence);
    for (std::size_t i = 0, learnt_at = 0; i < candidates_.size(); ++i) {
      search_back(i, candidates_[i].index);
      const std::size_t silent_from = std::max(learnt_at, after_last_beat_);
      if (silent_from < i &&
          candidates_[i].index - candidates_[silent_from].index > longest_silence) {
        learn(silent_from);
        learnt_at = std::exchange(i, silent_from);
      }
      if (is_qrs(candidates_[i], 1)) {
        accept(i, 0.125);
      } else {
        for (Levels& levels : levels_) levels.add_noise(candidates_[i]);
      }
    }
    search_back(candidates_.size(), stretch_.size());
    return std::move(beats_);
  }

 private:
  void learn(std::size_t from) {
    const std::int64_t until = candidates_[from].index + stretch_.samples(kLearning);
    const auto end = std::ranges::lower_bound(candidates_, until, {}, &Candidate::index);
    for (Levels& levels : levels_) levels.learn({candidates_.begin() + from, end});
  }

  bool is_qrs(const Candidate& peak, double share) const {
    if (!levels_[0].is_exceeded(peak, share) || !levels_[1].is_exceeded(peak, share)) return false;
    if (!options_.reject_t_waves || beats_.empty()) return true;
    const Candidate& last = candidates_[after_last_beat_ - 1];
    return peak.index - last.index >= kLatestTWave * stretch_.rate ||
           peak.slope >= kTWaveShareOfSlope * last.slope;
  }

  void accept(std::size_t i, double weight) {
    if (!beats_.empty()) usual_.add(candidates_[i].index - beats_.back());
    for (Levels& levels : levels_) levels.add_beat(candidates_[i], weight);
    beats_.push_back(candidates_[i].index);
    after_last_beat_ = i + 1;
  }

  // While a beat is overdue, takes the highest candidate before `end` that passes half thresholds.
  void search_back(std::size_t end, std::int64_t now) {
    while (options_.search_back && !beats_.empty() &&
           now - beats_.back() > kOverdueShareOfRr * usual_.value_or(stretch_.rate)) {
      std::size_t best = end;
      for (auto i = std::max(after_last_beat_, end - std::min(end, kMostSearchedBack)); i < end;
           ++i) {
        if (!is_qrs(candidates_[i], 0.5)) continue;
        if (best == end || candidates_[i].integrated > candidates_[best].integrated) best = i;
      }
      if (best == end) return;
      accept(best, 0.25);
    }
  }

  const Stretch& stretch_;
  std::span<const Candidate> candidates_;
  PanTompkinsOptions options_;
  std::array<Levels, 2> levels_;
  UsualInterval usual_;
  std::vector<std::int64_t> beats_;
  std::size_t after_last_beat_ = 0;  // among the candidates
};

}  // namespace

std::vector<std::int64_t> decide_qrs(const Stretch& stretch, std::span<const Candidate> candidates,
                                     const PanTompkinsOptions& options) {
  if (candidates.empty()) return {};
  return Decider(stretch, candidates, options).run();
}

}  // namespace ecgcore::papers
