#pragma once

#include "classify/feature_writer.hpp"
#include "classify/shapes.hpp"

namespace ecgcore {

/// The mean P wave at each length of RR interval. Sinus P waves are alike at every length; ectopic
/// ones differ from those that end longer intervals, however many of them there are; and in atrial
/// fibrillation every mean is flat.
class AtrialTemplates {
 public:
  /// `weight` is near 0 for a ventricular beat and for the one that ends its pause.
  void admit(const Profile& beat, float weight);
  void write(const Profile& beat, FeatureWriter& out) const;

 private:
  static constexpr int kBins = 20;

  // Weighted sums of the P shape, and of 1, the P size, the P probability and the PR interval.
  struct Sums {
    void add(const Sums& other, float weight);

    rows::Row<BeatDescription::kPSize> p{};
    rows::Row<4> traits{};
  };

  static Sums sums_of(const Profile& beat);
  static float place_of(const Profile& beat);

  std::array<Sums, kBins> bins_{};
  float gain_ = 1;  // new beats weigh more, in place of old ones weighing less
};

}  // namespace ecgcore
