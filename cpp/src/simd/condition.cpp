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
    const Floats here = pick(x, index);
    const Floats back = pick(x - 1, index) - here;
    const Floats next = pick(x + 1, index) - here;
    const Floats last = pick(x + 2, index) - here;
    const Floats cubic = last - back - 3.0f * next;
    const Floats square = back + next - cubic;
    store(out + i, here + 0.5f * t * (next - back + t * (square + t * cubic)));
  }
}

void smooth(const float* in, std::int64_t count, float* out) {
  // Least squares for gain 1 below 20 Hz and 0 above 49 Hz, with zeros at 50 and 60 Hz.
  static constexpr float kTaps[kSmoothReach + 1] = {0.2756952f,  0.2380943f,  0.1462839f,
                                                    0.0475274f,  -0.0176068f, -0.0363639f,
                                                    -0.0227731f, -0.0016224f, 0.0086131f};
  for (std::int64_t i = 0; i < count; i += kFloatLanes) {
    const float* x = in + i;
    Floats sum = kTaps[0] * load(x);
    for (int k = 1; k <= kSmoothReach; ++k) sum += kTaps[k] * (load(x - k) + load(x + k));
    store(out + i, sum);
  }
}

}  // namespace

const ConditionKernels ConditionKernels::ECGCORE_TARGET{simd::halve, simd::interpolate,
                                                        simd::smooth};

}  // namespace ecgcore::simd
