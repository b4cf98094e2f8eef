// The shapes of beat that a recording has shown lately, and which of them is the patient's own.
#include "simd/classify/parts.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {
namespace {

constexpr int kClusterVectors = ShapeLibrary::kCapacity / kFloatLanes;

constexpr float kMemory = 1 - 1.0f / 600;  // per beat
constexpr float kForgotten = 0.3f;
constexpr float kFastestDrift = 1.0f / 200;
constexpr float kHeavyPull = 0.02f;

template <int kSize>
ECGCORE_INLINE void scale_row(const std::int8_t* shape, float factor, float* row) {
  for (int i = 0; i < kSize; i += kFloatLanes) store(row + i, load(shape + i) * factor);
}

ECGCORE_INLINE float smallest(const Floats (&values)[kClusterVectors]) {
  Floats least = values[0];
  for (const Floats& some : values) least = min(least, some);
  return min_lane(least);
}

// A scalar store would stall the load of the whole vector that follows.
ECGCORE_INLINE void set(float* of_clusters, int cluster, float value) {
  for (int i = 0; i < ShapeLibrary::kCapacity; i += kFloatLanes) {
    store(of_clusters + i, with_lane(load(of_clusters + i), cluster - i, value));
  }
}

// Ages the clusters, and returns the one that takes the beat: the nearest, or an emptied one.
ECGCORE_INLINE int choose_cluster(const Profile& beat, ShapeLibrary& shapes) {
  Floats weights[kClusterVectors], distances[kClusterVectors];
  for (int v = 0, first = 0; v < kClusterVectors; ++v, first += kFloatLanes) {
    const Floats old = load(shapes.weights + first);
    weights[v] = where(old > kForgotten, old * kMemory);
    store(shapes.weights + first, weights[v]);
    const Floats product =
        sum_each([&](int i) { return products<kQrsSize>(beat.qrs, shapes.means[first + i].qrs); });
    const Floats distance =
        shape_distance(product * load(shapes.inverse_norms + first),
                       beat.traits[Profile::kSize] - load(shapes.sizes + first));
    // Heavy clusters pull harder, so that those which have grown alike do not both live on.
    distances[v] = weights[v] > 0 ? distance + kHeavyPull / (1.0f + 0.05f * weights[v])
                                  : splat(__builtin_inff());
  }
  const float least = smallest(distances);
  if (least <= kClusterRadius + kHeavyPull) return index_of(distances, least);
  const int lightest = index_of(weights, smallest(weights));
  set(shapes.weights, lightest, 0);
  return lightest;
}

ECGCORE_INLINE void admit(const Profile& beat, float log_pause, ShapeLibrary& shapes) {
  const int cluster = choose_cluster(beat, shapes);
  const float interval = beat.traits[Profile::kInterval];
  if (shapes.total_weight == 0) shapes.recent_interval = shapes.last_interval = interval;
  const float earliness = squash(shapes.recent_interval - interval, 0.3f);
  const float unsteadiness = squash(abs(interval - shapes.last_interval), 0.1f);
  const float repeats = shapes.last == static_cast<std::uint32_t>(cluster);
  shapes.total_weight = shapes.total_weight * kMemory + 1;
  shapes.recent_interval += (interval - shapes.recent_interval) / min(shapes.total_weight, 8.0f);
  shapes.last_interval = interval;
  shapes.last = cluster;

  const float weight = shapes.weights[cluster] + 1;
  const float rate = max(1 / weight, kFastestDrift);
  Profile& mean = shapes.means[cluster];
  blend_row<kQrsSize>(mean.qrs, beat.qrs, rate);
  blend_row<kTSize>(mean.t, beat.t, rate);
  blend_row<kPaddedPSize>(mean.p, beat.p, rate);
  for (int i = 0; i < Profile::kTraitCount; i += kFloatLanes) {
    Floats traits = load(beat.traits + i);
    traits = with_lane(traits, Profile::kEarliness - i, earliness);
    traits = with_lane(traits, Profile::kPause - i, squash(log_pause, 0.3f));
    traits = with_lane(traits, Profile::kUnsteadiness - i, unsteadiness);
    traits = with_lane(traits, Profile::kRepeats - i, repeats);
    store(mean.traits + i, blended(load(mean.traits + i), traits, rate));
  }
  const float norm = sqrt(sum_lanes(products<kQrsSize>(mean.qrs, mean.qrs)));
  set(shapes.weights, cluster, weight);
  set(shapes.inverse_norms, cluster, 1 / (norm + 1e-6f));
  set(shapes.sizes, cluster, mean.traits[Profile::kSize]);
}

void choose_usual(ShapeLibrary& shapes) {
  using enum Profile::Trait;
  Floats faults[kClusterVectors];
  for (int v = 0, first = 0; v < kClusterVectors; ++v, first += kFloatLanes) {
    Floats traits[kTraitCount];
    to_columns(shapes.means[first].traits, kProfileFloats, kFloatLanes, kTraitCount, traits);
    const Floats weight = load(shapes.weights + first);
    const Floats score = logarithm(weight) - traits[kWidth] - traits[kDuration] + traits[kSlope] +
                         1.5f * traits[kPProbability] - 2.0f * max(traits[kEarliness], 0.0f) -
                         max(traits[kPause], 0.0f);
    faults[v] = weight >= 0.04f * shapes.total_weight ? -score : splat(__builtin_inff());
  }
  const float least = smallest(faults);
  if (least < __builtin_inff()) shapes.usual = index_of(faults, least);
}

}  // namespace

void profile_beats(const BeatDescription* beats, int count, Profile* out) {
  for (int i = 0; i < count; ++i) {
    const BeatDescription& beat = beats[i];
    Profile& profile = out[i];
    std::int8_t p[kPaddedPSize] = {};
    __builtin_memcpy(p, beat.p, kPSize);
    const Floats squares[] = {products<kQrsSize>(beat.qrs, beat.qrs),
                              products<kTSize>(beat.t, beat.t),
                              products<kPaddedPSize>(p, p),
                              {}};
    const Floats factors = 1.0f / (sqrt(sum_each<4>([&](int k) { return squares[k]; })) + 1e-3f);
    scale_row<kQrsSize>(beat.qrs, factors[0], profile.qrs);
    scale_row<kTSize>(beat.t, factors[1], profile.t);
    scale_row<kPaddedPSize>(p, factors[2], profile.p);

    const float interval = beat.before > 0 ? beat.before : beat.after > 0 ? beat.after : 1;
    const float duration = beat.qrs_duration > 0 ? beat.qrs_duration : beat.width;
    const Floats logs = logarithm(
        Floats{beat.width + 0.01f, beat.core_width + 0.01f, duration + 0.01f, min(interval, 4.0f)});
    const float traits[Profile::kTraitCount] = {
        beat.log_size,   beat.log_t_size, beat.log_p_size,    beat.log_slope,
        beat.log_tremor, beat.log_spike,  beat.p_probability, beat.pr};
    __builtin_memcpy(profile.traits, traits, sizeof traits);
    __builtin_memcpy(profile.traits + Profile::kWidth, &logs, 4 * sizeof(float));
  }
}

void learn_shapes(BeatBatch beats, ShapeLibrary& shapes) {
  for (int first = 0; first < beats.count; first += kFloatLanes) {
    const BeatBatch some = lanes_from(beats, first);
    const Floats after = column(some, &BeatDescription::after), log_after = logarithm(after);
    for (int i = 0; i < some.count; ++i) {
      const Profile& beat = some.profiles[i];
      admit(beat, after[i] > 0 ? log_after[i] - beat.traits[Profile::kInterval] : 0, shapes);
    }
  }
  choose_usual(shapes);
}

float poll(const Voters& voters, const BeatDescription& beat, float inverse_norm, float log_odds) {
  constexpr float kSameShape = 0.025f;
  alignas(64) float own[kQrsSize];
  scale_row<kQrsSize>(beat.qrs, inverse_norm, own);
  Floats pull{}, weights{};
  for (int first = 0; first < Voters::kCapacity && voters.inverse_norms[first] > 0;
       first += kFloatLanes) {
    const Floats inverse_norms = load(voters.inverse_norms + first);
    const Floats likeness = inverse_norms * sum_each([&](int i) {
                              return products<kQrsSize>(own, voters.qrs[first + i]);
                            });
    const Floats growth = beat.log_size - load(voters.log_sizes + first);
    const Floats weight =
        where(inverse_norms > 0, falloff(1.0f - likeness + 0.2f * growth * growth, kSameShape));
    pull += weight * (load(voters.log_odds + first) - log_odds);
    weights += weight;
  }
  return sum_lanes(pull) / (1 + sum_lanes(weights));
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
