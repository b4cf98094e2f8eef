#include "detect/judge.hpp"

#include <cassert>

#include "core/fast_math.hpp"

namespace ecgcore {
namespace {

constexpr int kRefractory = trace_samples(0.188);  // 319 beats a minute
constexpr int kRivalry = trace_samples(0.3);       // closer candidates are seldom both beats
constexpr int kLongestInterval = trace_samples(3);
constexpr float kSure = 5;  // a logit

constexpr float kNoisyFloor = -2.5f;
constexpr float kThreshold = -0.4f;  // below 0, since a missed beat is the commoner error
constexpr float kLoneThreshold = 3;
constexpr float kLoneHopeless = -1;  // a first look that the second never lifts to that

// Near 1 within about `width` of zero, and falling to 0 beyond.
float bump(float x, float width) { return width * width / (width * width + x * x); }

float log_ratio(float a, float b) { return squash(0.5f * (rough_log2(a) - rough_log2(b))); }

// A sorting network, since std::sort would stall on branches that cannot be foreseen.
void sort_eight(std::array<float, 8>& values) {
  static constexpr int kPairs[][2] = {{0, 1}, {2, 3}, {4, 5}, {6, 7}, {0, 2}, {1, 3}, {4, 6},
                                      {5, 7}, {1, 2}, {5, 6}, {0, 4}, {1, 5}, {2, 6}, {3, 7},
                                      {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}};
#pragma GCC unroll 19
  for (const auto [low, high] : kPairs) {
    const float a = values[low], b = values[high];
    values[low] = a < b ? a : b;
    values[high] = a > b ? a : b;
  }
}

// One figure for how much a candidate looks like a beat, from 0 to 1.
float evidence(const Candidate& c) {
  const float likeness = std::max(c.likeness, 0.0f);
  return 0.25f * (1 + squash(0.5f * c.logit)) + 0.5f * likeness * likeness * bump(c.log_gain, 1);
}

}  // namespace

// Noise shows as activity between beats, and as a beat unlike the earlier ones. A fast rhythm has
// only the first and an ectopic beat only the second, so the smaller of the two is taken.
float Judge::Verdict::quality() const {
  const float between = rough_exp2(std::clamp(2 * log_floor, -60.0f, 0.0f));
  const float within = 0.5f * std::max(1 - likeness * likeness, 0.0f);
  const float noise = std::min(between, within);
  constexpr float kHalfQuality = 0.22f;
  return (0.25f + 0.75f * trust) * kHalfQuality * kHalfQuality /
         (kHalfQuality * kHalfQuality + noise);
}

bool Judge::decide(const Tape& smooth, std::span<Candidate> candidates, const simd::Shape& shape,
                   const Network& network, DetectorObserver* observer, Verdict& beat) {
  Candidate& candidate = candidates[0];
  if (candidate.anchor - last_anchor_ < kRefractory) return false;
  // Starting a rhythm in the midst of noise takes more evidence than continuing one.
  const bool noisy = candidate.log_floor > kNoisyFloor;
  const bool lone = noisy && candidate.anchor - last_anchor_ > kLongestInterval;
  if (lone && candidate.logit < kLoneHopeless) return false;

  const ShapeBank::Comparison seen = shapes_.compare(shape);
  if (is_obvious(candidates, seen)) {
    accept(candidate, candidate.anchor, seen, 2 * kSure, beat);
    return true;
  }

  float features[kContextFeatures];
  describe(smooth, candidates, seen, features);
  if (observer != nullptr) observer->see_context(candidate.anchor, features);
  const float logit = network.evaluate_one(features);
  if (!(logit > (lone ? kLoneThreshold : kThreshold))) {
    best_refused_ = std::max(best_refused_, logit);
    return false;
  }
  // In noise the sharpest point may not be the complex's own.
  if (noisy && candidate.likeness > std::max(0.7f, seen.likeness() + 0.05f) &&
      candidate.anchor + candidate.shift - last_anchor_ >= kRefractory) {
    const std::int64_t anchor = candidate.anchor + candidate.shift;
    simd::Shape shifted;
    accept(candidate, anchor, shapes_.compare(smooth.at(anchor), shifted), logit, beat);
  } else {
    accept(candidate, candidate.anchor, seen, logit, beat);
  }
  return true;
}

// Most beats of a clean signal need no network.
bool Judge::is_obvious(std::span<const Candidate> candidates,
                       const ShapeBank::Comparison& seen) const {
  const Candidate& candidate = candidates[0];
  const ShapeBank::Slot& slot = shapes_[seen.closest];
  return candidate.logit > kSure && seen.likeness() > 0.9f && slot.weight > 3 &&
         std::abs(seen.log_size - slot.log_size) < 0.7f &&
         candidate.anchor - last_anchor_ > kRivalry &&
         (candidates.size() == 1 || candidates[1].anchor - candidate.anchor > kRivalry ||
          candidates[1].logit < -2);
}

void Judge::describe(const Tape& smooth, std::span<Candidate> candidates,
                     const ShapeBank::Comparison& seen, float* features) const {
  [[maybe_unused]] const float* const end = features + kContextFeatures;
  const auto put = [&](auto... values) { ((*features++ = static_cast<float>(values)), ...); };

  Candidate& own = candidates[0];
  shapes_.align(smooth, own);
  const ShapeBank::Slot &usual = shapes_[shapes_.usual()], &closest = shapes_[seen.closest];
  const auto log_size = [&](const ShapeBank::Slot& slot) {
    return slot.weight > 0 ? squash(0.5f * (seen.log_size - slot.log_size)) : 0;
  };
  const bool aligned = own.shift != Candidate::kUnaligned;
  put(squash(0.2f * own.logit), 0.3f * own.log_floor, evidence(own));
  put(own.likeness, squash(own.log_gain), aligned ? std::abs(own.shift) / 16.0f : 0);
  put(seen.correlations[shapes_.usual()], log_size(usual), squash(0.2f * usual.weight));
  put(seen.likeness(), log_size(closest), squash(0.3f * closest.weight));
  put(recent_trust_, recent_likeness_, 0.3f * recent_floor_);

  // The rhythm so far, from the middle half of the latest intervals.
  std::array<float, kIntervals> sorted = intervals_;
  for (float& interval : sorted) interval = interval > 0 ? interval : trusted_interval_;
  sort_eight(sorted);
  const float interval = 0.5f * (sorted[kIntervals / 2 - 1] + sorted[kIntervals / 2]);
  const float per_interval = 1 / interval;
  const float elapsed = static_cast<float>(std::min<std::int64_t>(own.anchor - last_anchor_, 4096));
  const float phase = elapsed * per_interval;
  put(log_ratio(interval, kTraceRate), squash(3 * (sorted[6] - sorted[1]) * per_interval),
      log_ratio(interval, trusted_interval_), intervals_.back() > 0);
  put(log_ratio(elapsed, 0.5f * kTraceRate), bump(elapsed, kRivalry), squash(phase - 1),
      bump(phase - 1, 0.08f), bump(phase - 2, 0.12f), bump(elapsed / trusted_interval_ - 1, 0.12f),
      bump((elapsed + intervals_[latest_ % kIntervals]) * per_interval - 2, 0.1f));
  put(last_amplitude_ > 0 ? log_ratio(own.amplitude, last_amplitude_) : 0, last_trust_,
      squash(0.3f * best_refused_));

  // What follows: the strongest rival, the strongest later candidate, and how well any fits the
  // rhythm if this one is a beat, or if it is not.
  const Candidate* strongest[2] = {};
  float strength[2] = {}, fit_with = 0, fit_without = 0, fit_compensating = 0;
  for (Candidate& next : candidates.subspan(1)) {
    if (next.anchor - own.anchor > kLookAhead) break;
    shapes_.align(smooth, next);
    const float ahead = static_cast<float>(next.anchor - own.anchor), weight = evidence(next);
    const int later = ahead > kRivalry;
    if (weight > 1.1f * strength[later]) {
      strength[later] = weight;
      strongest[later] = &next;
    }
    fit_with = std::max(fit_with, weight * bump(ahead * per_interval - 1, 0.1f));
    fit_without = std::max(fit_without, weight * bump(ahead * per_interval + phase - 1, 0.12f));
    fit_compensating =
        std::max(fit_compensating, weight * bump(ahead * per_interval + phase - 2, 0.12f));
  }
  put(fit_with, fit_without, fit_compensating);
  for (int later : {0, 1}) {
    if (const Candidate* next = strongest[later]) {
      const float ahead = static_cast<float>(next->anchor - own.anchor);
      put(strength[later], squash(0.2f * next->logit), next->likeness,
          log_ratio(next->amplitude, own.amplitude), ahead / (later ? kLookAhead : kRivalry),
          squash(ahead * per_interval + phase - 1));
    } else {
      put(0, -0.6f, 0, -0.6f, 1, 0.5f);
    }
  }
  assert(features == end);
}

void Judge::accept(const Candidate& candidate, std::int64_t anchor,
                   const ShapeBank::Comparison& seen, float logit, Verdict& beat) {
  const float trust = std::clamp(logit / kSure, 0.1f, 1.0f);
  if (anchor - last_anchor_ <= kLongestInterval) {
    const auto interval = static_cast<float>(anchor - last_anchor_);
    intervals_[++latest_ % kIntervals] = interval;
    const float rate = trust * last_trust_ * (intervals_.back() > 0 ? 0.06f : 0.5f);
    trusted_interval_ += rate * (interval - trusted_interval_);
  }
  last_anchor_ = anchor;
  last_amplitude_ = candidate.amplitude;
  last_trust_ = trust;
  best_refused_ = -8;
  constexpr float kRecent = 0.15f;
  recent_trust_ += kRecent * (trust - recent_trust_);
  recent_likeness_ += kRecent * (seen.likeness() - recent_likeness_);
  recent_floor_ += kRecent * (candidate.log_floor - recent_floor_);
  beat = {anchor, shapes_.learn(seen, trust), candidate.log_floor, seen.likeness(), trust};
}

}  // namespace ecgcore
