// How a beat's interval and P wave compare with those of the beats before and after it.
#include "simd/classify/parts.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {
namespace {

using enum BeatHistory::Series;

constexpr int kNear = 8;
constexpr int kReach = BeatHistory::kReach;

ECGCORE_INLINE Floats change(Floats log_ratio) { return squash(log_ratio, 0.3f); }

// The history as consecutive beats see it, looking back (direction -1) or ahead (1).
struct View {
  ECGCORE_INLINE Floats operator()(int series, int distance = 0) const {
    return load(history.series[series] + slot + direction * distance);
  }

  // The interval at that distance over the beat's own, as a logarithm; 0 if it is unknown.
  ECGCORE_INLINE Floats ratio(int distance) const {
    return where((*this)(kWeight, distance) > 0, (*this)(kInterval, distance) - (*this)(kInterval));
  }

  // Past the recording's start the beat itself stands in, and past its end the last beat.
  Floats nearest(int series, int distance) const {
    Floats values = (*this)(series);
    for (int d = direction < 0 ? distance : 1; d <= distance; ++d) {
      values = (*this)(kPresent, d) > 0 ? (*this)(series, d) : values;
    }
    return values;
  }

  const BeatHistory& history;
  int slot, direction;
};

void write_neighbours(const View& view, const char* const (&groups)[3], FeatureWriter& out) {
  for (int distance = 1; distance <= 3; ++distance) {
    const Floats ratio = view.nearest(kInterval, distance) - view(kInterval);
    out.start(groups[distance - 1]);
    out("rr", where(view.nearest(kWeight, distance) > 0, change(ratio)));
    out("distance", view.nearest(kDistance, distance));
    out("p_contrast", view.nearest(kPContrast, distance));
  }
}

// Of kNear values. The earliest wins a near tie, which rounding would otherwise decide.
Floats weighted_median(const Floats* values, const Floats* weights, Floats otherwise) {
  Floats median = otherwise, least = splat(__builtin_inff());
  for (int k = 0; k < kNear; ++k) {
    Floats cost{};
    for (int i = 0; i < kNear; ++i) cost += weights[i] * abs(values[k] - values[i]);
    const Ints better = (weights[k] > 0 ? cost : least) < 0.9999f * least;
    median = better ? values[k] : median;
    least = better ? cost : least;
  }
  return median;
}

void write_side(const View& view, Floats after, FeatureWriter& out) {
  Floats intervals[kNear], weights[kNear], weight{}, pr{}, pr_weight{};
  for (int i = 0; i < kNear; ++i) {
    // The interval just after a beat is its own pause, not the rhythm that it sits in.
    const int distance = view.direction < 0 ? kNear - i : 2 + i;
    intervals[i] = view(kInterval, distance);
    weight += weights[i] = view(kWeight, distance);
    pr += weights[i] * view(kPr, distance);
    pr_weight += where(view(kPr, distance) > 0, weights[i]);
  }
  const Floats own = view(kInterval), median = weighted_median(intervals, weights, own);
  Floats spread{};
  for (int i = 0; i < kNear; ++i) spread += weights[i] * min(abs(intervals[i] - median), 0.15f);
  spread = (spread + 0.02f) / (weight + 0.5f);
  const Floats pair = 0.5f * (exponential(own - median) + exponential(after - median));
  out("rr", change(own - median));
  out("rr_in_spreads", squash(own - median, 4.0f * spread + 0.02f));
  out("next_rr", change(after - median));
  out("pair", squash(pair - 1.0f, 0.1f));
  out("spread", logarithm(spread + 0.005f));
  out("pr_change", where(min(view(kPr), pr_weight) > 0, squash(view(kPr) - pr / pr_weight, 0.03f)));
}

// A run of ectopic beats starts and stops at a stroke, and sinus rhythm changes its rate gradually.
void write_run(const View& view, FeatureWriter& out) {
  Floats length = splat(float{kReach}), end{}, beyond{}, next{};
  for (int d = kReach - 1; d >= 0; --d) {  // so that the nearest break has the last word
    const Ints breaks = view(kContinues, view.direction < 0 ? d : d + 1) == 0;
    beyond = breaks ? next : beyond;
    next = view.ratio(d + 1);
    end = breaks ? next : end;
    length = breaks ? splat(static_cast<float>(d)) : length;
  }
  out("run_length", squash(length, 4.0f));
  out("run_end", change(end));
  out("beyond_run_end", change(beyond));
}

// Sums over the beats up to some distance.
class Window {
 public:
  explicit Window(const View& view) : view_(view) {
    for (int k = 0; k < kFindings; ++k) findings_[k] = 0.1f * view(kPresent + k);
  }

  ECGCORE_INLINE void widen(int first, int last) {
    const Floats own = view_(kInterval);
    for (int d = first; d <= last; ++d) {
      const Floats weight = view_(kWeight, d), ratio = view_(kInterval, d) - own;
      total_ += weight;
      mean_ += weight * ratio;
      much_longer_ = ratio > 0.4f ? much_longer_ + weight : much_longer_;
      longer_ = ratio > 0.13f ? longer_ + weight : longer_;
      alike_ = abs(ratio) < 0.05f ? alike_ + weight : alike_;
      shorter_ = ratio < -0.13f ? shorter_ + weight : shorter_;
    }
    for (int d = first; d <= last; ++d) {
      for (int k = 0; k < kFindings; ++k) findings_[k] += view_(kPresent + k, d);
    }
  }

  ECGCORE_INLINE void write(FeatureWriter& out) const {
    const Floats share = 1.0f / (total_ + 0.05f);
    out("mean_rr", change(mean_ * share));
    out("much_longer", sqrt(much_longer_ * share));
    out("longer", longer_ * share);
    out("alike", alike_ * share);
    out("shorter", sqrt(shorter_ * share));

    const auto sum = [&](int series) { return findings_[series - kPresent]; };
    const Floats per_beat = 1.0f / sum(kPresent), per_p = 1.0f / (sum(kNormal) + 0.1f);
    const Floats per_step = 1.0f / (sum(kStepWeight) + 0.1f);
    out("steps", squash(sum(kStepWeight), 4.0f));
    out("distance", sum(kDistance) * per_beat);
    out("tremor_change", squash(view_(kTremor) - sum(kTremor) * per_beat, 1.0f));
    out("p_likeness", sum(kNormalPLikeness) * per_p);
    out("p_probability", sum(kNormalPProbability) * per_p);
    out("p_contrast", sum(kNormalPContrast) * per_p);
    out("small_steps", sum(kSmallStep) * per_step);
    out("moderate_steps", sum(kModerateStep) * per_step);
    out("patterned", sum(kPatterned) * per_step);
  }

 private:
  static constexpr int kFindings = kSeriesCount - kPresent;

  const View view_;
  Floats total_{}, mean_{}, much_longer_{}, longer_{}, alike_{}, shorter_{};
  Floats findings_[kFindings];
};

void write_surroundings(const View& view, Floats after, const char* const (&groups)[3],
                        FeatureWriter& out) {
  out.start(groups[0]);
  write_side(view, after, out);
  write_run(view, out);
  Window window(view);
  window.widen(1, kNear);
  out.start(groups[1]);
  window.write(out);
  window.widen(kNear + 1, kReach);
  out.start(groups[2]);
  window.write(out);
}

}  // namespace

void write_past(const BeatHistory& history, int slot, Floats after, FeatureWriter& out) {
  const View view{history, slot, -1};
  out.start("rhythm");
  out("rr", view(kInterval));
  out("rr_known", where(view(kWeight) > 0, splat(1.0f)));
  out("next_rr", change(after - view(kInterval)));
  out.start("rhythm_baseline");
  out("rr", change(view(kInterval) - view(kBaselineInterval)));
  out("unsteadiness", view(kBaselineUnsteadiness));
  out("p_probability", view(kBaselinePProbability));
  out("p_coherence", view(kBaselinePCoherence));
  out("p_contrast", view(kBaselinePContrast));
  out.start("atrial");
  out("likeness_to_previous", view(kPLikeness));
  out("contrast_to_recent", view(kPContrast));
  out.start("shape");
  out("contrast_to_previous", view(kQrsContrast));
  write_neighbours(view, {"rhythm_back1", "rhythm_back2", "rhythm_back3"}, out);
  write_surroundings(view, after, {"rhythm_past", "rhythm_past8", "rhythm_past48"}, out);
}

void write_future(const BeatHistory& history, int slot, Floats after, FeatureWriter& out) {
  const View view{history, slot, 1};
  write_neighbours(view, {"rhythm_ahead1", "rhythm_ahead2", "rhythm_ahead3"}, out);
  out.start("atrial");
  out("likeness_to_next", view.nearest(kPLikeness, 1));
  out.start("shape");
  out("contrast_to_next", view.nearest(kQrsContrast, 1));
  write_surroundings(view, after, {"rhythm_future", "rhythm_future8", "rhythm_future48"}, out);
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
