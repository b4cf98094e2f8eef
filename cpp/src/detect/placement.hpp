#pragma once

#include <cstdint>

#include "condition/conditioner.hpp"
#include "simd/detect.hpp"

namespace ecgcore {

/// The highest and the lowest point of a QRS complex, one of which gets the R mark.
struct Complex {
  Complex(const Trace& trace, std::int64_t anchor_index);

  float height() const { return extremes.high + extremes.low; }

  std::int64_t anchor;
  simd::Extremes extremes;
  float leaning;  // positive if the highest point is the more prominent
};

/// The input sample of the complex's highest point, or of its lowest unless `upright`.
std::int64_t place_peak(const Conditioner& conditioner, const Complex& complex, bool upright);

}  // namespace ecgcore
