#include "detect/shape_bank.hpp"

#include "core/dispatch.hpp"
#include "core/fast_math.hpp"

namespace ecgcore {
namespace {

constexpr float kSameShape = 0.85f;
constexpr float kFading = 1 - 1.0f / 48;
constexpr float kSlowestRate = 1.0f / 10;

template <class Correlate>
ShapeBank::Comparison comparison(const simd::Shape& shape, Correlate correlate) {
  ShapeBank::Comparison result{shape, {}, 0, 0};
  correlate(result.correlations);
  result.log_size = rough_log2(shape.length);
  const float* c = result.correlations;
  static_assert(simd::kTemplateSlots == 4);
  const bool in_second_half = std::max(c[2], c[3]) > std::max(c[0], c[1]);
  result.closest = in_second_half ? 2 + (c[3] > c[2]) : c[1] > c[0];
  return result;
}

}  // namespace

ShapeBank::Comparison ShapeBank::compare(const simd::Shape& shape) const {
  return comparison(shape, [&](float* correlations) {
    kernels<simd::DetectKernels>().correlate(shape, shapes_.data(), correlations);
  });
}

ShapeBank::Comparison ShapeBank::compare(const float* smooth, simd::Shape& shape) const {
  return comparison(shape, [&](float* correlations) {
    kernels<simd::DetectKernels>().compare(smooth, shapes_.data(), shape, correlations);
  });
}

void ShapeBank::align(const Tape& smooth, Candidate& candidate) const {
  if (candidate.shift != Candidate::kUnaligned || slots_[usual_].weight == 0) return;
  candidate.shift = kernels<simd::DetectKernels>().align(smooth.at(candidate.anchor),
                                                         &shapes_[usual_ * simd::kTemplateSize]);
  simd::Shape shape;
  const Comparison aligned = compare(smooth.at(candidate.anchor + candidate.shift), shape);
  candidate.likeness = aligned.correlations[usual_];
  candidate.log_gain =
      aligned.log_size + rough_log2(std::max(candidate.likeness, 0.05f)) - slots_[usual_].log_size;
}

ShapeBank::Lesson ShapeBank::learn(const Comparison& beat, float trust) {
  int index = beat.closest;
  if (beat.correlations[usual_] > std::max(kSameShape, beat.likeness() - 0.03f)) {
    index = usual_;  // keeps near copies of the usual shape from sharing out its weight
  } else if (beat.likeness() <= kSameShape) {
    index = static_cast<int>(std::ranges::min_element(slots_, {}, &Slot::weight) - slots_.begin());
    slots_[index] = {};
  }
  Slot& slot = slots_[index];
  const float rate = std::max(trust / (slot.weight + trust), kSlowestRate * trust);
  // Both shapes have length 1, so their correlation gives how far the blend's square falls short of
  // 1. That is little, and a series does for the inverse root.
  const float lack = 2 * rate * (1 - rate) * (1 - beat.correlations[index]);
  const float scale = 1 + lack * (0.5f + lack * 0.39f);
  kernels<simd::DetectKernels>().blend(beat.shape, rate * scale, (1 - rate) * scale,
                                       &shapes_[index * simd::kTemplateSize]);
  // The size follows faster than the shape, so that a change of gain costs few beats.
  const float quick_rate = std::max(rate, 0.25f * trust);
  slot.log_size += quick_rate * (beat.log_size - slot.log_size);
  slot.weight += trust;
  for (Slot& each : slots_) each.weight = each.weight > 1e-3f ? each.weight * kFading : each.weight;
  if (slot.weight > slots_[usual_].weight) usual_ = index;
  return {index, quick_rate};
}

}  // namespace ecgcore
