#include "dsp/samples.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/require.hpp"

namespace ecgcore::dsp {
namespace {

// The part of a block that is inside the signal, in the block's own positions.
struct Inside {
  std::int64_t begin, end;

  Inside(SignalView x, std::int64_t first, std::int64_t count)
      : begin(std::max<std::int64_t>(-first, 0)), end(std::min(count, x.size - first)) {}

  template <class Real>
  void fill_outside(Real* block, std::int64_t count, Ends ends) const {
    std::fill(block, block + begin, ends == Ends::kHold ? block[begin] : 0);
    std::fill(block + end, block + count, ends == Ends::kHold ? block[end - 1] : 0);
  }
};

}  // namespace

const double* block_of(SignalView x, std::int64_t first, std::int64_t count, double* scratch,
                       Ends ends) {
  const bool adjacent_doubles = x.type == SampleType::kFloat64 && x.stride == sizeof(double) &&
                                reinterpret_cast<std::uintptr_t>(x.data) % alignof(double) == 0;
  if (adjacent_doubles && first >= 0 && first + count <= x.size) {
    return static_cast<const double*>(x.data) + first;
  }
  const Inside inside(x, first, count);
  x.read(first + inside.begin, inside.end - inside.begin, scratch + inside.begin);
  inside.fill_outside(scratch, count, ends);
  return scratch;
}

void read_held(SignalView x, std::int64_t first, std::int64_t count, float* out) {
  const Inside inside(x, first, count);
  if (!x.read(first + inside.begin, inside.end - inside.begin, out + inside.begin)) {
    require_finite(x);
    refuse("x has samples beyond ±%g; scale it down", kLargestSample);
  }
  inside.fill_outside(out, count, Ends::kHold);
}

void require_finite(SignalView x) {
  double scratch[kBlock];
  for (std::int64_t first = 0; first < x.size; first += kBlock) {
    const std::int64_t count = std::min(kBlock, x.size - first);
    const double* block = block_of(x, first, count, scratch);
    for (std::int64_t i = 0; i < count; ++i) {
      require(std::isfinite(block[i]),
              "x[%.0f] is %g, which would spoil the samples around it; fill the gap (as with "
              "numpy.interp) or pass each unbroken stretch on its own",
              first + i, block[i]);
    }
  }
}

}  // namespace ecgcore::dsp
