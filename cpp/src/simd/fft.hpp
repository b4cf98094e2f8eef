#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// Complex numbers as one array of real parts and one of imaginary parts.
template <class Real>
struct Split {
  Real* re = nullptr;
  Real* im = nullptr;
};

/// An FFT sees its data as `rows` vectors: a power of two, at least 8 and at least the lane count.
/// Below, W(n) is exp(-2πi / n).
template <class Real>
struct FftTables {
  std::int64_t rows;
  Split<Real> row_roots;         // [k] = W(rows)^k
  Split<Real> lane_roots;        // [k · lanes + l] = W(rows · lanes)^(k · l)
  const std::int64_t* reversed;  // each row's number with its bits reversed
};

template <class Real>
struct FftKernels {
  int lanes;

  /// out = gain · the unscaled DFT, or inverse DFT, of `data`, which is overwritten. A null `gain`
  /// counts as ones.
  void (*transform)(const FftTables<Real>& tables, bool inverse, Split<Real> data, Split<Real> gain,
                    Split<Real> out);

  /// out = in · gain. A null in.im counts as zeros, and `out` may be `in`.
  void (*multiply)(Split<const Real> in, Split<Real> gain, std::int64_t count, Split<Real> out);

  /// Writes real and imaginary parts in turn.
  void (*interleave)(Split<Real> in, std::int64_t count, Real* out);

  /// Writes the squared magnitudes.
  void (*power)(Split<Real> in, std::int64_t count, Real* out);
};

struct FourierKernels {
  FftKernels<float> floats;
  FftKernels<double> doubles;

  static const FourierKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
