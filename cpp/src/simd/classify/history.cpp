// Taking beats into the BeatHistory.
#include "simd/classify/parts.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {
namespace {

using enum BeatHistory::Series;

void drop_oldest(BeatHistory& history) {
  const int fresh = history_end(history) - BeatHistory::kKept;
  for (float* series : history.series) {
    for (int i = 0; i < BeatHistory::kKept + BeatHistory::kMostFresh; i += kFloatLanes) {
      store(series + i, load(series + fresh + i));
    }
  }
  history.fresh = 0;
}

// The products of P waves, a vector for each beat, which are summed for all beats at once.
class PProducts {
 public:
  ECGCORE_INLINE void set(int beat, const float* a, const float* b) {
    parts_[beat] = products<kPaddedPSize>(a, b);
  }
  Floats sums(int count) const {
    return sum_each([&](int i) { return parts_[min(i, count - 1)]; });
  }

 private:
  Floats parts_[kFloatLanes];
};

float p_cosine(const float* a, const float* b) {
  const auto product = [](const float* x, const float* y) {
    return sum_lanes(products<kPaddedPSize>(x, y));
  };
  return cosine_from(product(a, b), product(a, a) * product(b, b));
}

// Stores a series' values for the new beats, and zeros after them.
struct NewSlots {
  ECGCORE_INLINE Floats put(BeatHistory::Series series, Floats values) const {
    values = where(lane_indices() < count, values);
    store(history.series[series] + first, values);
    return values;
  }
  ECGCORE_INLINE Floats earlier(BeatHistory::Series series, int back = 1) const {
    return load(history.series[series] + first - back);
  }

  BeatHistory& history;
  int first, count;
};

// Compares each P wave with the last normal one, and with the mean of the recent ones.
void follow_p_waves(BeatBatch beats, Floats normal, Floats on_time, const NewSlots& slots) {
  BeatHistory& history = slots.history;
  PProducts with_last, with_recent, of_recent;
  const Floats rates = 0.1f * normal * on_time;
  const float* last_normal = history.last_normal_p;
  for (int i = 0; i < beats.count; ++i) {
    const float* p = beats.profiles[i].p;
    with_last.set(i, p, last_normal);
    with_recent.set(i, p, history.recent_p);
    of_recent.set(i, history.recent_p, history.recent_p);
    last_normal = normal[i] > 0.5f ? p : last_normal;
    blend_row<kPaddedPSize>(history.recent_p, p, rates[i]);
  }
  __builtin_memmove(history.last_normal_p, last_normal, sizeof history.last_normal_p);
  const Floats likeness = with_last.sums(beats.count);
  const Floats unlike =
      contrast(cosine_from(with_recent.sums(beats.count), of_recent.sums(beats.count)));
  slots.put(kNormalPLikeness, normal * slots.put(kPLikeness, likeness));
  slots.put(kNormalPContrast, normal * slots.put(kPContrast, unlike));
}

void follow_baseline(BeatBatch beats, Floats weights, Floats unsteadiness, const NewSlots& slots) {
  BeatHistory& history = slots.history;
  float* const intervals = history.series[kBaselineInterval] + slots.first;
  float* const unsteady = history.series[kBaselineUnsteadiness] + slots.first;
  float* const p_probabilities = history.series[kBaselinePProbability] + slots.first;
  float total = history.baseline_weight;
  PProducts between, of_latest, of_old, of_new;
  for (int i = 0; i < beats.count; ++i) {
    const Profile& beat = beats.profiles[i];
    const float interval = beat.traits[Profile::kInterval];
    const float baseline = total == 0 ? interval : intervals[i - 1];
    const float offset = interval - baseline;
    float weight = weights[i];
    blend_row<kPaddedPSize>(history.latest_p, beat.p, 0.2f * weight);
    between.set(i, history.latest_p, history.baseline_p);
    of_latest.set(i, history.latest_p, history.latest_p);
    of_old.set(i, history.baseline_p, history.baseline_p);
    // A faster rhythm becomes the baseline only if it has the same P waves.
    if (offset <= -0.22f && total >= 3) {
      const float unlike = contrast(p_cosine(history.latest_p, history.baseline_p));
      weight *= 0.1f * falloff(unlike, 0.2f) + 0.002f;
    }
    total = min(total + weight, 16.0f);
    const float rate = weight / (total + 1e-3f);
    blend_row<kPaddedPSize>(history.baseline_p, beat.p, rate);
    of_new.set(i, history.baseline_p, history.baseline_p);
    intervals[i] = baseline + rate * (total < 3 ? offset : min(offset, 0.15f));
    const auto follow = [&](float* means, float value) {
      means[i] = means[i - 1] + rate * (value + 1e-3f - means[i - 1]);
    };
    follow(unsteady, unsteadiness[i]);
    follow(p_probabilities, beat.traits[Profile::kPProbability]);
  }
  history.baseline_weight = total;
  const Floats squares = of_latest.sums(beats.count) * of_old.sums(beats.count);
  slots.put(kBaselinePContrast, contrast(cosine_from(between.sums(beats.count), squares)));
  slots.put(kBaselinePCoherence, sqrt(of_new.sums(beats.count)));
}

}  // namespace

Floats extend_history(BeatBatch beats, const ShapeLibrary& shapes, BeatHistory& history) {
  if (history_end(history) + beats.count > BeatHistory::kKept + BeatHistory::kMostFresh) {
    drop_oldest(history);
  }
  const NewSlots slots{history, history_end(history), beats.count};
  history.fresh += beats.count;
  const int cluster = usual_cluster(shapes);
  const Profile& usual = shapes.means[cluster];
  if (history.series[kPresent][slots.first - 1] == 0) {
    __builtin_memcpy(history.recent_p, usual.p, sizeof usual.p);
    __builtin_memcpy(history.last_normal_p, usual.p, sizeof usual.p);
  }

  Floats traits[Profile::kTraitCount];
  to_columns(beats.profiles[0].traits, kProfileFloats, beats.count, Profile::kTraitCount, traits);
  const auto qrs = [&](int i) { return beats.profiles[min(i, beats.count - 1)].qrs; };
  const Floats to_usual = sum_each([&](int i) { return products<kQrsSize>(qrs(i), usual.qrs); });
  const Floats to_previous = sum_each(
      [&](int i) { return products<kQrsSize>(qrs(i), i > 0 ? qrs(i - 1) : history.last_qrs); });
  __builtin_memcpy(history.last_qrs, qrs(beats.count - 1), sizeof history.last_qrs);
  const Floats distance = shape_distance(to_usual * shapes.inverse_norms[cluster],
                                         traits[Profile::kSize] - shapes.sizes[cluster]);
  const Floats normal = slots.put(kNormal, falloff(distance, 0.2f));
  slots.put(kPresent, splat(1.0f));
  slots.put(kDistance, squash(sqrt(distance), 0.3f));
  slots.put(kQrsContrast, contrast(to_previous));
  slots.put(kTremor, traits[Profile::kTremor] + traits[Profile::kSize]);
  slots.put(kPr, traits[Profile::kPr]);
  slots.put(kNormalPProbability, normal * traits[Profile::kPProbability]);

  const Floats interval = slots.put(kInterval, traits[Profile::kInterval]);
  const Ints timed = column(beats, &BeatDescription::before) > 0;
  const Floats weight = slots.put(kWeight, where(timed, 0.03f + normal * slots.earlier(kNormal)));
  const Floats step = interval - slots.earlier(kInterval);
  const Floats step_weight = slots.put(kStepWeight, min(weight, slots.earlier(kWeight)));
  const Floats recurrence =
      min(abs(interval - slots.earlier(kInterval, 2)), abs(interval - slots.earlier(kInterval, 3)));
  slots.put(kContinues, where(step_weight > 0, where(abs(step) <= 0.18f, splat(1.0f))));
  slots.put(kSmallStep, step_weight * falloff(step, 0.035f));
  slots.put(kModerateStep, step_weight * falloff(step, 0.11f));
  slots.put(kPatterned, step_weight * falloff(recurrence, 0.035f));

  follow_p_waves(beats, normal, falloff(min(step, 0.0f), 0.1f), slots);
  follow_baseline(beats, weight, where(step_weight > 0, squash(abs(step), 0.1f)), slots);
  return weight;
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
