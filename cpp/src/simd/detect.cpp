#include "simd/detect.hpp"

#include "simd/shuffle.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

constexpr int kTemplateVectors = kTemplateSize / kFloatLanes;
constexpr int kSearchVectors = 2 * kSearchReach / kFloatLanes;

// Keeps divisions finite on a flat line; far below any signal that float can describe.
constexpr float kTiny = 1e-36f;

ECGCORE_INLINE Floats curvature(const float* x) {
  const Floats here = load(x);
  return (here - load(x - kCurvatureReach)) + (here - load(x + kCurvatureReach));
}

// Lane i is the largest of values(first + kWidth * i) and the kWidth - 1 after it.
template <int kWidth, class Values>
ECGCORE_INLINE Floats group_maxima(std::int64_t first, Values values) {
  if constexpr (kWidth == 1) {
    return values(first);
  } else {
    const Floats a = group_maxima<kWidth / 2>(first, values);
    const Floats b = group_maxima<kWidth / 2>(first + kWidth / 2 * kFloatLanes, values);
    return max(shuffle<even_lanes>(a, b), shuffle<odd_lanes>(a, b));
  }
}

void fine_envelope(const float* smooth, std::int64_t granules, float* out) {
  const auto size = [=](std::int64_t i) { return abs(curvature(smooth + i)); };
  for (std::int64_t g = 0; g < granules; g += kFloatLanes) {
    store(out + g, group_maxima<kGranule>(g * kGranule, size));
  }
}

void coarse_envelope(const float* fine, std::int64_t granules, float* out) {
  const auto value = [=](std::int64_t i) { return load(fine + i); };
  for (std::int64_t g = 0; g < granules; g += kFloatLanes) {
    store(out + g, group_maxima<kGranule>(g * kGranule, value));
  }
}

int find_peaks(const float* fine, int granules, int* out) {
  constexpr int kDwarfingReach = 12;
  constexpr float kSmallestShare = 0.12f;
  int count = 0;
  for (int g = 0; g < granules; g += kFloatLanes) {
    const float* e = fine + g;
    const Floats here = load(e);
    Floats nearby = here;
    for (int k = 3; k <= kDwarfingReach; ++k) nearby = max(nearby, max(load(e - k), load(e + k)));
    const Floats to_beat = max(max(load(e - 2), load(e - 1)), kSmallestShare * nearby);
    std::uint32_t peaks = bits(here > to_beat) & bits(here >= max(load(e + 1), load(e + 2)));
    for (; peaks != 0 && g + __builtin_ctz(peaks) < granules; peaks &= peaks - 1) {
      out[count++] = g + __builtin_ctz(peaks);
    }
  }
  return count;
}

Peak describe(const float* smooth, const float* wide, const float* fine, const float* coarse,
              float* features) {
  Peak peak;
  peak.amplitude = fine[0];
  Floats sizes[(kGranule + kFloatLanes - 1) / kFloatLanes];
  for (int i = 0; i < kGranule; i += kFloatLanes)
    sizes[i / kFloatLanes] = abs(curvature(smooth + i));
  peak.offset = index_of(sizes, peak.amplitude);
  const float* x = smooth + peak.offset;
  const float sign =
      __builtin_copysignf(1, (x[0] - x[-kCurvatureReach]) + (x[0] - x[kCurvatureReach]));
  const float amplitude = peak.amplitude + kTiny;

  // The wave itself, upright and squashed: densely within 128 ms, then sparsely from P to T.
  constexpr int kSparse = 16;
  Floats wave[(kTemplateSize + kSparse) / kFloatLanes];
  Floats sum{};
  for (int v = 0; v < kTemplateVectors; ++v) {
    wave[v] = load_even(x - kTemplateSize + 2 * v * kFloatLanes) - x[0];
    sum += wave[v];
  }
  static constexpr int kSparseOffsets[kSparse] = {-88, -76, -64, -56, -48, -40, 38,  46,
                                                  54,  62,  70,  78,  86,  96,  108, 120};
  for (int i = 0; i < kSparse; ++i) {
    wave[kTemplateVectors + i / kFloatLanes][i % kFloatLanes] = x[kSparseOffsets[i]] - x[0];
  }
  const float mean = sum_lanes(sum) * (1.0f / kTemplateSize);
  for (const Floats& values : wave) {
    const Floats centred = values - mean;
    store(features, centred * sign / (amplitude + 0.5f * abs(centred)));
    features += kFloatLanes;
  }

  // What the smoothing took away: a thin QRS has much of it, a P or T wave none, and noise all
  // over.
  const auto detail = [&](std::int64_t i) {
    return abs(load(wide + peak.offset + i) - load(x + i));
  };
  constexpr int kPooled = 4;
  for (int i = -kTemplateSize; i < kTemplateSize;
       i += kPooled * kFloatLanes, features += kFloatLanes) {
    const Floats size = group_maxima<kPooled>(i, detail);
    store(features, size / (size + 0.25f * amplitude));
  }

  // A float's bits are close to its scaled logarithm.
  const auto log_ratio = [&](Floats envelope) {
    const Ints difference =
        (Ints)(envelope + amplitude / (1 << -kLogSilence)) - (Ints)splat(amplitude);
    return __builtin_convertvector(difference, Floats) * (1.0f / (1 << 23));
  };
  Floats log_sum{};
  for (int i = -kFineReach; i < kFineReach; i += kFloatLanes, features += kFloatLanes) {
    const Floats envelope = load(fine + i);
    const Floats share = envelope / (envelope + amplitude);
    store(features, share);
    log_sum += log_ratio(envelope);
  }
  peak.log_floor = sum_lanes(log_sum) * (0.5f / kFineReach);
  for (int i = -kCoarseBefore; i <= kCoarseAfter; i += kFloatLanes, features += kFloatLanes) {
    const Floats envelope = load(coarse + i);
    store(features, envelope / (envelope + amplitude));
  }
  return peak;
}

ECGCORE_INLINE float store_normalised(const Floats (&shape)[kTemplateVectors], float* out) {
  Floats squares{};
  for (const Floats& values : shape) squares += values * values;
  const float length = __builtin_sqrtf(sum_lanes(squares) + kTiny);
  const float scale = 1 / length;
  for (int v = 0; v < kTemplateVectors; ++v) store(out + v * kFloatLanes, shape[v] * scale);
  return length;
}

float compare(const float* smooth, const float* known, float* shape, float* correlations) {
  Floats values[kTemplateVectors];
  for (int v = 0; v < kTemplateVectors; ++v) {
    const float* x = smooth - kTemplateSize + 2 * v * kFloatLanes;
    values[v] = shuffle<even_lanes>(curvature(x), curvature(x + kFloatLanes));
  }
  const float length = store_normalised(values, shape);
  const float scale = 1 / length;
  for (int slot = 0; slot < kTemplateSlots; ++slot, known += kTemplateSize) {
    Floats products{};
    for (int v = 0; v < kTemplateVectors; ++v)
      products += values[v] * load(known + v * kFloatLanes);
    correlations[slot] = sum_lanes(products) * scale;
  }
  return length;
}

void blend(const float* shape, float rate, float* known) {
  Floats values[kTemplateVectors];
  for (int v = 0; v < kTemplateVectors; ++v) {
    const Floats old = load(known + v * kFloatLanes);
    values[v] = old + rate * (load(shape + v * kFloatLanes) - old);
  }
  store_normalised(values, known);
}

int align(const float* smooth, const float* known) {
  constexpr int kReach = kTemplateSize + kSearchReach;
  alignas(64) float curved[2 * kReach];
  for (int i = 0; i < 2 * kReach; i += kFloatLanes)
    store(curved + i, curvature(smooth - kReach + i));
  Floats fits[kSearchVectors] = {};
  for (int k = 0; k < kTemplateSize; ++k) {
    for (int v = 0; v < kSearchVectors; ++v) {
      fits[v] += known[k] * load(curved + 2 * k + v * kFloatLanes);
    }
  }
  Floats best = fits[0];
  for (const Floats& fit : fits) best = max(best, fit);
  return index_of(fits, max_lane(best)) - kSearchReach;
}

Extremes extremes(const float* smooth, const float* wide) {
  Floats near[kSearchVectors];
  Floats sum{}, high = splat(-__builtin_inff()), low = -high, ripple{};
  for (int v = 0; v < kSearchVectors; ++v) {
    near[v] = load(smooth - kSearchReach + v * kFloatLanes) - smooth[0];
    high = max(high, near[v]);
    low = min(low, near[v]);
    sum += near[v];
  }
  for (int i = 0; i < kSearchReach; i += kFloatLanes) {
    sum += (load(smooth - 2 * kSearchReach + i) - smooth[0]) +
           (load(smooth + kSearchReach + i) - smooth[0]);
    const int before = i - 3 * kSearchReach;
    ripple = max(ripple, abs(load(wide + before) - load(smooth + before)));
  }
  const float mean = sum_lanes(sum) * (0.25f / kSearchReach);
  const float highest = max_lane(high), lowest = min_lane(low);
  return {index_of(near, highest) - kSearchReach, index_of(near, lowest) - kSearchReach,
          highest - mean, mean - lowest, max_lane(ripple)};
}

}  // namespace

const DetectKernels DetectKernels::ECGCORE_TARGET{
    simd::fine_envelope, simd::coarse_envelope, simd::find_peaks, simd::describe,
    simd::compare,       simd::blend,           simd::align,      simd::extremes};

}  // namespace ecgcore::simd
