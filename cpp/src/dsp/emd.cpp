#include "ecgcore/emd.hpp"

#include <algorithm>
#include <cmath>

#include "core/aligned.hpp"
#include "core/dispatch.hpp"
#include "dsp/require.hpp"
#include "dsp/samples.hpp"
#include "simd/sift.hpp"

namespace ecgcore {
namespace {

constexpr int kMaxSifts = 50;
constexpr int kMinExtrema = 3;
constexpr double kRoundingNoise = 1e-12;  // of the largest sample

// Turns signals of one length into intrinsic mode functions.
class Sifter {
 public:
  explicit Sifter(std::int64_t size)
      : size_(size),
        extrema_(size + 1),
        knots_(size / 2 + 3),
        values_(knots_.size()),
        bends_(knots_.size()),
        factors_(knots_.size()),
        upper_(size + simd::kSplineOverrun),
        lower_(upper_.size()) {}

  // Whether x has a mode to give: enough extrema, with more than `noise` between two of them.
  bool oscillates(const double* x, double noise) {
    find_extrema(x);
    if (extremum_count_ < kMinExtrema) return false;
    for (std::int64_t k = 1; k < extremum_count_; ++k) {
      if (std::abs(x[extrema_[k]] - x[extrema_[k - 1]]) > noise) return true;
    }
    return false;
  }

  // `mode` starts as a copy of the signal last given to `oscillates`.
  void sift(double* mode, double tolerance) {
    for (int round = 0; round < kMaxSifts && extremum_count_ >= kMinExtrema; ++round) {
      const bool maximum_first = mode[extrema_[0]] > mode[extrema_[1]];
      draw_envelope(mode, maximum_first ? 0 : 1, 1, upper_.data());
      draw_envelope(mode, maximum_first ? 1 : 0, -1, lower_.data());
      const simd::SiftEnergies energy =
          kernel_.subtract_mean(upper_.data(), lower_.data(), size_, mode);
      if (energy.mean < tolerance * energy.mode) return;
      find_extrema(mode);
    }
  }

 private:
  // Maxima and minima come in turn; a flat one counts once, at its middle.
  void find_extrema(const double* x) {
    std::int64_t i = 1, count = 0;
    while (i < size_ && x[i] == x[i - 1]) ++i;
    bool was_rising = i < size_ && x[i] > x[i - 1];
    std::int64_t* extrema = extrema_.data();
    for (std::int64_t level_from = i, end = size_; i < end; ++i) {
      if (x[i] == x[i - 1]) continue;
      const bool rising = x[i] > x[i - 1];
      extrema[count] = (level_from + i - 1) >> 1;
      count += rising != was_rising;  // no branch, since noise turns at random
      was_rising = rising, level_from = i;
    }
    extremum_count_ = count;
  }

  // The natural spline through every other extremum from `first` on; `side` is 1 for the maxima
  // and -1 for the minima. It has a knot at each end, so it neither swings free nor cuts the
  // signal there.
  void draw_envelope(const double* x, std::int64_t first, double side, double* out) {
    std::int64_t last = 1;
    for (std::int64_t k = first; k < extremum_count_; k += 2, ++last) {
      knots_[last] = extrema_[k], values_[last] = x[extrema_[k]];
    }
    knots_[0] = 0, knots_[last] = size_ - 1;
    const std::int64_t inwards = last > 2 ? 1 : 0;
    values_[0] = side * std::max(side * extrapolate(0, 1, 1 + inwards), side * x[0]);
    values_[last] = side * std::max(side * extrapolate(last, last - 1, last - 1 - inwards),
                                    side * x[size_ - 1]);
    solve_bends(last);
    kernel_.draw_spline({knots_.data(), values_.data(), bends_.data(), last + 1}, out);
    out[size_ - 1] = values_[last];
  }

  // Follows the line from knot `second` through knot `nearest` towards knot `end`, but for no more
  // than the distance between the two.
  double extrapolate(std::int64_t end, std::int64_t nearest, std::int64_t second) const {
    const double gap = std::abs(knots_[end] - knots_[nearest]);
    const double spacing = std::abs(knots_[nearest] - knots_[second]);
    return values_[nearest] + (values_[nearest] - values_[second]) * gap / std::max(gap, spacing);
  }

  // The tridiagonal system that makes the slope continuous, by Thomas' elimination.
  void solve_bends(std::int64_t last) {
    double width = knots_[1] - knots_[0], slope = (values_[1] - values_[0]) / width;
    double factor = 0, bend = 0;
    for (std::int64_t k = 1; k < last; ++k) {
      const double next_width = knots_[k + 1] - knots_[k];
      const double next_slope = (values_[k + 1] - values_[k]) / next_width;
      const double pivot = 2 * (width + next_width) - width * factor;
      factors_[k] = factor = next_width / pivot;
      bends_[k] = bend = (next_slope - slope - width * bend) / pivot;
      width = next_width, slope = next_slope;
    }
    bends_[0] = bends_[last] = bend = 0;
    for (std::int64_t k = last - 1; k > 0; --k) bends_[k] = bend = bends_[k] - factors_[k] * bend;
  }

  const simd::SiftKernels& kernel_ = kernels<simd::SiftKernels>();
  std::int64_t size_, extremum_count_ = 0;
  AlignedVector<std::int64_t> extrema_, knots_;
  AlignedVector<double> values_, bends_, factors_, upper_, lower_;
};

}  // namespace

std::vector<double> emd(SignalView x, int max_imfs, double tolerance) {
  dsp::require(max_imfs >= 0, "max_imfs is %.0f; choose 0 or more", max_imfs);
  dsp::require(tolerance >= 0 && tolerance < 1,
               "tolerance is %g, but it is a share of a mode's energy; choose from 0 to below 1",
               tolerance);
  dsp::require_finite(x);
  const std::int64_t size = x.size;
  AlignedVector<double> rest(size);
  x.read(0, size, rest.data());
  double largest = 0;
  for (const double value : rest) largest = std::max(largest, std::abs(value));

  // Each mode has about half the extrema of the one before.
  std::vector<double> rows;
  rows.reserve(size * (std::min<int>(max_imfs, std::log2(size + 1)) + 1));
  Sifter sifter(size);
  for (int i = 0; i < max_imfs && sifter.oscillates(rest.data(), kRoundingNoise * largest); ++i) {
    double* mode = &*rows.insert(rows.end(), rest.begin(), rest.end());
    sifter.sift(mode, tolerance);
    for (std::int64_t n = 0; n < size; ++n) rest[n] -= mode[n];
  }
  rows.insert(rows.end(), rest.begin(), rest.end());
  return rows;
}

}  // namespace ecgcore
