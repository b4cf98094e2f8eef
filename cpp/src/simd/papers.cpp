#include "simd/papers.hpp"

#include "simd/vec.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

ECGCORE_INLINE void decimate_by(const float* __restrict in, int step, std::int64_t count,
                                float* __restrict out) {
  const float scale = 1.0f / static_cast<float>(step * step);
  for (std::int64_t i = 0; i < count; ++i) {
    const float* x = in + i * step;
    // On differences, so that a flat stretch stays exactly flat.
    float sum = 0;
    for (int k = 1; k < step; ++k)
      sum += static_cast<float>(step - k) * (x[-k] - x[0] + (x[k] - x[0]));
    out[i] = x[0] + scale * sum;
  }
}

void decimate(const float* in, int step, std::int64_t count, float* out) {
  // The compiler vectorises the loop where it knows the step.
  switch (step) {
    case 1:
      return decimate_by(in, 1, count, out);
    case 2:
      return decimate_by(in, 2, count, out);
    case 3:
      return decimate_by(in, 3, count, out);
    case 4:
      return decimate_by(in, 4, count, out);
    default:
      return decimate_by(in, step, count, out);
  }
}

// Lane i becomes the sum of lanes 0 to i.
ECGCORE_INLINE Doubles running_sum(Doubles v) {
  const Doubles zero{};
#if defined(__AVX512F__)
  v += __builtin_shufflevector(zero, v, 7, 8, 9, 10, 11, 12, 13, 14);
  v += __builtin_shufflevector(zero, v, 6, 7, 8, 9, 10, 11, 12, 13);
  return v + __builtin_shufflevector(zero, v, 4, 5, 6, 7, 8, 9, 10, 11);
#elif defined(__AVX2__)
  v += __builtin_shufflevector(zero, v, 3, 4, 5, 6);
  return v + __builtin_shufflevector(zero, v, 2, 3, 4, 5);
#else
  return v + __builtin_shufflevector(zero, v, 1, 2);
#endif
}

void accumulate(const double* values, std::int64_t count, double* totals) {
  totals[0] = 0;
  Doubles carried{};
  std::int64_t i = 0;
  for (; i + kDoubleLanes <= count; i += kDoubleLanes) {
    const Doubles sums = running_sum(load(values + i));
    store(totals + i + 1, carried + sums);
    carried += sums[kDoubleLanes - 1];
  }
  for (; i < count; ++i) totals[i + 1] = totals[i] + values[i];
}

int crossings(const double* totals, int count, std::int64_t near, std::int64_t far, double offset,
              bool above, std::int32_t* out) {
  const double per_near = 1.0 / (2 * near + 1), per_far = 1.0 / (2 * far + 1);
  // Two bits to a sample, 32 samples to a word.
  constexpr std::uint64_t kOnePerSample = 0x5555555555555555;
  std::uint64_t before = above;
  int found = 0;
  for (int first = 0; first < count; first += 32) {
    const int size = min(32, count - first);
    std::uint64_t answers = 0;
    for (int i = 0; i < size; i += kDoubleLanes) {
      const double* t = totals + first + i;
      const Doubles event = per_near * (load(t + near + 1) - load(t - near));
      const Doubles cycle = per_far * (load(t + far + 1) - load(t - far));
      answers |= std::uint64_t{bits((Ints)(event > cycle + offset))} << 2 * i;
    }
    std::uint64_t changes = (answers ^ (answers << 2 | before)) & kOnePerSample >> 2 * (32 - size);
    for (; changes != 0; changes &= changes - 1)
      out[found++] = first + __builtin_ctzll(changes) / 2;
    before = answers >> 63;
  }
  return found;
}

}  // namespace

const PaperKernels PaperKernels::ECGCORE_TARGET{simd::decimate, simd::accumulate, simd::crossings};

}  // namespace ecgcore::simd
