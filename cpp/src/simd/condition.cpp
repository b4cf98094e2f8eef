#include "simd/condition.hpp"

#include "simd/vec.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

void halve(const float* in, std::int64_t count, float* out) {
  for (std::int64_t i = 0; i < count; i += kFloatLanes) {
    const float* x = in + 2 * i;
    const Floats near = load_even(x - 1) + load_even(x + 1);
    const Floats far = load_even(x - 3) + load_even(x + 3);
    store(out + i, 0.5f * load_even(x) + (9.0f / 32) * near - (1.0f / 32) * far);
  }
}

void interpolate(const float* in, std::int64_t origin, double step, std::int64_t first,
                 std::int64_t count, float* out) {
  const Floats lane_offsets =
      __builtin_convertvector(lane_indices(), Floats) * static_cast<float>(step);
  for (std::int64_t i = 0; i < count; i += kFloatLanes) {
    const double start = static_cast<double>(first + i) * step;
    const auto whole = static_cast<std::int64_t>(start);
    const Floats position = static_cast<float>(start - static_cast<double>(whole)) + lane_offsets;
    const Ints index = __builtin_convertvector(position, Ints);
    const Floats t = position - __builtin_convertvector(index, Floats);
    // Catmull-Rom on differences, so that a flat stretch stays exactly flat.
    const float* x = in + (whole - origin);
    const Floats here = pick(x - 1, index + 1);
    const Floats back = pick(x - 1, index) - here;
    const Floats next = pick(x - 1, index + 2) - here;
    const Floats last = pick(x - 1, index + 3) - here;
    const Floats cubic = last - back - 3.0f * next;
    const Floats square = back + next - cubic;
    store(out + i, here + 0.5f * t * (next - back + t * (square + t * cubic)));
  }
}

// Least squares for gain 1 below 20 Hz and 0 above 49 Hz, with zeros at 50 and 60 Hz.
constexpr float kSmoothTaps[kSmoothReach + 1] = {0.2756952f,  0.2380943f,  0.1462839f,
                                                 0.0475274f,  -0.0176068f, -0.0363639f,
                                                 -0.0227731f, -0.0016224f, 0.0086131f};

template <int kBy>
constexpr int shifted(int i, int) {
  return i + kBy;
}

// As load(x + kBy), for an aligned x. With 64-byte vectors each such load would straddle two cache
// lines, so shuffling aligned ones is faster.
template <int kBy>
ECGCORE_INLINE Floats load_beside(const float* x) {
  if constexpr (kVectorBytes < 64) {
    return load(x + kBy);
  } else if constexpr (kBy < 0) {
    return shuffle<shifted<kFloatLanes + kBy>>(load(x - kFloatLanes), load(x));
  } else {
    return shuffle<shifted<kBy>>(load(x), load(x + kFloatLanes));
  }
}

template <int kTap = kSmoothReach>
ECGCORE_INLINE Floats smoothed(const float* x) {
  if constexpr (kTap == 0) {
    return kSmoothTaps[0] * load(x);
  } else {
    // Shuffles and loads use different ports, so each takes a share.
    const Floats ahead = kTap % 2 ? load(x + kTap) : load_beside<kTap>(x);
    return smoothed<kTap - 1>(x) + kSmoothTaps[kTap] * (load_beside<-kTap>(x) + ahead);
  }
}

void smooth(const float* in, std::int64_t count, float* out) {
  for (std::int64_t i = 0; i < count; i += kFloatLanes) store(out + i, smoothed(in + i));
}

}  // namespace

const ConditionKernels ConditionKernels::ECGCORE_TARGET{simd::halve, simd::interpolate,
                                                        simd::smooth};

}  // namespace ecgcore::simd
