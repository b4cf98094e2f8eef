#include "simd/classify/parts.hpp"

namespace ecgcore::simd {
namespace ECGCORE_TARGET {

ProfileColumns::ProfileColumns(BeatBatch beats) {
  const Profile& first = beats.profiles[0];
  to_columns(first.qrs, kProfileFloats, beats.count, kQrsSize, qrs);
  to_columns(first.t, kProfileFloats, beats.count, kTSize, t);
  to_columns(first.p, kProfileFloats, beats.count, kPaddedPSize, p);
  to_columns(first.traits, kProfileFloats, beats.count, Profile::kTraitCount, traits);
}

namespace {

void follow(BeatBatch beats, const ShapeLibrary& shapes, BeatHistory& history,
            AtrialTemplates& atrial) {
  for (int first = 0; first < beats.count; first += kFloatLanes) {
    const BeatBatch some = lanes_from(beats, first);
    const Floats weights = extend_history(some, shapes, history);
    for (int i = 0; i < some.count; ++i) learn_atrial(some.profiles[i], weights[i], atrial);
  }
}

void to_rows(const Floats* columns, int size, int count, float* rows) {
  if (count < kFloatLanes) {
    for (int i = 0; i < count; ++i) {
      for (int k = 0; k < size; ++k) rows[i * size + k] = columns[k][i];
    }
    return;
  }
  for (int next = 0; next < size; next += kFloatLanes) {
    const int first = min(next, size - kFloatLanes);
    Floats square[kFloatLanes];
#pragma GCC unroll 16
    for (int k = 0; k < kFloatLanes; ++k) square[k] = columns[first + k];
    transpose(square);
#pragma GCC unroll 16
    for (int i = 0; i < kFloatLanes; ++i) store(rows + i * size + first, square[i]);
  }
}

void write_features(const FeatureRequest& request, float* rows, FeatureName* names) {
  const int size = request.with_future ? kRecordingFeatureCount : kStreamFeatureCount;
  for (int first = 0; first < request.beats.count; first += kFloatLanes) {
    const BeatBatch beats = lanes_from(request.beats, first);
    const ProfileColumns own(beats);
    // An unknown interval is taken to be like the one before.
    const Floats seconds = column(beats.count, [&](int i) { return request.after[first + i]; });
    const Floats after = seconds > 0 ? logarithm(seconds) : own.traits[Profile::kInterval];
    const int slot = history_end(request.history) - request.later + first;

    Floats columns[kRecordingFeatureCount];
    FeatureWriter out(columns, names);
    write_shape(beats, own, request.shapes, out);
    write_atrial(own, request.atrial, out);
    write_past(request.history, slot, after, out);
    if (request.with_future) write_future(request.history, slot, after, out);
    to_rows(columns, size, beats.count, rows + first * size);
  }
}

}  // namespace
}  // namespace ECGCORE_TARGET

const ClassifyKernels ClassifyKernels::ECGCORE_TARGET{
    ECGCORE_TARGET::describe_beats, ECGCORE_TARGET::profile_beats,  ECGCORE_TARGET::learn_shapes,
    ECGCORE_TARGET::follow,         ECGCORE_TARGET::write_features, ECGCORE_TARGET::poll};

}  // namespace ecgcore::simd
