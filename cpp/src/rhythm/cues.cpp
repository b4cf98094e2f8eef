#include "rhythm/cues.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace ecgcore::rhythm {
namespace {

constexpr float kSteadyLeadSeconds = 0.012f;

/// Values twice in a row, so that shifts up to half their number reach every pair.
using Ring = std::array<float, 2 * kMostCycles>;

/// Held to `cap`, so that a few premature beats count for little.
float distance(float a, float b, float cap) {
  const float size = std::abs(a - b);
  return size < cap ? size : cap;
}

/// From 0 if values `lag` apart are equal to 1 if all differ by `cap` or more.
float change(std::span<const float> values, int lag, float cap) {
  const int pairs = std::max(static_cast<int>(values.size()) - lag, 1);
  const float sum =
      std::transform_reduce(values.end() - pairs, values.end(), values.begin(), 0.0f, std::plus(),
                            [cap](float a, float b) { return distance(a, b, cap); });
  return sum / (cap * pairs);
}

/// The same over all pairs. Ectopy leaves clusters of equal intervals; fibrillation has none.
float scatter(const Ring& ring, int size, float cap) {
  constexpr int kLanes = 4;
  const int shifts = size / 2;
  float sum = 0;
  for (int first = 0; first < size; first += kLanes) {
    const float* values = ring.data() + first;
    std::array<float, kLanes> sums{};
    for (int shift = 1; shift <= shifts; ++shift) {
#pragma GCC unroll 1  // or GCC unrolls it before it can vectorise it
      for (int i = 0; i < kLanes; ++i) sums[i] += distance(values[i], values[i + shift], cap);
    }
    for (int i = 0; i < kLanes; ++i) sum += first + i < size ? sums[i] : 0;
  }
  return sum / (cap * size * shifts);
}

}  // namespace

std::vector<Cycle> cycles_of(std::span<const Beat> beats, std::span<const Pulse> pulses, double fs,
                             bool with_ventricular) {
  std::vector<Cycle> cycles;
  cycles.reserve(beats.size());
  for (std::int64_t i = 1; i < std::ssize(beats); ++i) {
    if (pulses[i].rr <= 0) continue;
    if (!with_ventricular && !(pulses[i].conducted() && pulses[i - 1].conducted())) continue;
    const Waves& waves = beats[i].waves;
    cycles.push_back({i, std::log(static_cast<float>(pulses[i].rr)), waves.p_probability,
                      static_cast<float>((beats[i].r - waves.p_peak) / fs)});
  }
  return cycles;
}

Cues cues_of(std::span<const Cycle> cycles) {
  const int n = static_cast<int>(cycles.size());
  Ring ring{};
  float mean = 0;
  for (int i = 0; i < n; ++i) mean += ring[i] = ring[n + i] = cycles[i].log_rr;
  mean /= n;
  const std::span<const float> rr(ring.data(), n);

  float squares = 0, longer = 0, p = 0, p_squares = 0, p_after_longer = 0, steady = 0;
  for (int i = 0; i < n; ++i) {
    const Cycle& cycle = cycles[i];
    const float is_longer = cycle.log_rr >= mean - 1e-4f;
    squares += (cycle.log_rr - mean) * (cycle.log_rr - mean);
    longer += is_longer;
    p += cycle.p_probability;
    p_squares += cycle.p_probability * cycle.p_probability;
    p_after_longer += is_longer * cycle.p_probability;  // early beats hide their P in the T wave
    steady += i > 0 && std::abs(cycle.p_lead_s - cycles[i - 1].p_lead_s) < kSteadyLeadSeconds;
  }
  return {std::clamp(mean, -1.2f, 0.4f),
          change(rr, 1, 0.03f),
          change(rr, 1, 0.1f),
          change(rr, 1, 0.3f),
          change(rr, 2, 0.05f),
          change(rr, 2, 0.2f),
          change(rr, 3, 0.1f),
          change(rr, 4, 0.1f),
          scatter(ring, n, 0.04f),
          scatter(ring, n, 0.2f),
          std::min(std::sqrt(squares / (n - 1)), 0.5f),
          longer / n,
          p / n,
          p_squares / n,
          p_after_longer / std::max(longer, 1.0f),
          steady / (n - 1)};
}

const ModelFile& rhythm_model() {
  static const ModelFile model = [] {
    ModelFile file(bundled_model_bytes("rhythm"));
    file.require("rhythm", kFeatureRevision);
    return file;
  }();
  return model;
}

}  // namespace ecgcore::rhythm
