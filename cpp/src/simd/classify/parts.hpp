// What the files of this folder give each other, within one target.
#pragma once

#include "simd/classify/kernels.hpp"
#include "simd/classify/lanes.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {

inline constexpr int kProfileFloats = sizeof(Profile) / sizeof(float);

/// The profiles of up to a vector of beats.
struct ProfileColumns {
  explicit ProfileColumns(BeatBatch beats);

  Floats qrs[kQrsSize];
  Floats t[kTSize];
  Floats p[kPaddedPSize];
  Floats traits[Profile::kTraitCount];
};

/// The beats from `first` on that fit in a vector.
ECGCORE_INLINE BeatBatch lanes_from(BeatBatch beats, int first) {
  return {beats.descriptions + first, beats.profiles + first,
          min(beats.count - first, kFloatLanes)};
}

ECGCORE_INLINE Floats column(BeatBatch beats, float BeatDescription::* field) {
  return column(beats.count, [&](int i) { return beats.descriptions[i].*field; });
}

/// A beat further than this from every cluster starts a new one.
inline constexpr float kClusterRadius = 0.07f;

/// 0 for the same shape and size, about 1 for unrelated shapes.
ECGCORE_INLINE Floats shape_distance(Floats cosine, Floats log_growth) {
  return abs(1.0f - cosine) + 0.2f * min(log_growth * log_growth, 2.0f);
}

ECGCORE_INLINE int usual_cluster(const ShapeLibrary& shapes) {
  return static_cast<int>(shapes.usual % ShapeLibrary::kCapacity);
}

/// The slot after the latest beat's.
ECGCORE_INLINE int history_end(const BeatHistory& history) {
  return BeatHistory::kKept + static_cast<int>(history.fresh % (BeatHistory::kMostFresh + 1));
}

/// Takes features in order. Each is named where it is computed, so that names and values cannot
/// drift apart; the names are only kept if asked for.
class FeatureWriter {
 public:
  FeatureWriter(Floats* columns, FeatureName* names) : next_(columns), names_(names) {}

  /// The features that follow are named `group`_`name`.
  ECGCORE_INLINE void start(const char* group) { group_ = group; }

  ECGCORE_INLINE void operator()(const char* name, Floats values) {
    if (names_ != nullptr) [[unlikely]] {
      *names_++ = {group_, name};
    }
    *next_++ = values;
  }
  ECGCORE_INLINE void operator()(const char* name, float value) { (*this)(name, splat(value)); }

 private:
  Floats* next_;
  FeatureName* names_;
  const char* group_ = "";
};

// description.cpp
void describe_beats(const BeatWindow* windows, int count, float sample_seconds,
                    BeatDescription* out, float* centres);

// shapes.cpp
void profile_beats(const BeatDescription* beats, int count, Profile* out);
void learn_shapes(BeatBatch beats, ShapeLibrary& shapes);
float poll(const Voters& voters, const BeatDescription& beat, float inverse_norm, float log_odds);

// shape_features.cpp
void write_shape(BeatBatch beats, const ProfileColumns& own, const ShapeLibrary& shapes,
                 FeatureWriter& out);

// atrial.cpp. `weight` is near 0 for a ventricular beat and for the one that ends its pause.
void learn_atrial(const Profile& beat, float weight, AtrialTemplates& atrial);
void write_atrial(const ProfileColumns& own, const AtrialTemplates& atrial, FeatureWriter& out);

// history.cpp. Returns weights that are near 1 for normal beats that follow normal beats.
Floats extend_history(BeatBatch beats, const ShapeLibrary& shapes, BeatHistory& history);

// rhythm_features.cpp. `slot` is the first beat's, and `after` the logarithm of the next interval.
void write_past(const BeatHistory& history, int slot, Floats after, FeatureWriter& out);
void write_future(const BeatHistory& history, int slot, Floats after, FeatureWriter& out);

}  // namespace ecgcore::simd::ECGCORE_TARGET
