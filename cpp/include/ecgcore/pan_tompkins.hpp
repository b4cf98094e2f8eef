// The detector of Mastoi 2024, and its cancellation by local maxima and minima difference (LMMD).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "ecgcore/signal.hpp"

namespace ecgcore::papers {

/// Midway between the two clusters of least squared error; the value itself if all are equal.
/// Throws InputError unless there are values and all are finite.
double kmeans_threshold(std::vector<double> values);

struct Extrema {
  std::vector<std::int64_t> maxima, minima;
};

/// Cancels the adjacent maximum and minimum of least difference until all differences exceed the
/// threshold, which by default is kmeans_threshold of the differences at which pairs cancel. The
/// end samples take part but are not returned. Throws InputError if a sample is not finite.
Extrema lmmd(SignalView x, std::optional<double> threshold = {});

struct PanTompkinsOptions {
  bool search_back = true;
  bool reject_t_waves = true;
};

/// Ascending R peaks. Samples that are not finite are gaps.
std::vector<std::int64_t> pan_tompkins_lmmd(SignalView signal, double fs,
                                            const PanTompkinsOptions& options = {});

}  // namespace ecgcore::papers
