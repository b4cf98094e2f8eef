#include "ecgcore/features.hpp"
#include "features/window.hpp"

namespace ecgcore::features {
namespace {

// Levinson's step from a model of `order` coefficients to one of order + 1.
void raise_order(double* a, int order, double reflection) {
  for (int i = 0, j = order - 1; i <= j; ++i, --j) {
    const double low = a[i], high = a[j];
    a[i] = low - reflection * high;
    a[j] = high - reflection * low;
  }
  a[order] = reflection;
}

void burg(double* x, std::int64_t size, int order, AlignedVector<double>& backward, double* a) {
  const auto& kernel = kernels<simd::FeatureKernels>();
  backward.resize(size + simd::kFeaturePadding);
  std::copy_n(x, backward.size(), backward.data());
  double reflection = 0;
  for (int m = 0; m < order; ++m) {
    reflection = kernel.burg_stage(x, backward.data(), size - m - 1, reflection);
    raise_order(a, m, reflection);
  }
}

void yule_walker(const double* x, std::int64_t size, int order, AlignedVector<double>& covariance,
                 double* a) {
  const auto& kernel = kernels<simd::FeatureKernels>();
  covariance.resize(order + 1);
  for (int lag = 0; lag <= order; ++lag) covariance[lag] = kernel.dot(x, x + lag, size - lag);
  double error = covariance[0];
  for (int m = 0; m < order; ++m) {
    double unexplained = covariance[m + 1];
    for (int i = 0; i < m; ++i) unexplained -= a[i] * covariance[m - i];
    const double reflection = error <= 0 ? 0 : unexplained / error;
    raise_order(a, m, reflection);
    error *= 1 - reflection * reflection;
  }
}

}  // namespace

void ar(Windows windows, int order, ArMethod method, double* out) {
  if (order < 1) throw InputError("the order of an AR model must be 1 or more");
  Window window(std::int64_t{order} + 1);
  AlignedVector<double> scratch;
  for (const SignalView& samples : windows) {
    double* x = window.read(samples);
    kernels<simd::FeatureKernels>().centre(x, samples.size);
    if (method == ArMethod::kBurg) {
      burg(x, samples.size, order, scratch, out);
    } else {
      yule_walker(x, samples.size, order, scratch, out);
    }
    out += order;
  }
}

}  // namespace ecgcore::features
