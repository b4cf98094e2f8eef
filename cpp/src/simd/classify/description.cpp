// From the trace around a beat to its description. Places are in trace samples from the R peak.
#include "simd/classify/parts.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {
namespace {

constexpr int kQrsReach = 32;

// Where the steep part of each beat lies.
struct Slopes {
  Floats centre, first, last, core, steepest;
};

Slopes find_slopes(const BeatWindow* windows, int count) {
  constexpr int kSize = 2 * kQrsReach;
  alignas(64) float rows[kFloatLanes][kSize];
  for (int k = 0; k < kSize; k += kFloatLanes) {
    const Floats place = ramp(k - kQrsReach) / float{kQrsReach + 1};
    const Floats taper = 1.0f - (place * place) * (place * place);
    for (int i = 0; i < count; ++i) {
      const float* at = windows[i].smooth + k - kQrsReach;
      store(&rows[i][k], abs(load(at + 1) - load(at - 1)) * taper);
    }
  }
  Floats slopes[kSize], steepest{};
  to_columns(rows[0], kSize, count, kSize, slopes);
  for (int k = 0; k < kSize; k += 2) steepest = max(steepest, max(slopes[k], slopes[k + 1]));
  const Ints live = steepest >= __FLT_MIN__;
  const Floats scale = where(live, 1.0f / steepest);

  // Gentle slopes belong to P, T and noise.
  Floats mass{}, energy{}, moment{}, place = splat(-1.0f * kQrsReach);
  for (Floats& excess : slopes) {
    excess = max(excess * scale - 0.12f, 0.0f);
    mass += excess;
    const Floats weight = excess * (excess + 0.3f);
    energy += weight;
    moment += weight * place;
    place += 1.0f;
  }

  // A quantile's place is the number of running sums below it, the last of them in part.
  constexpr float kShares[] = {0.05f, 0.25f, 0.75f, 0.95f};
  Floats places[4] = {}, running{};
  for (const Floats& excess : slopes) {
    const Floats per_excess = 1.0f / (excess + 1e-6f);
    for (int q = 0; q < 4; ++q)
      places[q] += clamp((kShares[q] * mass - running) * per_excess, 0, 1);
    running += excess;
  }
  return {where(live, moment / energy), where(live, places[0] - float{kQrsReach}),
          where(live, places[3] - float{kQrsReach}), places[2] - places[1], steepest};
}

// Every kStep-th value from `start` on. Those outside [lowest, highest] repeat the nearest inside.
template <int kStep, int kSize>
ECGCORE_INLINE void sample(const float* smooth, float start, float lowest, float highest,
                           Floats* row) {
  constexpr int kAboveAnyStart = 256;  // so that truncating rounds down
  const int first = static_cast<int>(start + kAboveAnyStart) - kAboveAnyStart;
  const float fraction = start - static_cast<float>(first);
  const auto between = [&](auto left, auto right) {
    return (left - smooth[0]) + fraction * (right - left);
  };
  const int low = static_cast<int>(min(lowest, highest)), high = static_cast<int>(highest);
  for (int i = 0; i < kSize; i += kFloatLanes) {
    const float* x = smooth + first + i * kStep;
    const Ints place = first + (lane_indices() + i) * kStep;
    Floats values = between(load_every<kStep>(x), load_every<kStep>(x + 1));
    values = place < low ? splat(between(smooth[low], smooth[low + 1])) : values;
    row[i / kFloatLanes] = place > high ? splat(between(smooth[high], smooth[high + 1])) : values;
  }
}

// The P window without what is slower than a P wave: the baseline and the previous T wave's tail.
ECGCORE_INLINE void atrial_shape(const float* smooth, float centre, float lowest, float highest,
                                 Floats* row) {
  constexpr int kPad = 4, kStep = 3;
  Floats sampled[(kPaddedPSize + 16) / kFloatLanes] = {};
  sample<kStep, kPSize + 2 * kPad>(smooth, centre - 82 - kPad * kStep, lowest, highest, sampled);
  for (int i = 0; i < kPaddedPSize; i += kFloatLanes) {
    const float* at = reinterpret_cast<const float*>(sampled) + i + kPad;
    const Floats near = load(at - 1) + load(at + 1), middle = load(at - 3) + load(at + 3);
    const Floats value = 2 * load(at) + near - middle - (load(at - 4) + load(at + 4));
    // P waves are seldom in the earliest part, and T waves often.
    const Floats fade = where(lane_indices() + i < kPSize, min(ramp(i + 1) / 8, 1.0f) / 4);
    row[i / kFloatLanes] = value * fade;
  }
}

// Its lanes sum to the mean of |a - b| over kCount values.
template <int kCount>
ECGCORE_INLINE Floats mean_difference(const float* a, const float* b) {
  Floats total{};
  for (int i = 0; i < kCount; i += kFloatLanes) {
    total += where(lane_indices() + i < kCount, abs(load(a + i) - load(b + i)));
  }
  return total * (1.0f / kCount);
}

template <int kCount>
ECGCORE_INLINE Floats kinks(const float* wide) {
  Floats sharpest{};
  for (int i = 0; i < kCount; i += kFloatLanes) {
    const Floats kink = abs(2 * load(wide + i) - load(wide + i - 1) - load(wide + i + 1));
    sharpest = max(sharpest, where(lane_indices() + i < kCount, kink));
  }
  return sharpest;
}

template <int kVectors>
ECGCORE_INLINE Floats magnitudes(const Floats (&row)[kVectors]) {
  Floats largest = abs(row[0]);
  for (int v = 1; v < kVectors; ++v) largest = max(largest, abs(row[v]));
  return largest;
}

// Stores `row` times `scale` as bytes. The result's lanes sum to their mean square.
template <int kVectors, int kSize>
ECGCORE_INLINE Floats quantise(const Floats (&row)[kVectors], float scale,
                               std::int8_t (&shape)[kSize]) {
  using Bytes = std::int8_t __attribute__((vector_size(kFloatLanes)));
  Floats squares{};
  for (int v = 0; v * kFloatLanes < kSize; ++v) {
    const Floats values = row[v] * scale;
    squares += values * values;
    const Ints rounded = __builtin_convertvector(values + 128.5f, Ints) - 128;
    const Bytes bytes = __builtin_convertvector(rounded, Bytes);
    __builtin_memcpy(shape + v * kFloatLanes, &bytes, min(kFloatLanes, kSize - v * kFloatLanes));
  }
  return squares * (1.0f / kSize);
}

// What one beat measures, in the input's unit.
struct Sizes {
  enum { kQrsPeak, kTPeak, kPPeak, kSpike, kQrsPower, kTPower, kPPower, kHiss, kTremor, kDrift };
  static constexpr int kCount = 16;
};

void measure(const BeatWindow& window, float centre, float first, float last, BeatDescription& beat,
             float* sizes) {
  const float *smooth = window.smooth, *wide = window.wide;
  // The neighbours' QRS complexes are kept out of the windows.
  constexpr float kFar = 200, kClearance = 25;
  const auto room = [](float interval, float least) {
    return interval > 0 ? min(max(interval - kClearance, least), kFar) : kFar;
  };
  const float lowest = -room(window.before, 30), highest = room(window.after, 36);
  const float onset = first - 4;
  const int start = static_cast<int>(onset);

  Floats qrs[kQrsSize / kFloatLanes], t[kTSize / kFloatLanes], p[kPaddedPSize / kFloatLanes];
  sample<2, kQrsSize>(smooth, centre - 28, lowest, highest, qrs);
  sample<5, kTSize>(smooth, centre + 24, lowest, highest, t);
  atrial_shape(smooth, centre, lowest, onset, p);
  Floats qrs_sum{};
  for (const Floats& values : qrs) qrs_sum += values;
  const Floats level = sum_each<1>([&](int) { return qrs_sum; }) * (1.0f / kQrsSize);
  for (Floats& values : qrs) values -= level;
  for (Floats& values : t) values -= smooth[start] - smooth[0];

  const Floats extremes[] = {magnitudes(qrs), magnitudes(t), magnitudes(p),
                             kinks<20>(wide + start - 16)};
  const Floats peaks = max(max_each<4>([&](int i) { return extremes[i]; }), 1e-30f);
  const Floats scales = 127.0f / peaks;
  const Floats sums[] = {quantise(qrs, scales[0], beat.qrs), quantise(t, scales[1], beat.t),
                         quantise(p, scales[2], beat.p),
                         mean_difference<32>(wide + start - 36, smooth + start - 36)};
  const Floats means = sum_each<4>([&](int i) { return sums[i]; });
  __builtin_memcpy(sizes + Sizes::kQrsPeak, &peaks, 4 * sizeof(float));
  __builtin_memcpy(sizes + Sizes::kQrsPower, &means, 4 * sizeof(float));

  const float* tail = smooth + static_cast<int>(last) + 6;
  sizes[Sizes::kTremor] = sum_lanes(mean_difference<40>(smooth + start - 40, smooth + start - 42) +
                                    mean_difference<32>(tail, tail + 2));
  sizes[Sizes::kDrift] = abs(smooth[static_cast<int>(min(highest, 115.0f))] - smooth[start]);
}

void describe_lanes(const BeatWindow* windows, int count, float sample_seconds,
                    BeatDescription* out, float* centres) {
  const Slopes slopes = find_slopes(windows, count);
  alignas(64) float rows[kFloatLanes][Sizes::kCount] = {};
  for (int i = 0; i < count; ++i) {
    centres[i] = slopes.centre[i];
    measure(windows[i], slopes.centre[i], slopes.first[i], slopes.last[i], out[i], rows[i]);
  }
  Floats sizes[Sizes::kCount];
  to_columns(rows[0], Sizes::kCount, count, Sizes::kCount, sizes);

  const auto put = [&](float BeatDescription::* field, Floats values) {
    for (int i = 0; i < count; ++i) out[i].*field = values[i];
  };
  const auto root_mean_square = [&](int peak, int power) {
    return max(sizes[peak] / 127 * sqrt(sizes[power]), 1e-30f);
  };
  const Floats unit = root_mean_square(Sizes::kQrsPeak, Sizes::kQrsPower);
  // Below the floor, differences mean nothing.
  const auto log_ratio = [&](Floats size, float floor) {
    return logarithm(min(size / unit, 100.0f) + floor);
  };
  using Beat = BeatDescription;
  put(&Beat::log_size, logarithm(unit));
  put(&Beat::log_t_size, log_ratio(root_mean_square(Sizes::kTPeak, Sizes::kTPower), 0.05f));
  put(&Beat::log_p_size, log_ratio(root_mean_square(Sizes::kPPeak, Sizes::kPPower), 0.005f));
  put(&Beat::log_slope, log_ratio(slopes.steepest, 0.01f));
  put(&Beat::log_hiss, log_ratio(sizes[Sizes::kHiss], 0.01f));
  put(&Beat::log_tremor, log_ratio(sizes[Sizes::kTremor], 0.01f));
  put(&Beat::log_drift, log_ratio(sizes[Sizes::kDrift], 0.1f));
  put(&Beat::log_spike, log_ratio(sizes[Sizes::kSpike], 0.02f));
  put(&Beat::width, (slopes.last - slopes.first) * sample_seconds);
  put(&Beat::core_width, slopes.core * sample_seconds);
}

}  // namespace

void describe_beats(const BeatWindow* windows, int count, float sample_seconds,
                    BeatDescription* out, float* centres) {
  for (int i = 0; i < count; i += kFloatLanes) {
    describe_lanes(windows + i, min(count - i, kFloatLanes), sample_seconds, out + i, centres + i);
  }
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
