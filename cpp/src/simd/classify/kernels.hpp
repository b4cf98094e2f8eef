// The classifier's kernels. Whatever is not serial from beat to beat has one beat in each lane.
#pragma once

#include "simd/classify/data.hpp"

namespace ecgcore::simd {

/// Consecutive beats, from one to kBeatBatch.
struct BeatBatch {
  const BeatDescription* descriptions;
  const Profile* profiles;
  int count;
};

/// A beat in the trace. Distances are in trace samples, and 0 where there is no neighbour.
struct BeatWindow {
  const float* smooth;
  const float* wide;
  float before, after;
};

struct FeatureName {
  const char* group;
  const char* name;
};

struct FeatureRequest {
  const ShapeLibrary& shapes;
  const AtrialTemplates& atrial;
  const BeatHistory& history;
  BeatBatch beats;
  const float* after;  ///< Each beat's next interval in seconds, or 0.
  int later;           ///< Slots of the history from the first of the beats to its end.
  bool with_future;
};

inline constexpr int kStreamFeatureCount = 120;  ///< Those that need no later beat come first.
inline constexpr int kRecordingFeatureCount = 168;

struct ClassifyKernels {
  /// Fills in what the trace alone tells of each beat, and how far the centre of its slopes lies
  /// from the window's middle. A beat's result does not depend on the others.
  void (*describe)(const BeatWindow* windows, int count, float sample_seconds, BeatDescription* out,
                   float* centres);

  void (*profile)(const BeatDescription* beats, int count, Profile* out);

  void (*learn_shapes)(BeatBatch beats, ShapeLibrary& shapes);

  /// Takes the next beats into the history and the atrial templates.
  void (*follow)(BeatBatch beats, const ShapeLibrary& shapes, BeatHistory& history,
                 AtrialTemplates& atrial);

  /// Writes a row of features for each beat, and their names if `names` is given.
  void (*write_features)(const FeatureRequest& request, float* rows, FeatureName* names);

  /// The weighted mean of how much surer than `log_odds` the beats of this one's shape were.
  float (*poll)(const Voters& voters, const BeatDescription& beat, float inverse_norm,
                float log_odds);

  static const ClassifyKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
