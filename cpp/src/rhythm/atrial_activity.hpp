// What the signal between the QRS complexes of a short strip shows of the atria.
#pragma once

#include <array>
#include <span>

#include "ecgcore/signal.hpp"
#include "rhythm/cues.hpp"

namespace ecgcore::rhythm {

using AtrialActivity = std::array<float, 9>;

/// `cycles` index `beats` and must not be empty. The result holds at any rate, gain and polarity.
AtrialActivity atrial_activity(SignalView signal, double fs, std::span<const Beat> beats,
                               std::span<const Cycle> cycles);

}  // namespace ecgcore::rhythm
