#include "delineate/shape_history.hpp"

#include <algorithm>

#include "core/dispatch.hpp"

namespace ecgcore {
namespace {

using simd::kShapeHistory;

// A beat's waves keep this far from the R peaks on either side.
constexpr float kAfterPreviousR = trace_samples(0.12), kBeforeNextR = trace_samples(0.07);

// Beats count for nothing below the first correlation of their QRS complexes, fully above the
// second.
constexpr float kUnlike = 0.7f, kAlike = 0.9f;

simd::TickRange visible_range(const BeatSite& site) {
  float before = site.valid_before, after = site.valid_after;
  if (site.before > 0) {
    before = std::min(before, std::max(site.before - kAfterPreviousR, site.before / 2));
  }
  if (site.after > 0) after = std::min(after, std::max(site.after - kBeforeNextR, site.after / 2));
  return {-before / kTick, after / kTick};
}

}  // namespace

void ShapeHistory::add(const Trace& trace, const BeatSite& site, BeatShape& shape) {
  const auto& kernel = kernels<simd::WaveKernels>();
  if (site.before == 0) {
    norms_ = {};
    count_ = 0;
  }
  const std::uint32_t slot = count_++ % kShapeHistory;
  float* own = &shapes_[slot * simd::kShapeSize];
  shape.visible = visible_range(site);
  const auto norms = norms_[slot] = kernel.shape(trace.smooth.at(site.r), shape.visible, own);
  std::copy_n(own, simd::kShapeSize, shape.own.begin());
  shape.flat = norms.qrs == 0;

  std::array<float, kShapeHistory> weights;
  kernel.compare(own, shapes_.data(), weights.data());
  for (int k = 0; k < kShapeHistory; ++k) {
    const float correlation =
        norms_[k].qrs > 0 ? weights[k] / (norms.qrs * norms_[k].qrs + 1e-6f) : 0;
    const float likeness = std::clamp((correlation - kUnlike) / (kAlike - kUnlike), 0.0f, 1.0f);
    const float calmness = std::min((norms.rest + 0.01f) / (norms_[k].rest + 0.01f), 1.5f);
    weights[k] = likeness * calmness * calmness;
  }
  weights[slot] = 1;
  float total = 0;
  for (float weight : weights) total += weight;
  shape.own_share = 1 / total;
  for (float& weight : weights) weight *= shape.own_share;
  kernel.blend(shapes_.data(), weights.data(), shape.average.data());
}

}  // namespace ecgcore
