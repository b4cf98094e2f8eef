#pragma once

#include "ecgcore/signal.hpp"

namespace ecgcore {

/// Maps the least finite sample to -1 and the greatest to 1, into `out` (x.size values). A flat
/// signal becomes 0, and a sample that is not finite becomes NaN.
void normalize(SignalView x, double* out);

}  // namespace ecgcore
