// The samples around R peaks. A window runs from r - before up to, but not including, r + after.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ecgcore/signal.hpp"

namespace ecgcore::features {

/// Writes one window per beat. The first and last samples stand in for what lies outside the
/// signal.
void beat_windows(SignalView signal, std::span<const std::int64_t> r, std::int64_t before,
                  std::int64_t after, double* out);

/// The mean of the windows that are whole and finite; NaN if there is none.
std::vector<double> mean_window(SignalView signal, std::span<const std::int64_t> r,
                                std::int64_t before, std::int64_t after);

}  // namespace ecgcore::features
