#include "classify/history.hpp"

#include <algorithm>

namespace ecgcore {
namespace {

using rows::load;
using rows::Quad;
using rows::squash;

constexpr int kNear = 8;

float change(float log_ratio) { return squash(log_ratio, 0.3f); }

// The weights of the four slots from `i` on, without those from `count` on.
Quad weights_within(const float* weights, int i, int count) {
  return rows::keep(load(weights + i), rows::QuadMask{0, 1, 2, 3} + i < count);
}

// Of at most kNear values.
float weighted_median(const float* values, const float* weights, int count, float otherwise) {
  rows::Row<kNear> costs;
  for (int first = 0; first < kNear; first += 4) {
    const Quad candidates = load(values + first);
    Quad cost{};
    for (int i = 0; i < count; ++i) cost += weights[i] * rows::abs(candidates - values[i]);
    rows::store(&costs[first], weights_within(weights, first, count) > 0 ? cost : INFINITY);
  }
  const auto least = std::ranges::min_element(costs);
  return *least < INFINITY ? values[least - costs.begin()] : otherwise;
}

}  // namespace

float BeatHistory::admit(const Profile& beat, const BeatDescription& description,
                         const ShapeLibrary::Cluster& usual) {
  if (newest() == kCapacity - 1) {
    std::copy_n(&intervals_[kCapacity - kKept], kKept, intervals_.begin());
    std::copy_n(&weights_[kCapacity - kKept], kKept, weights_.begin());
    std::copy_n(&entries_[kCapacity - kKept], kKept, entries_.begin());
    std::copy_n(&starts_run_[kCapacity - kKept], kKept, starts_run_.begin());
    fresh_ = 0;
  }
  ++fresh_;
  const int at = newest();
  const Findings& previous = entries_[at - 1].findings;
  if (previous[kPresent] == 0) recent_p_ = last_normal_p_ = usual.mean.p;

  const float distance = usual.distance(beat);
  const float normal = rows::falloff(distance, 0.2f);
  const float interval = intervals_[at] = beat.traits[Profile::kInterval];
  weights_[at] = description.before > 0 ? 0.03f + normal * previous[kNormal] : 0;
  const float step = interval - intervals_[at - 1];
  starts_run_[at] = std::abs(step) > 0.18f || weights_[at] == 0 || weights_[at - 1] == 0;
  const float step_weight = std::min(weights_[at], weights_[at - 1]);
  const float recurrence =
      std::min(std::abs(interval - intervals_[at - 2]), std::abs(interval - intervals_[at - 3]));
  Entry& entry = entries_[at];
  entry.p_likeness = rows::dot(beat.p, last_normal_p_);
  entry.p_contrast = std::sqrt(std::abs(1 - rows::cosine(beat.p, recent_p_)));
  entry.qrs_likeness = std::sqrt(std::abs(1 - rows::dot(beat.qrs, last_.qrs)));
  entry.pr = description.pr;
  entry.findings = {1,
                    normal,
                    squash(std::sqrt(distance), 0.3f),
                    description.log_tremor + description.log_size,
                    normal,
                    normal * entry.p_likeness,
                    normal * description.p_probability,
                    normal * entry.p_contrast,
                    step_weight,
                    step_weight * rows::falloff(step, 0.035f),
                    step_weight * rows::falloff(step, 0.11f),
                    step_weight * rows::falloff(recurrence, 0.035f)};
  follow_baseline(beat, weights_[at], step_weight > 0 ? step : 0);
  entry.baseline = baseline_;
  last_ = beat;
  if (normal > 0.5f) last_normal_p_ = beat.p;
  const float on_time = rows::falloff(std::min(step, 0.0f), 0.1f);
  rows::blend(recent_p_, beat.p, 0.1f * normal * on_time);
  return weights_[at];
}

void BeatHistory::follow_baseline(const Profile& beat, float weight, float step) {
  const float interval = beat.traits[Profile::kInterval];
  if (baseline_weight_ == 0) baseline_.interval = interval;
  rows::blend(latest_p_, beat.p, 0.2f * weight);
  baseline_.p_contrast = std::sqrt(std::abs(1 - rows::cosine(latest_p_, baseline_p_)));
  // A faster rhythm becomes the baseline only if it has the same P waves.
  const float offset = interval - baseline_.interval;
  const float same_p = 0.1f * rows::falloff(baseline_.p_contrast, 0.2f);
  weight *= offset > -0.22f || baseline_weight_ < 3 ? 1 : same_p + 0.002f;
  baseline_weight_ = std::min(baseline_weight_ + weight, 16.0f);
  const float rate = weight / (baseline_weight_ + 1e-3f);
  rows::blend(baseline_p_, beat.p, rate);
  baseline_.interval += rate * std::min(offset, baseline_weight_ < 3 ? offset : 0.15f);
  baseline_.unsteadiness += rate * (squash(std::abs(step), 0.1f) + 1e-3f - baseline_.unsteadiness);
  baseline_.p_probability +=
      rate * (beat.traits[Profile::kPProbability] + 1e-3f - baseline_.p_probability);
  baseline_.p_coherence = rows::norm(baseline_p_);
}

void BeatHistory::write_past(int later, float after, FeatureWriter& out) const {
  const int at = newest() - later;
  const Entry& entry = entries_[at];
  out.start("rhythm");
  out("rr", intervals_[at]);
  out("rr_known", weights_[at] > 0);
  out("next_rr", change(after - intervals_[at]));
  out.start("rhythm_baseline");
  out("rr", change(intervals_[at] - entry.baseline.interval));
  out("unsteadiness", entry.baseline.unsteadiness);
  out("p_probability", entry.baseline.p_probability);
  out("p_coherence", entry.baseline.p_coherence);
  out("p_contrast", entry.baseline.p_contrast);
  out.start("atrial");
  out("likeness_to_previous", entry.p_likeness);
  out("contrast_to_recent", entry.p_contrast);
  out.start("shape");
  out("contrast_to_previous", entry.qrs_likeness);
  const char* const kNeighbours[] = {"rhythm_back1", "rhythm_back2", "rhythm_back3"};
  for (int i = 0; i < 3; ++i) {
    out.start(kNeighbours[i]);
    write_neighbour(at, at - 1 - i, out);
  }
  out.start("rhythm_past");
  write_side(at, -1, kReach, after, out);
  out.start("rhythm_past8");
  write_window(at, at - kNear, kNear, out);
  out.start("rhythm_past48");
  write_window(at, at - kReach, kReach, out);
}

void BeatHistory::write_future(int later, float after, FeatureWriter& out) const {
  const int at = newest() - later;
  const char* const kNeighbours[] = {"rhythm_ahead1", "rhythm_ahead2", "rhythm_ahead3"};
  for (int i = 0; i < 3; ++i) {
    out.start(kNeighbours[i]);
    write_neighbour(at, std::min(at + 1 + i, newest()), out);
  }
  const Entry& next = entries_[std::min(at + 1, newest())];
  out.start("atrial");
  out("likeness_to_next", next.p_likeness);
  out.start("shape");
  out("contrast_to_next", next.qrs_likeness);
  out.start("rhythm_future");
  write_side(at, 1, later, after, out);
  out.start("rhythm_future8");
  write_window(at, at + 1, std::min(later, kNear), out);
  out.start("rhythm_future48");
  write_window(at, at + 1, later, out);
}

void BeatHistory::write_neighbour(int at, int other, FeatureWriter& out) const {
  const Entry& entry = entries_[entries_[other].findings[kPresent] > 0 ? other : at];
  out("rr", weights_[other] > 0 ? change(intervals_[other] - intervals_[at]) : 0);
  out("distance", entry.findings[kDistance]);
  out("p_contrast", entry.p_contrast);
}

void BeatHistory::write_side(int at, int direction, int count, float after,
                             FeatureWriter& out) const {
  // The interval just after a beat is its own pause, not the rhythm that it sits in.
  const int near = direction < 0 ? kNear : std::clamp(count - 1, 0, kNear);
  const int first = direction < 0 ? at - kNear : at + std::min(count, 2);
  const float own = intervals_[at];
  const float median = weighted_median(&intervals_[first], &weights_[first], near, own);
  float spread = 0, weight = 0, pr = 0, pr_weight = 0;
  for (int i = first; i < first + near; ++i) {
    spread += weights_[i] * std::min(std::abs(intervals_[i] - median), 0.15f);
    weight += weights_[i];
    pr += weights_[i] * entries_[i].pr;
    pr_weight += entries_[i].pr > 0 ? weights_[i] : 0;
  }
  spread = (spread + 0.02f) / (weight + 0.5f);
  out("rr", change(own - median));
  out("rr_in_spreads", squash(own - median, 4 * spread + 0.02f));
  out("next_rr", change(after - median));
  out("pair", squash((std::exp(own - median) + std::exp(after - median)) / 2 - 1, 0.1f));
  out("spread", rows::log(spread + 0.005f));
  const bool has_pr = entries_[at].pr > 0 && pr_weight > 0;
  out("pr_change", has_pr ? squash(entries_[at].pr - pr / pr_weight, 0.03f) : 0);
  write_run(at, direction, count, out);
}

// A run of ectopic beats starts and stops at a stroke, and sinus rhythm changes its rate gradually.
void BeatHistory::write_run(int at, int direction, int count, FeatureWriter& out) const {
  int length = 0;
  const std::uint8_t* starts = &starts_run_[direction < 0 ? at : at + 1];
  while (length < count && !starts[direction * length]) ++length;
  const auto ratio = [&](int distance) {
    const int i = at + direction * distance;
    return distance <= count && weights_[i] > 0 ? intervals_[i] - intervals_[at] : 0;
  };
  out("run_length", squash(static_cast<float>(length), 4));
  out("run_end", change(ratio(length + 1)));
  out("beyond_run_end", change(ratio(length + 2)));
}

void BeatHistory::write_window(int at, int first, int count, FeatureWriter& out) const {
  const float own = intervals_[at];
  Quad total{}, mean{}, much_longer{}, longer{}, alike{}, shorter{};
  for (int i = 0; i < count; i += 4) {
    const Quad weight = weights_within(&weights_[first], i, count);
    const Quad ratio = load(&intervals_[first + i]) - own;
    total += weight;
    mean += weight * ratio;
    much_longer += rows::keep(weight, ratio > 0.4f);
    longer += rows::keep(weight, ratio > 0.13f);
    alike += rows::keep(weight, rows::abs(ratio) < 0.05f);
    shorter += rows::keep(weight, ratio < -0.13f);
  }
  const float share = 1 / (rows::sum(total) + 0.05f);
  out("mean_rr", change(rows::sum(mean) * share));
  out("much_longer", std::sqrt(rows::sum(much_longer) * share));
  out("longer", rows::sum(longer) * share);
  out("alike", rows::sum(alike) * share);
  out("shorter", std::sqrt(rows::sum(shorter) * share));

  const Findings& findings = entries_[at].findings;
  Findings sums{};
  rows::add(sums, findings, 0.1f);
  for (int i = first; i < first + count; ++i) rows::add(sums, entries_[i].findings, 1);
  const float per_beat = 1 / sums[kPresent], per_p = 1 / (sums[kPWeight] + 0.1f);
  const float per_step = 1 / (sums[kStepWeight] + 0.1f);
  out("steps", squash(sums[kStepWeight], 4));
  out("distance", sums[kDistance] * per_beat);
  out("tremor_change", squash(findings[kTremor] - sums[kTremor] * per_beat, 1));
  out("p_likeness", sums[kPLikeness] * per_p);
  out("p_probability", sums[kPProbability] * per_p);
  out("p_contrast", sums[kPContrast] * per_p);
  out("small_steps", sums[kSmallStep] * per_step);
  out("moderate_steps", sums[kModerateStep] * per_step);
  out("patterned", sums[kPatterned] * per_step);
}

}  // namespace ecgcore
