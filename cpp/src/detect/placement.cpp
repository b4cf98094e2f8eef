#include "detect/placement.hpp"

#include "core/dispatch.hpp"
#include "core/fast_math.hpp"

namespace ecgcore {
namespace {

// Low-pass filtering moves a lopsided peak by up to this many samples.
constexpr int kSmoothingShift = 2;

// Above this share of the complex's height, hum or muscle noise would move the peak more than that.
constexpr float kQuietRipple = 0.05f;

constexpr float kClearLeaning = 0.5f;

// To the largest of sign × x nearby. It counts and does not branch, since the answer is hard to foresee.
int shift_to_peak(const float* x, float sign) {
  float highest = sign * x[0];
  for (int i = -kSmoothingShift; i <= kSmoothingShift; ++i) highest = std::max(highest, sign * x[i]);
  unsigned found = 1u << 2 * kSmoothingShift;
  for (int i = 0; i < 2 * kSmoothingShift; ++i) {
    found |= unsigned{sign * x[i - kSmoothingShift] >= highest} << i;
  }
  return std::countr_zero(found) - kSmoothingShift;
}

// Where the parabola through x[-1], x[0] and x[1] turns.
float vertex(const float* x) {
  const float bend = (x[0] - x[-1]) + (x[0] - x[1]);
  return bend == 0 ? 0 : std::clamp(0.5f * (x[1] - x[-1]) / bend, -0.5f, 0.5f);
}

float height_of(const simd::Extremes& complex) { return complex.high + complex.low; }

// Positive if the highest point is the more prominent: the larger deflection wins, and the sharper
// where they are alike.
float leaning_of(const simd::Extremes& complex) {
  const float least = 0.03f * height_of(complex);
  const auto log_ratio = [&](float a, float b) {
    return rough_log2(std::abs(a) + least) - rough_log2(std::abs(b) + least);
  };
  return log_ratio(complex.high, complex.low) +
         0.5f * log_ratio(complex.high_curvature, complex.low_curvature);
}

// The input sample of the complex's highest point, or of its lowest unless `upright`.
std::int64_t place_peak(const Conditioner& conditioner, std::int64_t anchor,
                        const simd::Extremes& complex, bool upright) {
  const Trace& trace = conditioner.trace();
  std::int64_t index = anchor + (upright ? complex.high_offset : complex.low_offset);
  const float* x = trace.smooth.at(index);
  if (complex.ripple < kQuietRipple * height_of(complex)) {
    index += shift_to_peak(trace.wide.at(index), upright ? 1 : -1);
    x = trace.wide.at(index);
  }

  // The anchor is clear of gaps and of the recording's ends, but the peak may not be.
  const GapLog& gaps = conditioner.gaps();
  const auto at_anchor = static_cast<std::int64_t>(anchor * trace.step);
  const SampleRange signal = gaps.signal_around(at_anchor, conditioner.samples_pushed());
  const double place = (static_cast<double>(index) + vertex(x)) * trace.step;
  std::int64_t sample =
      std::clamp(static_cast<std::int64_t>(place + 0.5), signal.begin, signal.end - 1);
  while (sample > signal.begin && gaps.is_missing(sample)) --sample;
  return sample;
}

}  // namespace

bool Placer::is_upright(const simd::Extremes& complex, ShapeBank::Lesson shape) {
  const float leaning = leaning_of(complex);
  float& habit = habits_[shape.slot];
  habit += shape.rate * (leaning - habit);
  return (std::abs(leaning) > kClearLeaning ? leaning : habit) > 0;
}

void Placer::place(const Conditioner& conditioner, std::span<const Judge::Verdict> beats,
                   Mark* marks) {
  // Each step is a loop of its own, so that the processor works on several beats at once.
  const Trace& trace = conditioner.trace();
  const int count = static_cast<int>(beats.size());
  if (count == 0) return;
  const std::int64_t origin = beats[0].anchor;
  int anchors[kBatch];
  simd::Extremes complexes[kBatch];
  bool upright[kBatch];
  for (int i = 0; i < count; ++i) anchors[i] = static_cast<int>(beats[i].anchor - origin);
  kernels<simd::DetectKernels>().extremes(trace.smooth.at(origin), trace.wide.at(origin), anchors,
                                          count, complexes);
  for (int i = 0; i < count; ++i) upright[i] = is_upright(complexes[i], beats[i].shape);
  for (int i = 0; i < count; ++i) {
    marks[i] = {place_peak(conditioner, beats[i].anchor, complexes[i], upright[i]),
                height_of(complexes[i])};
  }
}

}  // namespace ecgcore
