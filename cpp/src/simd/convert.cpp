#include "simd/convert.hpp"

#include "ecgcore/signal.hpp"
#include "simd/vec.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

// Calls `consume(i, sample)` from loops whose stride is a constant in the common cases (one lead,
// and one of two), which the compiler then vectorises.
template <class Sample, class Consume>
ECGCORE_INLINE void for_each_sample(const char* __restrict in, std::int64_t stride,
                                    std::int64_t count, Consume consume) {
  constexpr std::int64_t kSize = sizeof(Sample);
  if (stride == kSize) {
    // The processor's own prefetching stops at each page's end.
    constexpr std::int64_t kBatch = 64, kAhead = 4096, kLine = 64;
    std::int64_t i = 0;
    for (; i + kBatch <= count; i += kBatch) {
      const auto ahead = reinterpret_cast<std::uintptr_t>(in + i * kSize) + kAhead;
      for (int k = 0; k < kBatch * kSize; k += kLine) {
        __builtin_prefetch(reinterpret_cast<const void*>(ahead + k), 0, 2);
      }
      for (int k = 0; k < kBatch; ++k) consume(i + k, load_as<Sample>(in + (i + k) * kSize));
    }
    for (; i < count; ++i) consume(i, load_as<Sample>(in + i * kSize));
  } else if (stride == 2 * kSize) {
    for (std::int64_t i = 0; i < count; ++i) consume(i, load_as<Sample>(in + i * 2 * kSize));
  } else {
    for (std::int64_t i = 0; i < count; ++i) consume(i, load_as<Sample>(in + i * stride));
  }
}

template <class Sample>
bool to_float(const char* in, std::int64_t stride, std::int64_t count, double offset,
              float* __restrict out) {
  // Magnitudes order as their bits do, with infinity and NaN on top.
  std::int32_t largest = 0;
  for_each_sample<Sample>(in, stride, count, [&](std::int64_t i, Sample sample) {
    const float value = static_cast<float>(sample - offset);
    out[i] = value;
    largest = max(largest, __builtin_bit_cast(std::int32_t, value) & INT32_MAX);
  });
  return largest <= __builtin_bit_cast(std::int32_t, kLargestSample);
}

template <class Sample>
void to_double(const char* in, std::int64_t stride, std::int64_t count, double* __restrict out) {
  for_each_sample<Sample>(in, stride, count,
                          [&](std::int64_t i, Sample sample) { out[i] = sample; });
}

}  // namespace

const ConvertKernels ConvertKernels::ECGCORE_TARGET{
    {simd::to_float<float>, simd::to_float<double>, simd::to_float<std::int16_t>},
    {simd::to_double<float>, simd::to_double<double>, simd::to_double<std::int16_t>}};

}  // namespace ecgcore::simd
