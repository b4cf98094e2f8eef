#include "simd/wavelet.hpp"

#include "simd/prefetch.hpp"
#include "simd/shuffle.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

constexpr int kLanes = kDoubleLanes;

// Daubechies' scaling filter with four vanishing moments, and its quadrature mirror.
constexpr double kLow[] = {0.2303778133088965,    0.7148465705529157,   0.6308807679298589,
                           -0.027983769416859854, -0.18703481171909309, 0.030841381835560764,
                           0.0328830116668852,    -0.010597401785069032};
constexpr double kHigh[] = {kLow[7], -kLow[6], kLow[5], -kLow[4],
                            kLow[3], -kLow[2], kLow[1], -kLow[0]};

void split(const double* in, std::int64_t count, double* approximation, double* detail) {
  if (count < kLanes) {
    for (std::int64_t i = 0; i < count; ++i) {
      double low = 0, high = 0;
      for (int k = 0; k < 8; ++k) low += kLow[k] * in[2 * i + k], high += kHigh[k] * in[2 * i + k];
      approximation[i] = low, detail[i] = high;
    }
    return;
  }
  for (std::int64_t next = 0; next < count; next += kLanes) {
    const std::int64_t i = min(next, count - kLanes);  // the last vector overlaps the one before
    prefetch_ahead(in + 2 * i), prefetch_ahead(in + 2 * i + kLanes), prefetch_ahead(detail + i);
    Doubles low{}, high{};
    for (int k = 0; k < 8; k += 2) {
      const Doubles a = load(in + 2 * i + k), b = load(in + 2 * i + k + kLanes);
      const Doubles even = shuffle<even_lanes>(a, b), odd = shuffle<odd_lanes>(a, b);
      low += kLow[k] * even, high += kHigh[k] * even;
      low += kLow[k + 1] * odd, high += kHigh[k + 1] * odd;
    }
    store(approximation + i, low);
    store(detail + i, high);
  }
}

template <class Value>
ECGCORE_INLINE void merge_pair(const double* approximation, const double* detail, Value& even,
                               Value& odd) {
  Value even_detail{}, odd_detail{};  // apart, so that four short chains of additions overlap
  even = odd = Value{};
  for (int k = 0; k < 4; ++k) {
    const Value a = load_as<Value>(approximation + k), d = load_as<Value>(detail + k);
    even += kLow[6 - 2 * k] * a, odd += kLow[7 - 2 * k] * a;
    even_detail += kHigh[6 - 2 * k] * d, odd_detail += kHigh[7 - 2 * k] * d;
  }
  even += even_detail, odd += odd_detail;
}

void merge(const double* approximation, const double* detail, std::int64_t pairs, double* out) {
  if (pairs < kLanes) {
    for (std::int64_t i = 0; i < pairs; ++i) {
      merge_pair(approximation + i, detail + i, out[2 * i], out[2 * i + 1]);
    }
    return;
  }
  for (std::int64_t next = 0; next < pairs; next += kLanes) {
    const std::int64_t i = min(next, pairs - kLanes);
    prefetch_ahead(detail + i), prefetch_ahead(out + 2 * i), prefetch_ahead(out + 2 * i + kLanes);
    Doubles even, odd;
    merge_pair(approximation + i, detail + i, even, odd);
    store(out + 2 * i, shuffle<zip_low>(even, odd));
    store(out + 2 * i + kLanes, shuffle<zip_high>(even, odd));
  }
}

}  // namespace

const WaveletKernels WaveletKernels::ECGCORE_TARGET{simd::split, simd::merge};

}  // namespace ecgcore::simd
