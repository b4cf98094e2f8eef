// What the papers' methods work on: the signal between gaps, at a rate no higher than they need.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/aligned.hpp"
#include "ecgcore/beat.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore::papers {

using Series = AlignedVector<float>;

inline SignalView view(const Series& series) { return {series.data(), std::ssize(series)}; }

/// Enough for the band up to 30 Hz, and for the whole QRS complex.
inline constexpr double kLowRate = 120;
inline constexpr double kHighRate = 240;

/// How far an R peak may lie from the peak of the QRS band.
inline constexpr double kPeakReachSeconds = 0.06;

struct Stretch {
  SampleRange input;
  int step = 1;  ///< Input samples per sample.
  double rate = 0;
  Series values;  ///< Finite, with an arbitrary offset.

  std::int64_t size() const { return std::ssize(values); }
  std::int64_t samples(double seconds) const { return std::llround(seconds * rate); }
  double to_input(double position) const { return input.begin + position * step; }

  /// A zero-phase Butterworth band of order 2. `high` is lowered if the rate cannot carry it.
  Series band(double low, double high) const;

  /// The band on which R peaks are placed.
  Series deflections() const { return band(1, 30); }

  /// The db4 details whose pseudo-frequencies run from `low` to `high` Hz.
  Series wavelet_band(double low, double high) const;

  /// Squares a series of this stretch, after a fractional Fourier transform if `frft_order` is not
  /// 0.
  Series power(Series series, double frft_order) const;

  /// Appends the input sample nearest to `position`, unless the peaks would then not ascend.
  void append_peak(double position, std::vector<std::int64_t>& peaks) const;
};

/// Cuts the signal where more than 20 ms are missing, and divides its rate by the largest whole
/// number that leaves `least_rate`. Stretches too short to hold a QRS complex are skipped.
void for_each_stretch(SignalView signal, double fs, double least_rate,
                      const std::function<void(const Stretch&)>& consume);

/// The index from `first` to `last`, both included, with the greatest score; the first of equals.
template <class Score>
std::int64_t best_index(std::int64_t first, std::int64_t last, Score score) {
  std::int64_t best = first;
  auto best_score = score(first);
  for (std::int64_t i = first + 1; i <= last; ++i) {
    const auto value = score(i);
    best = value > best_score ? i : best;
    best_score = std::max(best_score, value);
  }
  return best;
}

/// The sample of greatest magnitude within `reach` of `centre`.
std::int64_t largest_deflection(const Series& y, std::int64_t centre, std::int64_t reach);

/// The top of the parabola through an extremum and its neighbours; `index` if it is none.
double interpolate_peak(const Series& y, std::int64_t index);

/// The value with `rank` others above it, or the least. There must be one.
double ranked(std::vector<double> values, std::size_t rank);

}  // namespace ecgcore::papers
