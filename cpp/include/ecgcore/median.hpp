#pragma once

#include <cstdint>

#include "ecgcore/signal.hpp"

namespace ecgcore {

/// The median of the `width` samples (odd) around each sample, with mirrored ends, into `out`
/// (x.size values, apart from x). Throws InputError if a sample is not finite.
void running_median(SignalView x, std::int64_t width, double* out);

}  // namespace ecgcore
