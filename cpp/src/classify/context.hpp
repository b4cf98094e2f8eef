// A beat's features: how it compares with the beats around it. None depends on gain or polarity.
#pragma once

#include <span>

#include "classify/atrial.hpp"
#include "classify/history.hpp"
#include "classify/shapes.hpp"

namespace ecgcore {

/// Changes whenever the features do, since a model only fits those that it was trained on.
inline constexpr std::uint32_t kBeatFeatureRevision = 1;

/// A stream has the features that need no later beat. They come first.
inline constexpr int kStreamFeatureCount = 120;
inline constexpr int kRecordingFeatureCount = 168;

std::vector<std::string> beat_feature_names();

/// Plain data of constant size.
class BeatContext {
 public:
  /// Takes the next beat of a stream and writes its kStreamFeatureCount features.
  void push(const BeatDescription& beat, FeatureWriter& out);

  /// Writes the kRecordingFeatureCount features of `beats[index]`. A context must be given every
  /// index in order.
  void advance(std::span<const BeatDescription> beats, std::size_t index, FeatureWriter& out);

 private:
  void follow(const Profile& profile, const BeatDescription& beat);
  void write_shape(const Profile& profile, const BeatDescription& beat, FeatureWriter& out) const;

  ShapeLibrary shapes_;
  AtrialTemplates atrial_;
  BeatHistory history_;
};

}  // namespace ecgcore
