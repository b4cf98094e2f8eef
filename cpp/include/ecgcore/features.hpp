// Statistics of windows. Each function writes one result, or one row of results, per window; a
// window that holds NaN or infinity gives NaN.
#pragma once

#include <optional>
#include <span>

#include "ecgcore/signal.hpp"

namespace ecgcore::features {

using Windows = std::span<const SignalView>;

enum class ArMethod : std::uint8_t { kBurg, kYuleWalker };

/// Rows of `order` coefficients a, with x[n] ≈ a[0] x[n-1] + a[1] x[n-2] + ... about the mean.
void ar(Windows windows, int order, ArMethod method, double* out);

inline constexpr int kMomentCount = 4;

/// Rows of mean, variance, skewness and excess kurtosis, with no correction for bias.
void moments(Windows windows, double* out);

inline constexpr int kLongestTemplate = 32;

/// Templates are `order` samples long. The default tolerance is 0.2 SD of each window.
void sample_entropy(Windows windows, int order, std::optional<double> tolerance, double* out);
void approximate_entropy(Windows windows, int order, std::optional<double> tolerance, double* out);

/// Recurrence period density entropy, from 0 to 1. States are `order` samples, `delay` apart; the
/// default radius of the Euclidean ball is 0.2 SD of each window.
void recurrence_entropy(Windows windows, int order, int delay, std::optional<double> tolerance,
                        double* out);

}  // namespace ecgcore::features
