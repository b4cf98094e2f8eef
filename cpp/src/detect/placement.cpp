#include "detect/placement.hpp"

#include "core/dispatch.hpp"
#include "core/fast_math.hpp"

namespace ecgcore {
namespace {

// Low-pass filtering moves a lopsided peak by up to this many samples.
constexpr int kSmoothingShift = 2;

// Above this share of the complex's height, hum or muscle noise would move the peak more than that.
constexpr float kQuietRipple = 0.05f;

// Where the parabola through x[-1], x[0] and x[1] turns.
float vertex(const float* x) {
  const float bend = (x[0] - x[-1]) + (x[0] - x[1]);
  return bend == 0 ? 0 : std::clamp(0.5f * (x[1] - x[-1]) / bend, -0.5f, 0.5f);
}

}  // namespace

Complex::Complex(const Trace& trace, std::int64_t anchor_index)
    : anchor(anchor_index),
      extremes(
          kernels<simd::DetectKernels>().extremes(trace.smooth.at(anchor), trace.wide.at(anchor))) {
  // The larger deflection wins, and the sharper where they are alike.
  const auto log_ratio = [&](float a, float b) {
    const float least = 0.03f * height();
    return rough_log2(std::abs(a) + least) - rough_log2(std::abs(b) + least);
  };
  const auto curvature = [&](int offset) {
    const float* x = trace.smooth.at(anchor + offset);
    return (x[0] - x[-simd::kCurvatureReach]) + (x[0] - x[simd::kCurvatureReach]);
  };
  leaning = log_ratio(extremes.high, extremes.low) +
            0.5f * log_ratio(curvature(extremes.high_offset), curvature(extremes.low_offset));
}

std::int64_t place_peak(const Conditioner& conditioner, const Complex& complex, bool upright) {
  const Trace& trace = conditioner.trace();
  const simd::Extremes& near = complex.extremes;
  std::int64_t index = complex.anchor + (upright ? near.high_offset : near.low_offset);
  const float* x = trace.smooth.at(index);
  if (near.ripple < kQuietRipple * complex.height()) {
    x = trace.wide.at(index);
    const float sign = upright ? 1 : -1;
    int best = -kSmoothingShift;
    for (int i = best + 1; i <= kSmoothingShift; ++i)
      best = sign * x[i] > sign * x[best] ? i : best;
    index += best;
    x += best;
  }

  // The anchor is clear of gaps and of the recording's ends, but the peak may not be.
  const GapLog& gaps = conditioner.gaps();
  const auto at_anchor = static_cast<std::int64_t>(complex.anchor * trace.step);
  const SampleRange signal = gaps.signal_around(at_anchor, conditioner.samples_pushed());
  const double place = (static_cast<double>(index) + vertex(x)) * trace.step;
  std::int64_t sample =
      std::clamp(static_cast<std::int64_t>(place + 0.5), signal.begin, signal.end - 1);
  while (sample > signal.begin && gaps.is_missing(sample)) --sample;
  return sample;
}

}  // namespace ecgcore
