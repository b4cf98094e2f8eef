#include "ecgcore/iir.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <type_traits>

#include "core/dispatch.hpp"
#include "dsp/require.hpp"
#include "dsp/samples.hpp"
#include "simd/iir.hpp"

namespace ecgcore {
namespace {

using dsp::require;
using std::numbers::pi;

constexpr int kMaxOrder = 16;

// The bilinear transform of gain · s / (s² + damping · s + stiffness).
Biquad resonator(double gain, double damping, double stiffness) {
  const double a0 = 1 + damping + stiffness;
  return {gain / a0, 0, -gain / a0, 2 * (stiffness - 1) / a0, (1 - damping + stiffness) / a0};
}

// One pass of a cascade over a signal, block by block.
class Pass {
 public:
  // Starts as if the input had always been `level`.
  Pass(simd::IirKernels::Run kernel, std::span<const Biquad> sections, double level)
      : kernel_(kernel) {
    for (const auto& [b0, b1, b2, a1, a2] : sections) {
      const double settled = level * (b0 + b1 + b2) / (1 + a1 + a2);
      sections_.push_back({b0, b1, b2, a1, a2, level, level, settled, settled});
      level = settled;
    }
  }

  void run(const double* in, std::int64_t count, double* out) {
    kernel_(sections_.data(), static_cast<int>(sections_.size()), in, count, out);
    // In a flat stretch the state would otherwise circle for ever among subnormals, which are slow.
    for (simd::RunningBiquad& s : sections_) {
      if (std::abs(s.y1) + std::abs(s.y2) < 1e-300) s.y1 = s.y2 = 0;
    }
  }

  // Doubles are filtered straight into `out`, and floats by way of `scratch`.
  template <class Real>
  void run(SignalView x, std::int64_t first, std::int64_t count, double* scratch, Real* out) {
    const double* in = dsp::block_of(x, first, count, scratch);
    if constexpr (std::is_same_v<Real, double>) {
      run(in, count, out + first);
    } else {
      run(in, count, scratch);
      SignalView(scratch, count).read(0, count, out + first);
    }
  }

 private:
  simd::IirKernels::Run kernel_;
  std::vector<simd::RunningBiquad> sections_;
};

template <class Real>
void filter_both_ways(SignalView x, std::span<const Biquad> sections, Real* out) {
  require(!sections.empty(), "the filter has no sections; pass at least one");
  if (x.size == 0) return;
  const auto& iir = kernels<simd::IirKernels>();
  constexpr std::int64_t kBlock = 2 * dsp::kBlock;
  alignas(64) double scratch[kBlock];

  // Each end is continued by its point reflection, which keeps its level and slope.
  const std::int64_t pad = std::min<std::int64_t>(6 * std::ssize(sections) + 3, x.size - 1);
  const std::int64_t last = x.size - 1;
  std::vector<double> head(pad), tail(pad);
  for (std::int64_t i = 0; i < pad; ++i) {
    head[i] = 2 * x[0] - x[pad - i];
    tail[i] = 2 * x[last] - x[last - 1 - i];
  }

  Pass forwards(iir.forwards, sections, pad > 0 ? head.front() : x[0]);
  forwards.run(head.data(), pad, head.data());
  for (std::int64_t first = 0; first < x.size; first += kBlock) {
    forwards.run(x, first, std::min(kBlock, x.size - first), scratch, out);
  }
  forwards.run(tail.data(), pad, tail.data());

  Pass backwards(iir.backwards, sections, pad > 0 ? tail.back() : out[0]);
  backwards.run(tail.data(), pad, tail.data());
  for (std::int64_t first = last / kBlock * kBlock; first >= 0; first -= kBlock) {
    backwards.run(SignalView(out, x.size), first, std::min(kBlock, x.size - first), scratch, out);
  }

  // Whatever is not finite reaches the last value written, so good input is never scanned.
  if (!std::isfinite(out[0])) {
    dsp::require_finite(x);
    dsp::refuse("the filter's output overflows; scale x down, and use a stable filter");
  }
}

}  // namespace

Biquad design_notch(double fs, double freq, double q) {
  dsp::require_rate(fs);
  require(freq > 0 && freq < fs / 2,
          "freq is %g Hz, but a signal at %g Hz holds only 0 to %g Hz; choose between them", freq,
          fs, fs / 2);
  require(std::isfinite(q) && q > 2 * freq / fs,
          "q is %g, but the notch's width, freq / q, must fit below fs / 2; choose q above %g", q,
          2 * freq / fs);
  const double gain = 1 / (1 + std::tan(pi * freq / (q * fs)));
  const double middle = -2 * gain * std::cos(2 * pi * freq / fs);
  return {gain, middle, gain, middle, 2 * gain - 1};
}

std::vector<Biquad> design_bandpass(double fs, double low, double high, int order) {
  dsp::require_rate(fs);
  require(low > 0 && low < high && high < fs / 2,
          "the band is %g to %g Hz; choose 0 < low < high < fs / 2, which is %g Hz", low, high,
          fs / 2);
  require(order >= 1 && order <= kMaxOrder, "order is %g; choose 1 to %g", order, kMaxOrder);
  const double lower = std::tan(pi * low / fs), upper = std::tan(pi * high / fs);
  const double width = upper - lower, centre_squared = lower * upper;

  // Each pole p of the low-pass prototype becomes the two roots of s² - p · width · s + centre².
  std::vector<Biquad> sections;
  for (int k = 0; k < order / 2; ++k) {
    const auto half = std::polar(width / 2, pi / 2 + pi * (2 * k + 1) / (2 * order));
    const auto root = std::sqrt(half * half - centre_squared);
    for (const auto pole : {half + root, half - root}) {
      sections.push_back(resonator(width, -2 * pole.real(), std::norm(pole)));
    }
  }
  if (order % 2 == 1) sections.push_back(resonator(width, width, centre_squared));
  return sections;
}

void filter_zero_phase(SignalView x, std::span<const Biquad> sections, double* out) {
  filter_both_ways(x, sections, out);
}

void filter_zero_phase(SignalView x, std::span<const Biquad> sections, float* out) {
  filter_both_ways(x, sections, out);
}

}  // namespace ecgcore
