#pragma once

#include <cstdint>

#include "condition/conditioner.hpp"

namespace ecgcore {

struct Placement {
  std::int64_t sample;  // of the R peak, in the input
  float height;         // of the complex, from its lowest point to its highest
};

/// Marks the highest point (or the lowest, unless `upright`) of the complex at `anchor`.
Placement place_peak(const Conditioner& conditioner, std::int64_t anchor, bool upright);

}  // namespace ecgcore
