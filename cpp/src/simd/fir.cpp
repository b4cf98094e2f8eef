#include "simd/fir.hpp"

#include "simd/prefetch.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

constexpr int kLanes = kDoubleLanes;

// Adds kTaps taps that lie a vector apart. They meet the same vectors of input, so each unaligned
// load, which costs more than a multiply-add, serves several.
template <int kTaps, int kVectors>
ECGCORE_INLINE void add_taps(const double* in, const double* taps, Doubles (&sums)[kVectors]) {
  Doubles weights[kTaps];
  for (int k = 0; k < kTaps; ++k) weights[k] = splat(taps[k * kLanes]);
#pragma GCC unroll 32
  for (int v = 0; v < kVectors + kTaps - 1; ++v) {
    const Doubles x = load(in + v * kLanes);
#pragma GCC unroll 8
    for (int k = 0; k < kTaps; ++k) {
      if (v - k >= 0 && v - k < kVectors) sums[v - k] += weights[k] * x;
    }
  }
}

template <int kVectors>
ECGCORE_INLINE void correlate_tile(const double* in, const double* taps, std::int64_t tap_count,
                                   double* out) {
  Doubles sums[kVectors] = {};
  for (int phase = 0; phase < kLanes; ++phase) {
    std::int64_t k = phase;
    for (; k + 3 * kLanes < tap_count; k += 4 * kLanes) add_taps<4>(in + k, taps + k, sums);
    for (; k < tap_count; k += kLanes) add_taps<1>(in + k, taps + k, sums);
  }
#pragma GCC unroll 32
  for (int v = 0; v < kVectors; ++v) {
    store(out + v * kLanes, sums[v]);
    prefetch_ahead(in + tap_count + v * kLanes), prefetch_ahead(out + v * kLanes);
  }
}

void correlate(const double* in, std::int64_t count, const double* taps, std::int64_t tap_count,
               double* out) {
  constexpr int kTile = kRegisters / 2;
  std::int64_t i = 0;
  for (; i + kTile * kLanes <= count; i += kTile * kLanes) {
    correlate_tile<kTile>(in + i, taps, tap_count, out + i);
  }
  for (; i + kLanes <= count; i += kLanes) correlate_tile<1>(in + i, taps, tap_count, out + i);
  for (; i < count; ++i) {
    double sum = 0;
    for (std::int64_t k = 0; k < tap_count; ++k) sum += taps[k] * in[i + k];
    out[i] = sum;
  }
}

void resample(const Polyphase& filter, std::int64_t phase, const double* in, std::int64_t count,
              double* out) {
  const auto [all_taps, width, up, down] = filter;
  const std::int64_t whole_step = down / up, phase_step = down % up;
  for (std::int64_t i = 0; i < count; ++i) {
    const double* taps = all_taps + phase * width;
    Doubles sum{};
    for (std::int64_t k = 0; k < width; k += kLanes) sum += load(taps + k) * load(in + k);
    out[i] = sum_lanes(sum);
    phase += phase_step;
    const bool carry = phase >= up;
    phase -= carry * up;
    in += whole_step + carry;
  }
}

}  // namespace

const FirKernels FirKernels::ECGCORE_TARGET{simd::correlate, simd::resample};

}  // namespace ecgcore::simd
