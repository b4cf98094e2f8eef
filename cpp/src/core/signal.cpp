#include "ecgcore/signal.hpp"

#include <cstdio>

#include "core/dispatch.hpp"
#include "ecgcore/error.hpp"
#include "simd/convert.hpp"

namespace ecgcore {

double SignalView::operator[](std::int64_t index) const {
  double value;
  read(index, 1, &value);
  return value;
}

void SignalView::read(std::int64_t first, std::int64_t count, double* out) const {
  kernels<simd::ConvertKernels>().to_double[static_cast<int>(type)](
      static_cast<const char*>(data) + first * stride, stride, count, out);
}

bool SignalView::read(std::int64_t first, std::int64_t count, float* out, double offset) const {
  return kernels<simd::ConvertKernels>().to_float[static_cast<int>(type)](
      static_cast<const char*>(data) + first * stride, stride, count, offset, out);
}

void check_sample_rate(double fs) {
  if (fs >= kMinSampleRate && fs <= kMaxSampleRate) return;
  char message[200];
  std::snprintf(message, sizeof message,
                "fs is %g, but an ECG needs %g to %g Hz; give the rate in samples per second%s", fs,
                kMinSampleRate, kMaxSampleRate,
                fs > 0 && fs < 1 ? ", not the time between samples" : "");
  throw InputError(message);
}

}  // namespace ecgcore
