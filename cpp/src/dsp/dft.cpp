#include "dsp/dft.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <type_traits>

#include "core/dispatch.hpp"

namespace ecgcore::dsp {

std::complex<double> phasor(double turns) {
  return std::polar(1.0, 2 * std::numbers::pi * (turns - std::rint(turns)));
}

template <class Real>
const simd::FftKernels<Real>& Dft<Real>::kernel() {
  if constexpr (std::is_same_v<Real, float>) {
    return kernels<simd::FourierKernels>().floats;
  } else {
    return kernels<simd::FourierKernels>().doubles;
  }
}

template <class Real>
Dft<Real>::Dft(std::int64_t size) : size_(size), fft_size_(size) {
  const std::int64_t smallest = kernel().lanes * std::max(kernel().lanes, 8);
  if (size < smallest || !std::has_single_bit<std::uint64_t>(size)) {
    fft_size_ = std::bit_ceil<std::uint64_t>(std::max(smallest, 2 * size - 1));
  }
  plan_fft();
  if (fft_size_ != size_) plan_bluestein();
}

template <class Real>
void Dft<Real>::plan_fft() {
  const std::int64_t lanes = kernel().lanes, rows = fft_size_ / lanes;
  row_roots_ = SplitVector<Real>(rows);
  lane_roots_ = SplitVector<Real>(fft_size_);
  reversed_.assign(rows, 0);
  for (std::int64_t row = 0; row < rows; ++row) {
    reversed_[row] = reversed_[row / 2] / 2 + row % 2 * (rows / 2);
    row_roots_.set(row, phasor(-static_cast<double>(row) / rows));
    const std::complex<double> root = phasor(-static_cast<double>(row) / fft_size_);
    std::complex<double> power = 1;
    for (std::int64_t lane = 0; lane < lanes; ++lane, power *= root) {
      lane_roots_.set(row * lanes + lane, power);
    }
  }
}

// Since n · k = (n² + k² - (k - n)²) / 2, a DFT is a convolution with a chirp between two products.
template <class Real>
void Dft<Real>::plan_bluestein() {
  chirp_ = SplitVector<Real>(size_);
  for (auto* vector : {&chirp_spectrum_, &padded_, &spectrum_}) {
    *vector = SplitVector<Real>(fft_size_);
  }
  for (std::int64_t n = 0; n < fft_size_; ++n) padded_.set(n, 0);
  std::int64_t square = 0;  // n², less whole turns
  for (std::int64_t n = 0; n < size_; square = (square + 2 * n++ + 1) % (2 * size_)) {
    const std::complex<double> chirp = phasor(-0.5 * square / size_);
    chirp_.set(n, chirp);
    for (const std::int64_t at : {n, (fft_size_ - n) % fft_size_}) {
      padded_.set(at, std::conj(chirp) / static_cast<double>(fft_size_));
    }
  }
  fft(false, padded_.view(), {}, chirp_spectrum_.view());
}

template <class Real>
void Dft<Real>::fft(bool inverse, simd::Split<Real> data, simd::Split<Real> gain,
                    simd::Split<Real> out) {
  kernel().transform(
      {std::ssize(reversed_), row_roots_.view(), lane_roots_.view(), reversed_.data()}, inverse,
      data, gain, out);
}

template <class Real>
void Dft<Real>::transform(bool inverse, simd::Split<Real> data, simd::Split<Real> gain,
                          simd::Split<Real> out) {
  if (fft_size_ == size_) return fft(inverse, data, gain, out);

  const auto multiply = [&](simd::Split<Real> in, simd::Split<Real> by, simd::Split<Real> into) {
    kernel().multiply({in.re, in.im}, by, size_, into);
  };
  // Swapping the parts on both sides inverts the transform.
  const auto oriented = [&](simd::Split<Real> z) {
    return inverse ? simd::Split<Real>{z.im, z.re} : z;
  };
  const simd::Split<Real> padded = padded_.view();
  multiply(oriented(data), chirp_.view(), padded);
  for (Real* part : {padded.re, padded.im}) std::fill(part + size_, part + fft_size_, Real{0});
  fft(false, padded, chirp_spectrum_.view(), spectrum_.view());
  fft(true, spectrum_.view(), {}, padded);
  multiply(padded, chirp_.view(), oriented(out));
  multiply(out, gain, out);
}

template class Dft<float>;
template class Dft<double>;

}  // namespace ecgcore::dsp
