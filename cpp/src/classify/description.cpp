#include "classify/description.hpp"

#include <algorithm>
#include <cfloat>

#include "classify/rows.hpp"

namespace ecgcore {
namespace {

using rows::load;
using rows::Quad;
using rows::Row;

constexpr float kSampleSeconds = 1 / kTraceRate;
constexpr int kQrsReach = 32;

// A ratio's logarithm, with a floor below which differences mean nothing.
float log_ratio(float value, float unit, float floor) {
  return rows::log(std::min(value / unit, 100.0f) + floor);
}

// Where the steep part of a beat lies, in trace samples from R.
struct Slopes {
  float centre = 0, first = 0, last = 0, core = 0, steepest = 0;
};

Slopes find_slopes(const float* smooth) {
  constexpr int kSize = 2 * kQrsReach;
  Row<kSize> slope;
  Quad steepest{};
  const Quad ramp{0, 1, 2, 3};
  for (int i = 0; i < kSize; i += 4) {
    const float* at = smooth + i - kQrsReach;
    const Quad place = (ramp + static_cast<float>(i - kQrsReach)) / float{kQrsReach + 1};
    const Quad square = place * place;
    const Quad value = rows::abs(load(at + 1) - load(at - 1)) * (1 - square * square);
    rows::store(&slope[i], value);
    steepest = rows::max(steepest, value);
  }
  Slopes found{.steepest = rows::largest(steepest)};
  if (found.steepest < FLT_MIN) return found;

  // Gentle slopes belong to P, T and noise.
  Quad mass{}, energy{}, moment{};
  for (int i = 0; i < kSize; i += 4) {
    const Quad excess = rows::max(load(&slope[i]) / found.steepest - 0.12f, Quad{});
    rows::store(&slope[i], excess);
    mass += excess;
    const Quad weight = excess * (excess + 0.3f);
    energy += weight;
    moment += weight * (ramp + static_cast<float>(i - kQrsReach));
  }
  found.centre = rows::sum(moment) / rows::sum(energy);

  // A quantile's place is the number of running sums below it, the last of them in part.
  const Quad targets = rows::sum(mass) * Quad{0.05f, 0.25f, 0.75f, 0.95f};
  Quad places{};
  float running = 0;
  for (float excess : slope) {
    const Quad part = rows::max((targets - running) * (1 / (excess + 1e-6f)), Quad{});
    places += part < 1 ? part : 1;
    running += excess;
  }
  found.first = places[0] - kQrsReach;
  found.last = places[3] - kQrsReach;
  found.core = places[2] - places[1];
  return found;
}

// Every `step`th value from `start` on. Those outside [lowest, highest] repeat the nearest inside.
template <std::size_t kSize>
Row<kSize> sample(const float* smooth, float start, int step, float lowest, float highest) {
  const auto first = static_cast<int>(std::floor(start));
  const float fraction = start - static_cast<float>(first);
  const auto low = static_cast<int>(std::min(lowest, highest)), high = static_cast<int>(highest);
  Row<kSize> row;
  const auto at = [&](int i) { return smooth + std::clamp(first + i * step, low, high); };
  for (int i = 0; i < int{kSize}; i += 4) {
    const float *a = at(i), *b = at(i + 1), *c = at(i + 2), *d = at(i + 3);
    const Quad left{a[0], b[0], c[0], d[0]}, right{a[1], b[1], c[1], d[1]};
    rows::store(&row[i], (left - smooth[0]) + fraction * (right - left));
  }
  return row;
}

template <std::size_t kSize>
void subtract(Row<kSize>& row, float level) {
  for (float& value : row) value -= level;
}

template <std::size_t kSize>
float mean(const Row<kSize>& row) {
  Quad total{};
  for (std::size_t i = 0; i < kSize; i += 4) total += load(&row[i]);
  return rows::sum(total) / kSize;
}

// Stores the shape of `row` and returns its root mean square.
template <std::size_t kSize>
float quantise(Row<kSize> row, std::array<std::int8_t, kSize>& shape) {
  Quad peaks{};
  for (std::size_t i = 0; i < kSize; i += 4) peaks = rows::max(peaks, rows::abs(load(&row[i])));
  const float peak = std::max(rows::largest(peaks), 1e-30f);
  rows::scale(row, 127 / peak);
  std::array<std::int8_t, kSize> rounded;  // not `shape`, which might alias `row`
  for (std::size_t i = 0; i < kSize; ++i) {
    rounded[i] = static_cast<std::int8_t>(static_cast<int>(row[i] + std::copysign(0.5f, row[i])));
  }
  shape = rounded;
  return std::max(peak / 127 * std::sqrt(rows::dot(row, row) / kSize), 1e-30f);
}

// The P window without what is slower than a P wave: the baseline and the previous T wave's tail.
Row<BeatDescription::kPSize> atrial_shape(const float* smooth, float centre, float lowest,
                                          float highest) {
  constexpr int kSize = BeatDescription::kPSize, kPad = 4, kStep = 3;
  const auto padded =
      sample<kSize + 2 * kPad>(smooth, centre - 82 - kPad * kStep, kStep, lowest, highest);
  Row<kSize> row;
  for (int i = 0; i < kSize; i += 4) {
    const float* at = &padded[i + kPad];
    const Quad near = load(at - 1) + load(at + 1), middle = load(at - 3) + load(at + 3);
    const Quad value = 2 * load(at) + near - middle - (load(at - 4) + load(at + 4));
    // P waves are seldom in the earliest part, and T waves often.
    const Quad fade = (Quad{1, 2, 3, 4} + static_cast<float>(i)) / 8;
    rows::store(&row[i], value * (fade < 1 ? fade : 1) / 4);
  }
  return row;
}

// The mean of |a - b| over `count` values, a multiple of four.
float mean_difference(const float* a, const float* b, int count) {
  Quad total{};
  for (int i = 0; i < count; i += 4) total += rows::abs(load(a + i) - load(b + i));
  return rows::sum(total) / static_cast<float>(count);
}

float sharpest_kink(const float* wide, int count) {
  Quad kinks{};
  for (int i = 0; i < count; i += 4) {
    const float* at = wide + i;
    kinks = rows::max(kinks, rows::abs(2 * load(at) - load(at - 1) - load(at + 1)));
  }
  return rows::largest(kinks);
}

void describe(const Trace& trace, const BeatSite& site, const Slopes& slopes,
              BeatDescription& beat) {
  const float *smooth = trace.smooth.at(site.r), *wide = trace.wide.at(site.r);
  const float centre = slopes.centre;
  // The neighbours' QRS complexes are kept out of the windows.
  constexpr float kFar = 200, kClearance = 25;
  const float lowest = site.before > 0 ? -std::clamp(site.before - kClearance, 30.0f, kFar) : -kFar;
  const float highest = site.after > 0 ? std::clamp(site.after - kClearance, 36.0f, kFar) : kFar;
  const float onset = slopes.first - 4;

  auto qrs = sample<BeatDescription::kQrsSize>(smooth, centre - 28, 2, lowest, highest);
  auto t = sample<BeatDescription::kTSize>(smooth, centre + 24, 5, lowest, highest);
  subtract(t, smooth[static_cast<int>(onset)] - smooth[0]);
  subtract(qrs, mean(qrs));
  const float size = quantise(qrs, beat.qrs);
  beat.log_size = rows::log(size);
  beat.log_t_size = log_ratio(quantise(t, beat.t), size, 0.05f);
  beat.log_p_size =
      log_ratio(quantise(atrial_shape(smooth, centre, lowest, onset), beat.p), size, 0.005f);
  beat.log_slope = log_ratio(slopes.steepest, size, 0.01f);

  const int start = static_cast<int>(onset);
  beat.log_hiss =
      log_ratio(mean_difference(wide + start - 36, smooth + start - 36, 32), size, 0.01f);
  const float ahead = mean_difference(smooth + start - 40, smooth + start - 42, 40);
  const float* tail = smooth + static_cast<int>(slopes.last) + 6;
  beat.log_tremor = log_ratio(ahead + mean_difference(tail, tail + 2, 32), size, 0.01f);
  beat.log_drift = log_ratio(
      std::abs(smooth[static_cast<int>(std::min(highest, 115.0f))] - smooth[start]), size, 0.1f);
  beat.log_spike = log_ratio(sharpest_kink(wide + start - 16, 20), size, 0.02f);
  beat.width = (slopes.last - slopes.first) * kSampleSeconds;
  beat.core_width = slopes.core * kSampleSeconds;
}

float seconds_between(double first, double last, const Trace& trace) {
  const double samples = (last - first) / trace.step;
  return samples > 0 ? static_cast<float>(samples) * kSampleSeconds : 0;
}

}  // namespace

void BeatDescriber::run(const Trace& trace, std::span<const BeatSite> sites,
                        std::span<const Waves> waves, std::span<BeatDescription> descriptions) {
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const BeatSite& site = sites[i];
    BeatDescription& beat = descriptions[i];
    const Slopes slopes = find_slopes(trace.smooth.at(site.r));
    describe(trace, site, slopes, beat);

    const float centre = slopes.centre + static_cast<float>(site.r - site.sample / trace.step);
    const auto interval = [](float samples, float correction) {
      return samples > 0 ? std::max(samples + correction, 25.0f) * kSampleSeconds : 0;
    };
    beat.before = interval(site.before, centre - last_centre_);
    beat.after = interval(site.after, 0);
    last_centre_ = centre;
    beat.qrs_duration = seconds_between(waves[i].qrs_onset, waves[i].qrs_offset, trace);
    beat.pr = seconds_between(waves[i].p_peak, site.sample + centre * trace.step, trace);
    beat.p_probability = waves[i].p_probability;
  }
}

}  // namespace ecgcore
