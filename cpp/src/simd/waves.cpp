#include "simd/waves.hpp"

#include "simd/math.hpp"
#include "simd/shuffle.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

constexpr int kQrsReach = 16;
constexpr int kQrsBegin = kShapeBefore - kQrsReach, kQrsEnd = kShapeBefore + kQrsReach;
constexpr int kQrsVectors = 2 * kQrsReach / kFloatLanes;
constexpr int kBegin = kShapePadding, kEnd = kShapeSize - kShapePadding;

// Beats count for nothing below the first correlation of their QRS complexes, fully above the
// second.
constexpr float kUnlike = 0.7f, kAlike = 0.9f;

ECGCORE_INLINE Floats visibility(Floats ticks, TickRange range) {
  return clamp(min(ticks - (range.first - 1), (range.last + 1) - ticks), 0, 1);
}

// Summed with slopes, these weights give the height at 0 over that at about `reach` to each side.
ECGCORE_INLINE Floats height_weights(Floats places, float reach, float most) {
  return clamp(-places, -1, 1) * clamp(reach - abs(places), 0, most);
}

// The slopes at index `i` of the shape around x[0], and on.
ECGCORE_INLINE Floats slopes_at(const float* x, int i, TickRange visible) {
  const float* here = x + 2 * (i - kShapeBefore);
  const Floats slopes = shuffle<even_lanes>(
      load(here + 1) - load(here - 1), load(here + kFloatLanes + 1) - load(here + kFloatLanes - 1));
  const int tick = i - kShapeBefore;
  const bool whole = tick < 0 ? visible.first <= tick : visible.last >= tick + kFloatLanes - 1;
  return whole ? slopes : slopes * visibility(ramp(tick), visible);
}

ECGCORE_INLINE void take_shape(const float* x, TickRange visible, int slot, RecentShapes& recent,
                               BeatShape& out) {
  Floats qrs[kQrsVectors], steepest{}, height{};
#pragma GCC unroll 8
  for (int v = 0; v < kQrsVectors; ++v) {
    qrs[v] = slopes_at(x, kQrsBegin + v * kFloatLanes, visible);
    steepest = max(steepest, abs(qrs[v]));
    height += qrs[v] * height_weights(ramp(v * kFloatLanes - kQrsReach), 10, 5);
  }
  const float largest = max_lane(steepest);
  out.flat = !(largest > 1e-30f);
  const float gain = out.flat ? 0 : __builtin_copysignf(1 / largest, sum_lanes(height));

  Floats energy{}, unrest{};
#pragma GCC unroll 64
  for (int i = kBegin; i < kEnd; i += kFloatLanes) {
    const bool in_qrs = i >= kQrsBegin && i < kQrsEnd;
    const Floats raw = in_qrs ? qrs[(i - kQrsBegin) / kFloatLanes] : slopes_at(x, i, visible);
    const Floats slopes = clamp(raw * gain, -4, 4);
    store(out.own + i, slopes);
    store(recent.slopes[slot] + i, slopes);
    if (in_qrs) {
      energy += slopes * slopes;
    } else {
      unrest += abs(slopes);
    }
  }
  const Floats sums = sum_each<2>([&](int i) { return i == 0 ? energy : unrest; });
  recent.inverse_norms[slot] = out.flat ? 0 : 1 / __builtin_sqrtf(sums[0]);
  recent.unrest[slot] = sums[1];
}

// Weighs each recent shape by how like the one in `slot` it is, and how calm. Returns the total.
ECGCORE_INLINE float weigh(const RecentShapes& recent, int slot, float* weights) {
  constexpr int kGroup = kFloatLanes < RecentShapes::kCount ? kFloatLanes : RecentShapes::kCount;
  Floats total{};
  for (int first = 0; first < RecentShapes::kCount; first += kGroup) {
    const Floats overlaps = sum_each<kGroup>([&](int k) {
      return products<2 * kQrsReach>(recent.slopes[slot] + kQrsBegin,
                                     recent.slopes[first + k] + kQrsBegin);
    });
    const Floats correlation =
        overlaps * load(recent.inverse_norms + first) * recent.inverse_norms[slot];
    const Floats likeness = clamp((correlation - kUnlike) * (1 / (kAlike - kUnlike)), 0, 1);
    const Floats calmness =
        min((recent.unrest[slot] + 0.01f) / (load(recent.unrest + first) + 0.01f), 1.5f);
    const Floats weight = likeness * calmness * calmness;
    store(weights + first, weight);
    total += weight;
  }
  return sum_lanes(total);
}

void shape(const float* x, TickRange visible, int slot, RecentShapes& recent, BeatShape& out) {
  take_shape(x, visible, slot, recent, out);

  float weights[16];
  out.own_share = 1 / max(weigh(recent, slot, weights), 1.0f);
  Floats shares[RecentShapes::kCount];
#pragma GCC unroll 8
  for (int k = 0; k < RecentShapes::kCount; ++k) shares[k] = splat(weights[k]) * out.own_share;
#pragma GCC unroll 13
  for (int i = kBegin; i < kEnd; i += kFloatLanes) {
    Floats sum = shares[0] * load(recent.slopes[0] + i);
#pragma GCC unroll 8
    for (int k = 1; k < RecentShapes::kCount; ++k) sum += shares[k] * load(recent.slopes[k] + i);
    store(out.average + i, sum);
  }
#pragma GCC unroll 4
  for (int i = 0; i < kShapePadding; i += kFloatLanes) {
    store(out.own + i, Floats{});
    store(out.own + kEnd + i, Floats{});
    store(out.average + i, Floats{});
    store(out.average + kEnd + i, Floats{});
  }
}

// Sums of kStride slopes from `fraction` of a tick past x[0], x[kStride], and so on.
template <int kStride>
ECGCORE_INLINE Floats sample(const float* x, float fraction) {
  if constexpr (kStride == 1) {
    return load(x) + fraction * (load(x + 1) - load(x));
  } else {
    const Floats a = load(x), b = load(x + kFloatLanes), even = shuffle<even_lanes>(a, b);
    return even + shuffle<odd_lanes>(a, b) + fraction * (load_every<2>(x + 2) - even);
  }
}

template <int kIndex>
ECGCORE_INLINE WindowSummary window(const BeatShape& shape, const WindowPlace& place, float* out) {
  constexpr WindowLayout kLayout = kWindowLayouts[kIndex];
  constexpr int kVectors = kLayout.count / kFloatLanes, kStride = kLayout.stride;
  const float origin = place.anchor + kLayout.start;
  const int first = static_cast<int>(origin + kShapeBefore);
  const float fraction = origin + kShapeBefore - first;
  const TickRange visible{place.visible.first - origin, place.visible.last - origin};

  Floats slopes[kVectors], residuals[kVectors], size{}, drift{}, residual{}, height{};
#pragma GCC unroll 16
  for (int v = 0; v < kVectors; ++v) {
    const int at = first + v * kFloatLanes * kStride;
    const Floats shown = visibility(ramp(v * kFloatLanes) * float{kStride}, visible);
    slopes[v] = shown * sample<kStride>(shape.average + at, fraction);
    residuals[v] = shown * sample<kStride>(shape.own + at, fraction) - slopes[v];
    residual += abs(residuals[v]);
    size += abs(slopes[v]);
    drift += slopes[v];
    if constexpr (kLayout.upright) {
      height += slopes[v] * height_weights(ramp(v * kFloatLanes - kLayout.count / 2), 7, 4);
    }
  }
  const Floats parts[] = {size, drift, residual, height};
  const Floats sums = sum_each<4>([&](int i) { return parts[i]; });

  constexpr float kLastTick = (kLayout.count - 1) * kStride;
  const float ticks = max(min(visible.last, kLastTick) - max(visible.first, 0.0f), 0.0f) + kStride;
  const float total = sums[0] + 5e-4f * ticks, share = 1 / total;
  const float sign = kLayout.upright ? __builtin_copysignf(1, sums[3]) : 1;
  const float gain = sign * share * ticks * (1.0f / kStride);
  // The limits let small waves count beside large ones.
#pragma GCC unroll 16
  for (int v = 0; v < kVectors; ++v) {
    store(out + v * kFloatLanes, clamp(slopes[v] * gain, -3, 3));
    store(out + kLayout.count + v * kFloatLanes, clamp(residuals[v] * gain, -2, 2));
  }
  return {total / ticks, sign * sums[1] * share, sums[2] * share, sign};
}

template <int kIndex>
void windows(const BeatShape* shapes, const WindowPlace* places, int count, float* rows, int stride,
             WindowSummary* summaries) {
  for (int i = 0; i < count; ++i) {
    summaries[i] = window<kIndex>(shapes[i], places[i], rows + i * stride);
  }
}

// exp(scale * v) with straight lines between the powers of two. That is within 3 %, which moves a
// heat map's mean by a few hundredths of a bin.
ECGCORE_INLINE Floats rough_exponential(Floats v, float scale) {
  return (Floats) __builtin_convertvector(v * (scale * 1.442695f * 0x1p23f) + 126.957f * 0x1p23f,
                                          Ints);
}

template <bool kSharpen>
ECGCORE_INLINE void decode_group(const float* logits, int count, float sharpness, float* bins,
                                 float* present) {
  constexpr int kVectors = kHeatBins / kFloatLanes;
  Floats masses[kFloatLanes], sharp_masses[kFloatLanes], moments[kFloatLanes];
  float absent[kFloatLanes];
  for (int map = 0; map < count; ++map, logits += kHeatBins) {
    Floats mass{}, sharp_mass{}, moment{};
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) {
      const Ints is_place = lane_indices() + v * kFloatLanes < kHeatBins - 1;
      const Floats heat = clamp(load(logits + v * kFloatLanes), -25, 25);
      const Floats plain = is_place ? rough_exponential(heat, 1) : Floats{};
      const Floats sharp = !kSharpen ? plain : is_place ? rough_exponential(heat, sharpness) : 0;
      mass = v == 0 ? plain : mass + plain;
      sharp_mass = v == 0 ? sharp : sharp_mass + sharp;
      moment += sharp * ramp(v * kFloatLanes);
    }
    masses[map] = mass;
    if constexpr (kSharpen) sharp_masses[map] = sharp_mass;
    moments[map] = moment;
    absent[map] = logits[kHeatBins - 1];
  }
  for (int map = count; map < kFloatLanes; ++map) {
    masses[map] = sharp_masses[map] = moments[map] = splat(1.0f);
    absent[map] = 0;
  }
  const Floats mass = sum_each([&](int map) { return masses[map]; });
  const Floats sharp_mass = kSharpen ? sum_each([&](int map) { return sharp_masses[map]; }) : mass;
  store(bins, sum_each([&](int map) { return moments[map]; }) / sharp_mass);
  store(present, mass / (mass + rough_exponential(clamp(load(absent), -25, 25), 1)));
}

void decode(const float* logits, int count, float sharpness, float* bins, float* present) {
  for (int i = 0; i < count; i += kFloatLanes, logits += kFloatLanes * kHeatBins) {
    const int group = min(count - i, kFloatLanes);
    if (sharpness == 1) {
      decode_group<false>(logits, group, sharpness, bins + i, present + i);
    } else {
      decode_group<true>(logits, group, sharpness, bins + i, present + i);
    }
  }
}

}  // namespace

const WaveKernels WaveKernels::ECGCORE_TARGET{
    simd::shape,
    {simd::windows<0>, simd::windows<1>, simd::windows<2>, simd::windows<3>, simd::windows<4>},
    simd::decode};

}  // namespace ecgcore::simd
