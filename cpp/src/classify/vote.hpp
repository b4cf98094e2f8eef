#pragma once

#include <array>

#include "classify/description.hpp"

namespace ecgcore {

/// Beats of one shape have one origin, so those that the network was sure of help to decide whether
/// a doubtful one is ventricular.
class ShapeVote {
 public:
  static constexpr std::uint32_t kVoters = simd::Voters::kCapacity;
  using Probabilities = std::array<float, kBeatClassCount>;

  /// The latest kVoters beats vote.
  void admit(const BeatDescription& beat, const Probabilities& probabilities);
  Probabilities revise(const BeatDescription& beat, Probabilities probabilities) const;

 private:
  simd::Voters voters_{};
  std::uint32_t admitted_ = 0;
};

}  // namespace ecgcore
