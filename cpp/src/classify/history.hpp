#pragma once

#include "classify/feature_writer.hpp"
#include "classify/shapes.hpp"

namespace ecgcore {

/// The intervals and a few findings of the latest beats, from which comes a beat's rhythm context.
class BeatHistory {
 public:
  /// The context reaches this many beats each way.
  static constexpr int kReach = 48;

  /// Returns a weight that is near 1 if this beat and the one before were conducted normally.
  float admit(const Profile& beat, const BeatDescription& description,
              const ShapeLibrary::Cluster& usual);

  /// These describe the beat that `later` beats have followed, at most kReach. `after` is the
  /// logarithm of its next interval.
  void write_past(int later, float after, FeatureWriter& out) const;
  void write_future(int later, float after, FeatureWriter& out) const;

 private:
  enum Finding {
    // Each group of four has its weight first, and the others are multiplied by it.
    kPresent,
    kNormal,
    kDistance,
    kTremor,
    kPWeight,
    kPLikeness,
    kPProbability,
    kPContrast,
    kStepWeight,
    kSmallStep,
    kModerateStep,
    kPatterned,
    kFindingCount
  };
  using Findings = rows::Row<kFindingCount>;

  // The rhythm as it was before any abrupt rise in rate, however long ago that came.
  struct Baseline {
    float interval = 0, unsteadiness = 0, p_probability = 0, p_coherence = 0;
    float p_contrast = 0;  // of the latest P waves with those of that time
  };

  struct Entry {
    Findings findings{};
    float p_likeness = 0, p_contrast = 0, qrs_likeness = 0, pr = 0;
    Baseline baseline;
  };

  static constexpr int kKept = 2 * kReach + 1, kCapacity = 160;

  int newest() const { return kKept + static_cast<int>(fresh_ % (kCapacity - kKept + 1)) - 1; }
  void follow_baseline(const Profile& beat, float weight, float step);
  void write_neighbour(int at, int other, FeatureWriter& out) const;
  void write_side(int at, int direction, int count, float after, FeatureWriter& out) const;
  void write_window(int at, int first, int count, FeatureWriter& out) const;
  void write_run(int at, int direction, int count, FeatureWriter& out) const;

  // Slots without a beat have no weight. Those past kCapacity are only ever read by whole vectors.
  rows::Row<kCapacity + 8> intervals_{};  // logarithms
  rows::Row<kCapacity + 8> weights_{};    // near 1 between two normal beats
  std::array<std::uint8_t, kCapacity> starts_run_{};
  std::array<Entry, kCapacity> entries_{};
  Profile last_;
  rows::Row<BeatDescription::kPSize> last_normal_p_{}, recent_p_{}, latest_p_{}, baseline_p_{};
  Baseline baseline_;
  float baseline_weight_ = 0;
  std::uint32_t fresh_ = 0;  // beats since the arrays were last shifted
};

}  // namespace ecgcore
