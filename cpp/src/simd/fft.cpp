// A four-step FFT. With the data seen as rows of one vector each, every column is transformed at
// once, in place; then squares of rows are twiddled, transposed and transformed the other way.
#include "simd/fft.hpp"

#include "simd/shuffle.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

template <class Real>
using VectorOf = decltype(splat(Real{}));

template <class Value>
struct Complex {
  Value re, im;
};

template <class Value, class Factor>
ECGCORE_INLINE Complex<Value> operator*(Complex<Value> a, Complex<Factor> b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

template <class Value, class Real>
ECGCORE_INLINE Complex<Value> load_at(Split<Real> z, std::int64_t i) {
  return {load_as<Value>(z.re + i), load_as<Value>(z.im + i)};
}

template <class Value, class Real>
ECGCORE_INLINE void store_at(Split<Real> z, std::int64_t i, Complex<Value> value) {
  store(z.re + i, value.re);
  store(z.im + i, value.im);
}

constexpr int reverse_bits(int i, int size) {
  int reversed = 0;
  for (int bit = 1; bit < size; bit *= 2) reversed = 2 * reversed + (i & bit ? 1 : 0);
  return reversed;
}

// The DFT of up to 16 values in registers. The result is in bit-reversed order.
template <class Real, int kSize>
ECGCORE_INLINE void small_dft(Complex<VectorOf<Real>>* z) {
  if constexpr (kSize > 1) {
    constexpr double kCos[] = {1, 0.92387953251128676, 0.70710678118654752, 0.38268343236508977, 0};
#pragma GCC unroll 8
    for (int i = 0; i < kSize / 2; ++i) {
      const auto a = z[i], b = z[i + kSize / 2];
      z[i] = {a.re + b.re, a.im + b.im};
      const int sixteenths = i * 16 / kSize, rest = sixteenths % 4;
      auto& turned = z[i + kSize / 2];
      if (sixteenths < 4) {
        turned = {a.re - b.re, a.im - b.im};
      } else {
        turned = {a.im - b.im, b.re - a.re};
      }
      if (rest != 0) turned = turned * Complex<Real>{Real(kCos[rest]), Real(-kCos[4 - rest])};
    }
    small_dft<Real, kSize / 2>(z);
    small_dft<Real, kSize / 2>(z + kSize / 2);
  }
}

// One decimation in frequency: leaves kRadix shorter transforms to do. `step` is the distance
// between this length's roots in the table.
template <class Real, int kRadix, bool kTwiddle = true>
ECGCORE_INLINE void butterflies(Split<Real> data, std::int64_t rows, Split<Real> roots,
                                std::int64_t step) {
  using Vector = VectorOf<Real>;
  constexpr int kLanes = kLanesOf<Vector>;
  const std::int64_t part = rows / kRadix;
  for (std::int64_t j = 0; j < part; ++j) {
    Complex<Vector> z[kRadix];
#pragma GCC unroll 8
    for (int r = 0; r < kRadix; ++r) z[r] = load_at<Vector>(data, (j + r * part) * kLanes);
    small_dft<Real, kRadix>(z);
#pragma GCC unroll 8
    for (int r = 0; r < kRadix; ++r) {
      if (kTwiddle && r > 0) z[r] = z[r] * load_at<Real>(roots, j * step * reverse_bits(r, kRadix));
      store_at(data, (j + r * part) * kLanes, z[r]);
    }
  }
}

// Depth first, so that all but the first passes stay in the nearest cache.
template <class Real>
void transform_columns(Split<Real> data, std::int64_t rows, Split<Real> roots, std::int64_t step) {
  constexpr int kLanes = kLanesOf<VectorOf<Real>>;
  int radix = 1;
  if (rows == 16) {
    radix = 2, butterflies<Real, 2>(data, rows, roots, step);
  } else if (rows == 32 || rows == 128) {
    radix = 4, butterflies<Real, 4>(data, rows, roots, step);
  } else if (rows > 8) {
    radix = 8, butterflies<Real, 8>(data, rows, roots, step);
  }
  rows /= radix;
  for (int r = 0; r < radix; ++r, data.re += rows * kLanes, data.im += rows * kLanes) {
    if (rows == 8) {
      butterflies<Real, 8, false>(data, 8, roots, 0);
    } else {
      transform_columns(data, rows, roots, step * radix);
    }
  }
}

template <class Real>
void transform(const FftTables<Real>& tables, bool inverse, Split<Real> data, Split<Real> gain,
               Split<Real> out) {
  using Vector = VectorOf<Real>;
  constexpr int kLanes = kLanesOf<Vector>;
  const auto [rows, row_roots, lane_roots, reversed] = tables;
  // Swapping the parts on both sides inverts the transform, and conjugates what multiplies it.
  if (inverse) data = {data.im, data.re}, out = {out.im, out.re};
  const Real gain_sign = inverse ? -1 : 1;

  transform_columns(data, rows, row_roots, 1);
  for (std::int64_t first = 0; first < rows; first += kLanes) {
    Vector re[kLanes], im[kLanes];
#pragma GCC unroll 16
    for (int i = 0; i < kLanes; ++i) {
      const auto row = load_at<Vector>(data, reversed[first + i] * kLanes) *
                       load_at<Vector>(lane_roots, (first + i) * kLanes);
      re[i] = row.re, im[i] = row.im;
    }
    transpose(re);
    transpose(im);
    Complex<Vector> z[kLanes];
#pragma GCC unroll 16
    for (int i = 0; i < kLanes; ++i) z[i] = {re[i], im[i]};
    small_dft<Real, kLanes>(z);
#pragma GCC unroll 16
    for (int i = 0; i < kLanes; ++i) {
      const std::int64_t at = reverse_bits(i, kLanes) * rows + first;
      if (gain.re)
        z[i] = z[i] * Complex<Vector>{load(gain.re + at), gain_sign * load(gain.im + at)};
      store_at(out, at, z[i]);
    }
  }
}

template <class Value, class Real>
ECGCORE_INLINE void multiply_at(Split<const Real> in, Split<Real> gain, std::int64_t i,
                                Split<Real> out) {
  const Complex<Value> z{load_as<Value>(in.re + i), in.im ? load_as<Value>(in.im + i) : Value{}};
  store_at(out, i, z * load_at<Value>(gain, i));
}

template <class Real>
void multiply(Split<const Real> in, Split<Real> gain, std::int64_t count, Split<Real> out) {
  constexpr int kLanes = kLanesOf<VectorOf<Real>>;
  std::int64_t i = 0;
  for (; i + kLanes <= count; i += kLanes) multiply_at<VectorOf<Real>>(in, gain, i, out);
  for (; i < count; ++i) multiply_at<Real>(in, gain, i, out);
}

template <class Real>
void interleave(Split<Real> in, std::int64_t count, Real* __restrict out) {
  for (std::int64_t i = 0; i < count; ++i) out[2 * i] = in.re[i], out[2 * i + 1] = in.im[i];
}

template <class Real>
void power(Split<Real> in, std::int64_t count, Real* __restrict out) {
  for (std::int64_t i = 0; i < count; ++i) out[i] = in.re[i] * in.re[i] + in.im[i] * in.im[i];
}

template <class Real>
constexpr FftKernels<Real> kKernels{kLanesOf<VectorOf<Real>>, transform<Real>, multiply<Real>,
                                    interleave<Real>, power<Real>};

}  // namespace

const FourierKernels FourierKernels::ECGCORE_TARGET{kKernels<float>, kKernels<double>};

}  // namespace ecgcore::simd
