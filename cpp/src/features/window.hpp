#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include "core/aligned.hpp"
#include "core/dispatch.hpp"
#include "ecgcore/error.hpp"
#include "ecgcore/signal.hpp"
#include "simd/features.hpp"

namespace ecgcore::features {

inline constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

/// One window at a time, as padded doubles for the feature kernels.
class Window {
 public:
  /// Throws InputError if the window has fewer than `shortest` samples.
  explicit Window(std::int64_t shortest) : shortest_(shortest) {}

  double* read(SignalView samples) {
    if (samples.size < shortest_ || samples.size > std::numeric_limits<std::int32_t>::max()) {
      throw InputError("a window has " + std::to_string(samples.size) + " samples, but " +
                       std::to_string(shortest_) +
                       " to 2147483647 are needed; windows lie along the last axis");
    }
    values_.resize(samples.size + simd::kFeaturePadding);
    samples.read(0, samples.size, values_.data());
    std::fill_n(values_.data() + samples.size, simd::kFeaturePadding, 0.0);
    return values_.data();
  }

 private:
  std::int64_t shortest_;
  AlignedVector<double> values_;
};

}  // namespace ecgcore::features
