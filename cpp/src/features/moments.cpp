#include "ecgcore/features.hpp"
#include "features/window.hpp"

namespace ecgcore::features {

void moments(Windows windows, double* out) {
  const auto& kernel = kernels<simd::FeatureKernels>();
  Window window(1);
  for (const SignalView& samples : windows) {
    double* x = window.read(samples);
    const auto size = static_cast<double>(samples.size);
    const double mean = kernel.centre(x, samples.size);
    double sums[3];
    kernel.power_sums(x, samples.size, sums);
    const double variance = sums[0] / size;
    out[0] = std::isfinite(mean) ? mean : kUndefined;
    out[1] = variance;
    out[2] = sums[1] / size / (variance * std::sqrt(variance));
    out[3] = sums[2] / size / (variance * variance) - 3;
    out += kMomentCount;
  }
}

}  // namespace ecgcore::features
