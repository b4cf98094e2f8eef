#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "condition/trace.hpp"
#include "ecgcore/beat.hpp"

namespace ecgcore {

/// What the classifier keeps of a beat once the trace has moved on. Times are in seconds, and
/// shapes are placed on the centre of the QRS slopes, which does not jump between R and S.
struct BeatDescription {
  static constexpr int kQrsSize = 32, kTSize = 16, kPSize = 24;

  // Each shape is scaled to a peak of 127.
  std::array<std::int8_t, kQrsSize> qrs{};
  std::array<std::int8_t, kTSize> t{};
  std::array<std::int8_t, kPSize> p{};

  float before = 0;  ///< As in BeatSite, 0 where unknown.
  float after = 0;
  float log_size = 0;    ///< Of the QRS, in the input's unit: only differences mean anything.
  float log_t_size = 0;  ///< This and the logarithms below are relative to the QRS.
  float log_p_size = 0;
  float log_slope = 0;
  float log_hiss = 0;    ///< Noise above 30 Hz, ahead of the QRS.
  float log_tremor = 0;  ///< Steep movement between the beats.
  float log_drift = 0;   ///< Change of the baseline across the beat.
  float log_spike = 0;   ///< The sharpest kink at the QRS onset, as a pacemaker leaves one.
  float width = 0;       ///< Holds nine tenths of the slopes,
  float core_width = 0;  ///< and this their middle half.
  float qrs_duration = 0;
  float pr = 0;  ///< From the P peak; 0 if there is none.
  float p_probability = 0;
};

/// Describes beats that come in order. The result does not depend on how they are batched.
class BeatDescriber {
 public:
  void run(const Trace& trace, std::span<const BeatSite> sites, std::span<const Waves> waves,
           std::span<BeatDescription> descriptions);

  template <class Archive>
  void visit(Archive& archive) {
    archive(last_centre_);
  }

 private:
  float last_centre_ = 0;  // trace samples from the previous beat's R peak
};

}  // namespace ecgcore
