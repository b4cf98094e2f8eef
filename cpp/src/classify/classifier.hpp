#pragma once

#include <span>

#include "classify/context.hpp"
#include "classify/description.hpp"
#include "classify/vote.hpp"
#include "ecgcore/beat.hpp"
#include "ecgcore/beat_model.hpp"

namespace ecgcore {

/// Sets each beat's label and confidence from the beats on both sides of it.
void classify_recording(const BeatModel& model, std::span<const BeatDescription> descriptions,
                        std::span<Beat> beats);

/// Labels beats as they come, from those before.
class StreamClassifier {
 public:
  void label(const BeatModel& model, const BeatDescription& description, Beat& beat);

  template <class Archive>
  void visit(Archive& archive) {
    archive(context_, vote_);
  }

 private:
  BeatContext context_;
  ShapeVote vote_;
};

}  // namespace ecgcore
