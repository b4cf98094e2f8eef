#pragma once

#include <cstdint>

#include "ecgcore/signal.hpp"

namespace ecgcore {

/// The largest `up` or `down`; the filter has twenty times as many taps.
inline constexpr std::int64_t kMaxResampleFactor = 100'000;

std::int64_t resampled_size(std::int64_t size, std::int64_t up, std::int64_t down);

/// Changes the rate by up / down with a polyphase Kaiser-windowed filter. Output i lies at input
/// i · down / up, and the end samples are held beyond the ends.
void resample(SignalView x, std::int64_t up, std::int64_t down, double* out);

}  // namespace ecgcore
