#pragma once

#include "classify/description.hpp"

namespace ecgcore {

/// Beats of one shape have one origin, so those that the network was sure of help to decide whether
/// a doubtful one is ventricular.
class ShapeVote {
 public:
  static constexpr std::uint32_t kVoters = 256;
  using Probabilities = std::array<float, kBeatClassCount>;

  /// The latest kVoters beats vote.
  void admit(const BeatDescription& beat, const Probabilities& probabilities);
  Probabilities revise(const BeatDescription& beat, Probabilities probabilities) const;

 private:
  struct Voter {
    std::array<std::int8_t, BeatDescription::kQrsSize> qrs{};
    float inverse_norm = 0, log_size = 0, log_odds = 0;
  };

  static Voter voter_of(const BeatDescription& beat, const Probabilities& probabilities);

  std::array<Voter, kVoters> voters_{};
  std::uint64_t admitted_ = 0;
};

}  // namespace ecgcore
