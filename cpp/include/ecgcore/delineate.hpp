#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ecgcore/beat.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore {

/// The wave marks around each R peak: in order, NaN where absent, never across a gap. Throws
/// InputError unless the peaks ascend and lie inside the signal.
std::vector<Waves> delineate(SignalView signal, double fs, std::span<const std::int64_t> r);

}  // namespace ecgcore
