#include "detect/shape_bank.hpp"

#include "core/dispatch.hpp"
#include "core/fast_math.hpp"

namespace ecgcore {
namespace {

constexpr float kSameShape = 0.85f;
constexpr float kFading = 1 - 1.0f / 48;
constexpr float kSlowestRate = 1.0f / 10;

}  // namespace

ShapeBank::Comparison ShapeBank::compare(const float* smooth) const {
  Comparison result;
  result.log_size = rough_log2(kernels<simd::DetectKernels>().compare(
      smooth, shapes_.data(), result.shape, result.correlations));
  result.closest =
      static_cast<int>(std::ranges::max_element(result.correlations) - result.correlations);
  return result;
}

void ShapeBank::align(const Tape& smooth, Candidate& candidate) const {
  if (candidate.shift != Candidate::kUnaligned || slots_[usual_].weight == 0) return;
  candidate.shift = kernels<simd::DetectKernels>().align(smooth.at(candidate.anchor),
                                                         &shapes_[usual_ * simd::kTemplateSize]);
  const Comparison aligned = compare(smooth.at(candidate.anchor + candidate.shift));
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
  kernels<simd::DetectKernels>().blend(beat.shape, rate, &shapes_[index * simd::kTemplateSize]);
  // The size follows faster than the shape, so that a change of gain costs few beats.
  const float quick_rate = std::max(rate, 0.25f * trust);
  slot.log_size += quick_rate * (beat.log_size - slot.log_size);
  slot.weight += trust;
  for (Slot& each : slots_) each.weight = each.weight > 1e-3f ? each.weight * kFading : each.weight;
  if (slot.weight > slots_[usual_].weight) usual_ = index;
  return {index, quick_rate};
}

}  // namespace ecgcore
