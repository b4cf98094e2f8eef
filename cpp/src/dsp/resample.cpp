#include "ecgcore/resample.hpp"

#include <algorithm>
#include <numeric>

#include "core/aligned.hpp"
#include "core/dispatch.hpp"
#include "dsp/require.hpp"
#include "dsp/samples.hpp"
#include "dsp/sinc.hpp"
#include "simd/fir.hpp"

namespace ecgcore {
namespace {

constexpr int kZeroCrossings = 10;  // on each side of the filter's centre
constexpr double kKaiserBeta = 5;

// Unscaled, for `position` from -1 to 1: the power series of the Bessel function I0.
double kaiser(double position) {
  const double quarter_square = kKaiserBeta * kKaiserBeta * (1 - position * position) / 4;
  double sum = 1;
  for (int k = 18; k > 0; --k) sum = 1 + sum * (quarter_square / (k * k));
  return sum;
}

// Row p weighs the inputs from `reach` before the one that lies p / up before the output.
AlignedVector<double> design_phases(std::int64_t up, std::int64_t slower, std::int64_t reach,
                                    std::int64_t width) {
  const double half = kZeroCrossings * slower;
  AlignedVector<double> taps(up * width, 0.0);
  for (std::int64_t phase = 0; phase < up; ++phase) {
    double* row = taps.data() + phase * width;
    for (std::int64_t k = 0; k < width; ++k) {
      const double t = (k - reach) * up - phase;
      if (std::abs(t) < half) row[k] = dsp::ideal_lowpass(1.0 / slower, t) * kaiser(t / half);
    }
    // With unequal gains, the phases would turn a constant offset into a tone.
    const double gain = std::accumulate(row, row + width, 0.0);
    for (std::int64_t k = 0; k < width; ++k) row[k] /= gain;
  }
  return taps;
}

void require_factors(std::int64_t up, std::int64_t down) {
  dsp::require(std::min(up, down) >= 1 && std::max(up, down) <= kMaxResampleFactor,
               "the rate changes by %.0f / %.0f; choose both from 1 to %.0f", up, down,
               kMaxResampleFactor);
}

}  // namespace

std::int64_t resampled_size(std::int64_t size, std::int64_t up, std::int64_t down) {
  require_factors(up, down);
  return (size * up + down - 1) / down;
}

void resample(SignalView x, std::int64_t up, std::int64_t down, double* out) {
  const std::int64_t size = resampled_size(x.size, up, down);
  if (up == down) return x.read(0, x.size, out);

  const std::int64_t slower = std::max(up, down), reach = kZeroCrossings * slower / up;
  const std::int64_t width = ((2 * reach + 1) / simd::kPhasePadding + 1) * simd::kPhasePadding;
  const AlignedVector<double> taps = design_phases(up, slower, reach, width);
  const simd::Polyphase filter{taps.data(), width, up, down};

  const std::int64_t block = dsp::kBlock * up / down + 1;
  AlignedVector<double> scratch(block * down / up + 1 + width);
  for (std::int64_t first = 0; first < size; first += block) {
    const std::int64_t count = std::min(block, size - first);
    const std::int64_t start = first * down / up, stop = (first + count - 1) * down / up;
    const double* in =
        dsp::block_of(x, start - reach, stop - start + width, scratch.data(), dsp::Ends::kHold);
    kernels<simd::FirKernels>().resample(filter, first * down % up, in, count, out + first);
  }
}

}  // namespace ecgcore
