#pragma once

#include <span>
#include <vector>

#include "rhythm/pulses.hpp"

namespace ecgcore::rhythm {

/// Stretches of atrial fibrillation, in order. None crosses an `unusable` range.
std::vector<Stretch> find_fibrillation(std::span<const Beat> beats, std::span<const Pulse> pulses,
                                       std::span<const SampleRange> unusable, double fs);

}  // namespace ecgcore::rhythm
