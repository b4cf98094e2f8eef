#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "core/aligned.hpp"
#include "simd/fft.hpp"

namespace ecgcore::dsp {

/// exp(2πi · turns)
std::complex<double> phasor(double turns);

/// Owns complex numbers in the kernels' layout. They start uninitialised.
template <class Real>
class SplitVector {
 public:
  // The gap keeps the two parts of a number from competing for one set of the cache.
  explicit SplitVector(std::int64_t size = 0) : parts_(size > 0 ? 2 * (size / 16 * 16 + 144) : 0) {}

  simd::Split<Real> view() { return {parts_.data(), parts_.data() + parts_.size() / 2}; }

  void set(std::int64_t i, std::complex<double> value) {
    view().re[i] = static_cast<Real>(value.real());
    view().im[i] = static_cast<Real>(value.imag());
  }

 private:
  AlignedVector<Real> parts_;
};

/// The DFT of any one length: an FFT for a power of two, and Bluestein's convolution otherwise.
template <class Real>
class Dft {
 public:
  explicit Dft(std::int64_t size);

  static const simd::FftKernels<Real>& kernel();

  /// out = gain · the unscaled DFT, or inverse DFT, of `data`, which is overwritten.
  void transform(bool inverse, simd::Split<Real> data, simd::Split<Real> gain,
                 simd::Split<Real> out);

 private:
  void plan_fft();
  void plan_bluestein();
  void fft(bool inverse, simd::Split<Real> data, simd::Split<Real> gain, simd::Split<Real> out);

  std::int64_t size_, fft_size_;
  SplitVector<Real> row_roots_, lane_roots_;
  std::vector<std::int64_t> reversed_;
  SplitVector<Real> chirp_, chirp_spectrum_, padded_, spectrum_;  // Bluestein's
};

extern template class Dft<float>;
extern template class Dft<double>;

}  // namespace ecgcore::dsp
