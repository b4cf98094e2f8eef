#include "simd/waves.hpp"

#include "simd/math.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

constexpr int kQrsReach = 16;
constexpr int kQrsBegin = kShapeBefore - kQrsReach, kQrsEnd = kShapeBefore + kQrsReach;
constexpr int kBegin = kShapePadding, kEnd = kShapeSize - kShapePadding;

ECGCORE_INLINE Floats visibility(Floats ticks, TickRange range) {
  return clamp(min(ticks - range.first, range.last - ticks) + 1.0f, 0, 1);
}

// Close to linear up to 1 and never beyond 3, so that small waves count beside large ones.
ECGCORE_INLINE Floats compress(Floats v) { return 3.0f * v / (abs(v) + 2.0f); }

ShapeNorms shape(const float* x, TickRange visible, float* out) {
  for (int i = kBegin; i < kEnd; i += kFloatLanes) {
    const float* here = x + 2 * (i - kShapeBefore);
    const Floats slope = load_even(here + 1) - load_even(here - 1);
    store(out + i, slope * visibility(ramp(i - kShapeBefore), visible));
  }
  Floats steepest{}, height{};
  for (int i = kQrsBegin; i < kQrsEnd; i += kFloatLanes) {
    const Floats ticks = ramp(i - kShapeBefore);
    steepest = max(steepest, abs(load(out + i)));
    height -= load(out + i) * clamp(ticks, -1, 1) * clamp(10.0f - abs(ticks), 0, 5);
  }
  const float largest = max_lane(steepest);
  const float gain = largest > 1e-30f ? (sum_lanes(height) < 0 ? -1 : 1) / largest : 0;

  Floats qrs{}, rest{};
  for (int i = kBegin; i < kEnd; i += kFloatLanes) {
    const Floats slope = clamp(load(out + i) * gain, -4, 4);
    store(out + i, slope);
    if (i >= kQrsBegin && i < kQrsEnd) {
      qrs += slope * slope;
    } else {
      rest += abs(slope);
    }
  }
  return {__builtin_sqrtf(sum_lanes(qrs)), sum_lanes(rest)};
}

void compare(const float* own, const float* shapes, float* products) {
  for (int k = 0; k < kShapeHistory; ++k) {
    Floats sum{};
    for (int i = kQrsBegin; i < kQrsEnd; i += kFloatLanes) {
      sum += load(own + i) * load(shapes + k * kShapeSize + i);
    }
    products[k] = sum_lanes(sum);
  }
}

void blend(const float* __restrict shapes, const float* __restrict weights, float* __restrict out) {
  for (int i = 0; i < kShapeSize; i += kFloatLanes) {
    Floats sum{};
    for (int k = 0; k < kShapeHistory; ++k) sum += weights[k] * load(shapes + k * kShapeSize + i);
    store(out + i, sum);
  }
}

// Slopes `fraction` of a tick past x[0], x[stride], and so on.
ECGCORE_INLINE Floats sample(const float* x, int stride, float fraction) {
  if (stride == 1) return load(x) + fraction * (load(x + 1) - load(x));
  const float t = fraction / 4;
  return (0.25f - t) * load_even(x - 1) + (0.5f - t) * load_even(x) +
         (0.25f + t) * load_even(x + 1) + t * load_even(x + 2);
}

WindowSummary window(const float* own, const float* average, const ShapeWindow& w, float* out) {
  constexpr int kMostVectors = 64 / kFloatLanes;
  const int vectors = w.count / kFloatLanes;
  const int first = static_cast<int>(w.origin + kShapeBefore);
  const float fraction = w.origin + kShapeBefore - first;

  Floats shown[kMostVectors], slopes[kMostVectors], residuals[kMostVectors];
  Floats shown_sum{}, slope_sum{};
  for (int v = 0; v < vectors; ++v) {
    const int at = first + v * kFloatLanes * w.stride;
    shown[v] = visibility(w.origin + ramp(v * kFloatLanes) * (1.0f * w.stride), w.visible);
    slopes[v] = shown[v] * sample(average + at, w.stride, fraction);
    residuals[v] = shown[v] * sample(own + at, w.stride, fraction) - slopes[v];
    shown_sum += shown[v];
    slope_sum += slopes[v];
  }
  const float share = 1 / (sum_lanes(shown_sum) + 1e-3f);
  const float drift = sum_lanes(slope_sum) * share;

  Floats size_sum{}, residual_sum{}, height{};
  for (int v = 0; v < vectors; ++v) {
    const Floats from_middle = ramp(v * kFloatLanes - w.count / 2);
    slopes[v] -= drift * shown[v];
    size_sum += abs(slopes[v]);
    residual_sum += abs(residuals[v]);
    height -= slopes[v] * clamp(from_middle, -1, 1) * clamp(7.0f - abs(from_middle), 0, 4);
  }
  const float size = sum_lanes(size_sum) * share + 5e-4f;
  const float sign = w.upright && sum_lanes(height) < 0 ? -1 : 1;
  const float gain = sign / size;
  for (int v = 0; v < vectors; ++v) {
    store(out + v * kFloatLanes, compress(slopes[v] * gain));
    store(out + w.count + v * kFloatLanes, compress(residuals[v] * gain));
  }
  return {size, drift * gain, sum_lanes(residual_sum) * share * gain * sign, sign};
}

void decode(const float* logits, int count, float sharpness, HeatSummary* out) {
  constexpr int kVectors = kHeatBins / kFloatLanes;
  for (int map = 0; map < count; ++map, logits += kHeatBins) {
    Floats places[kVectors], highest = splat(-1e30f);
    for (int v = 0; v < kVectors; ++v) {
      const Ints is_place = lane_indices() + v * kFloatLanes < kHeatBins - 1;
      places[v] = is_place ? load(logits + v * kFloatLanes) : splat(-1e30f);
      highest = max(highest, places[v]);
    }
    const float top = max_lane(highest);
    Floats mass{}, sharp_mass{}, moment{};
    for (int v = 0; v < kVectors; ++v) {
      const Floats sharp = exponential((places[v] - top) * sharpness);
      mass += exponential(places[v] - top);
      sharp_mass += sharp;
      moment += sharp * ramp(v * kFloatLanes);
    }
    const float absent = exponential(splat(min(logits[kHeatBins - 1] - top, 40.0f)))[0];
    const float present = sum_lanes(mass);
    out[map] = {sum_lanes(moment) / sum_lanes(sharp_mass), present / (present + absent)};
  }
}

}  // namespace

const WaveKernels WaveKernels::ECGCORE_TARGET{simd::shape, simd::compare, simd::blend, simd::window,
                                              simd::decode};

}  // namespace ecgcore::simd
