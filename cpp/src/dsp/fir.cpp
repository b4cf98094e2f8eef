#include "ecgcore/fir.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/aligned.hpp"
#include "core/dispatch.hpp"
#include "dsp/require.hpp"
#include "dsp/samples.hpp"
#include "dsp/sinc.hpp"
#include "simd/fir.hpp"

namespace ecgcore {

using dsp::require;

std::vector<double> design_fir(double fs, double low, double high, std::int64_t count) {
  using std::numbers::pi;
  constexpr std::int64_t kMaxTaps = 10'000'000;
  dsp::require_rate(fs);
  require(low >= 0 && low < high && high <= fs / 2,
          "the band is %g to %g Hz; choose 0 <= low < high <= fs / 2, which is %g Hz", low, high,
          fs / 2);
  require(count >= 1 && count <= kMaxTaps, "length is %.0f; choose 1 to %.0f taps", count,
          kMaxTaps);
  const double lower = 2 * low / fs, upper = 2 * high / fs;
  require(upper < 1 || count % 2 == 1,
          "an even number of taps cannot pass fs / 2; choose a length of %.0f", count + 1);

  const double unit_gain_at = lower == 0 ? 0 : upper == 1 ? 1 : (lower + upper) / 2;
  const double half = (count - 1) / 2.0;
  std::vector<double> taps(count);
  double gain = 0;
  for (std::int64_t i = 0; i < count; ++i) {
    const double t = i - half;
    const double hamming = count == 1 ? 1 : 0.54 + 0.46 * std::cos(pi * t / half);
    taps[i] = hamming * (dsp::ideal_lowpass(upper, t) - dsp::ideal_lowpass(lower, t));
    gain += taps[i] * std::cos(pi * unit_gain_at * t);
  }
  for (double& tap : taps) tap /= gain;
  return taps;
}

void filter_fir(SignalView x, std::span<const double> taps, double* out) {
  require(!taps.empty(), "taps is empty; pass at least one, as design_fir returns");
  const std::vector<double> reversed(taps.rbegin(), taps.rend());
  const std::int64_t width = std::ssize(taps);
  AlignedVector<double> scratch(dsp::kBlock + width - 1);
  for (std::int64_t first = 0; first < x.size; first += dsp::kBlock) {
    const std::int64_t count = std::min(dsp::kBlock, x.size - first);
    const double* in = dsp::block_of(x, first - width / 2, count + width - 1, scratch.data());
    kernels<simd::FirKernels>().correlate(in, count, reversed.data(), width, out + first);
  }
}

}  // namespace ecgcore
