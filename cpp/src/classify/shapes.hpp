// The shapes of beat that a recording has shown lately, and which of them is the patient's own.
#pragma once

#include "classify/description.hpp"
#include "classify/rows.hpp"

namespace ecgcore {

/// A beat, or the mean of several. A single beat's shapes have unit length, so the length of a
/// mean says how well its beats agree.
struct Profile {
  enum Trait {
    kSize,
    kTSize,
    kPSize,
    kSlope,
    kTremor,
    kSpike,
    kWidth,
    kCoreWidth,
    kDuration,
    kPProbability,
    kPr,
    kInterval,
    // Known for clusters only.
    kEarliness,
    kPause,
    kUnsteadiness,
    kRepeats,
    kTraitCount
  };

  Profile() = default;
  explicit Profile(const BeatDescription& beat);

  void blend(const Profile& other, float rate);

  rows::Row<BeatDescription::kQrsSize> qrs{};
  rows::Row<BeatDescription::kTSize> t{};
  rows::Row<BeatDescription::kPSize> p{};
  rows::Row<kTraitCount> traits{};
};

/// Online clusters of QRS shape. They forget, so they follow a shape that drifts.
class ShapeLibrary {
 public:
  struct Cluster {
    /// 0 for the same shape and size, about 1 for unrelated shapes.
    float distance(const Profile& beat) const;

    Profile mean;
    float weight = 0;
    float inverse_norm = 0;
  };

  /// The beats that look like a given one.
  struct Peers {
    rows::Row<BeatDescription::kPSize> p{};
    rows::Row<Profile::kTraitCount> traits{};
    float weight = 0;
    float nearest_common = 2;  ///< Distance to the nearest cluster that is no rarity.
  };

  void admit(Profile beat, const BeatDescription& description);

  /// The cluster most likely to be conducted normally: common, narrow, on time and led by P waves.
  const Cluster& usual() const { return clusters_[usual_ % kCapacity]; }
  Peers peers(const Profile& beat) const;
  float total_weight() const { return total_weight_; }

 private:
  static constexpr std::uint32_t kCapacity = 16;

  void choose_usual();

  std::array<Cluster, kCapacity> clusters_{};
  float total_weight_ = 0;
  float recent_interval_ = 0;
  float last_interval_ = 0;
  std::uint32_t usual_ = 0;
  std::uint32_t last_ = 0;
};

}  // namespace ecgcore
