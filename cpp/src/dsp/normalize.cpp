#include "ecgcore/normalize.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"
#include "dsp/samples.hpp"
#include "simd/normalize.hpp"

namespace ecgcore {

void normalize(SignalView x, double* out) {
  const auto& kernel = kernels<simd::NormalizeKernels>();
  alignas(64) double scratch[dsp::kBlock];
  simd::Range range{HUGE_VAL, -HUGE_VAL};
  for (std::int64_t first = 0; first < x.size; first += dsp::kBlock) {
    const std::int64_t count = std::min(dsp::kBlock, x.size - first);
    range = kernel.widen(range, dsp::block_of(x, first, count, scratch), count);
  }
  for (std::int64_t first = 0; first < x.size; first += dsp::kBlock) {
    const std::int64_t count = std::min(dsp::kBlock, x.size - first);
    kernel.rescale(range, dsp::block_of(x, first, count, scratch), count, out + first);
  }
}

}  // namespace ecgcore
