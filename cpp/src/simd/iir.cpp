// A vector of a biquad's outputs is a linear function of as many inputs and of the state before
// them. Evaluating that function directly leaves one dependent step per vector, not per sample.
#include "simd/iir.hpp"

#include "simd/prefetch.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

constexpr int kLanes = kDoubleLanes;

ECGCORE_INLINE double step(RunningBiquad& s, double x) {
  const double y = s.b0 * x + s.b1 * s.x1 + s.b2 * s.x2 - s.a2 * s.y2 - s.a1 * s.y1;
  s.x2 = s.x1, s.x1 = x, s.y2 = s.y1, s.y1 = y;
  return y;
}

template <bool kBackwards>
class VectorBiquad {
 public:
  ECGCORE_INLINE void start(const RunningBiquad& s) {
    double impulse[2 * kLanes] = {};
    store(impulse + (kBackwards ? 0 : kLanes), response(s, 1, 0, 0, 0, 0));
    for (int t = 0; t < kLanes; ++t) from_input_[t] = load(impulse + (kBackwards ? t : kLanes - t));
    from_x1_ = response(s, 0, 1, 0, 0, 0), from_x2_ = response(s, 0, 0, 1, 0, 0);
    from_y1_ = response(s, 0, 0, 0, 1, 0), from_y2_ = response(s, 0, 0, 0, 0, 1);
    x1_ = splat(s.x1), x2_ = splat(s.x2), y1_ = splat(s.y1), y2_ = splat(s.y2);
  }

  ECGCORE_INLINE void run(const double* in, double* out) {
    Doubles y = from_x2_ * x2_ + from_x1_ * x1_;
    for (int t = 0; t < kLanes; ++t) {
      x2_ = x1_, x1_ = splat(in[lane(t)]);
      y += from_input_[t] * x1_;
    }
    y += from_y2_ * y2_;
    y += from_y1_ * y1_;
    y2_ = splat(y[lane(kLanes - 2)]), y1_ = splat(y[lane(kLanes - 1)]);
    store(out, y);
  }

  // As `run`, for the section that brings the samples into the cache.
  ECGCORE_INLINE void lead(const double* in, double* out) {
    prefetch_ahead<kBackwards>(in), prefetch_ahead<kBackwards>(out);
    run(in, out);
  }

  ECGCORE_INLINE void finish(RunningBiquad& s) const {
    s.x1 = x1_[0], s.x2 = x2_[0], s.y1 = y1_[0], s.y2 = y2_[0];
  }

 private:
  static constexpr int lane(int time) { return kBackwards ? kLanes - 1 - time : time; }

  static Doubles response(RunningBiquad s, double x0, double x1, double x2, double y1, double y2) {
    s.x1 = x1, s.x2 = x2, s.y1 = y1, s.y2 = y2;
    Doubles y{};
    for (int t = 0; t < kLanes; ++t) y[lane(t)] = step(s, t == 0 ? x0 : 0);
    return y;
  }

  Doubles from_input_[kLanes], from_x1_, from_x2_, from_y1_, from_y2_;
  Doubles x1_, x2_, y1_, y2_;  // the same in every lane
};

// Runs one section, or two, of which each fills the other's waits. The second trails the first so
// that it reads what has long been stored.
template <bool kBackwards, bool kPair>
void run_sections(RunningBiquad* sections, const double* in, std::int64_t count, double* out) {
  constexpr std::int64_t kLag = 8;
  const std::int64_t vectors = count / kLanes;
  const auto at = [&](std::int64_t v) {
    return kBackwards ? count - (v + 1) * kLanes : v * kLanes;
  };
  if (vectors > 0) {
    VectorBiquad<kBackwards> first, second;
    first.start(sections[0]);
    if constexpr (kPair) {
      second.start(sections[1]);
      const std::int64_t lag = min(kLag, vectors);
      for (std::int64_t v = 0; v < lag; ++v) first.lead(in + at(v), out + at(v));
      for (std::int64_t v = lag; v < vectors; ++v) {
        first.lead(in + at(v), out + at(v));
        second.run(out + at(v - lag), out + at(v - lag));
      }
      for (std::int64_t v = vectors - lag; v < vectors; ++v) second.run(out + at(v), out + at(v));
      second.finish(sections[1]);
    } else {
      for (std::int64_t v = 0; v < vectors; ++v) first.lead(in + at(v), out + at(v));
    }
    first.finish(sections[0]);
  }
  for (std::int64_t t = vectors * kLanes; t < count; ++t) {
    const std::int64_t i = kBackwards ? count - 1 - t : t;
    out[i] = step(sections[0], in[i]);
    if constexpr (kPair) out[i] = step(sections[1], out[i]);
  }
}

template <bool kBackwards>
void run(RunningBiquad* sections, int section_count, const double* in, std::int64_t count,
         double* out) {
  for (; section_count >= 2; section_count -= 2, sections += 2, in = out) {
    run_sections<kBackwards, true>(sections, in, count, out);
  }
  if (section_count == 1) run_sections<kBackwards, false>(sections, in, count, out);
}

}  // namespace

const IirKernels IirKernels::ECGCORE_TARGET{simd::run<false>, simd::run<true>};

}  // namespace ecgcore::simd
