// A rotation of the time-frequency plane is three shears: a chirp product, a chirp convolution and
// the product again. The convolution is a product too, between DFTs, so every factor is unitary and
// small orders are as well conditioned as any. Whole quarter turns are taken out first as plain
// DFTs, because gentler shears alias less.
#include "ecgcore/frft.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "dsp/dft.hpp"
#include "dsp/require.hpp"
#include "dsp/samples.hpp"

namespace ecgcore {
namespace {

using dsp::phasor;
using dsp::require;
using dsp::SplitVector;
using std::numbers::pi;
using Gain = std::vector<std::complex<double>>;

// A transform as gains[0], a DFT, gains[1], a DFT, ... gains.back().
struct Factors {
  std::int64_t size;
  std::vector<Gain> gains{Gain(size, 1.0)};
  std::vector<bool> inverse{};

  void multiply(const Gain& gain, std::complex<double> scale = 1) {
    for (std::int64_t n = 0; n < size; ++n) gains.back()[n] *= scale * gain[n];
  }

  void dft(bool backwards) {
    inverse.push_back(backwards);
    gains.emplace_back(size, 1 / std::sqrt(size));
  }

  // exp(-iπ · rate · t² / size), where t is the distance from the centre.
  Gain chirp(double rate) const {
    const std::int64_t centre = size / 2;
    Gain gain(size);
    for (std::int64_t t = 0; t <= centre; ++t) {
      gain[centre - t] = phasor(-0.5 * rate * t * t / size);
      if (centre + t < size) gain[centre + t] = gain[centre - t];
    }
    return gain;
  }

  // For orders from -0.5 to 0.5.
  void shear(double order) {
    if (order == 0) return;
    const double angle = order * pi / 2;
    const Gain in_time = chirp(std::tan(angle / 2));
    Gain in_frequency = chirp(std::sin(angle));
    std::ranges::rotate(in_frequency, in_frequency.begin() + size / 2);
    multiply(in_time);
    dft(false);
    multiply(in_frequency, std::polar(1.0, angle / 2));
    dft(true);
    multiply(in_time);
  }

  // The centred DFT, or its inverse: moving an origin is a ramp of phase on the other side.
  void quarter_turn(bool backwards) {
    const std::int64_t centre = size / 2;
    Gain ramp(size);
    for (std::int64_t n = 0; n < size; ++n) {
      // centre · n / size is n / 2, less n / (2 · size) if the size is odd.
      const std::complex<double> lag = size % 2 ? phasor((backwards ? 0.5 : -0.5) * n / size) : 1;
      ramp[n] = n % 2 ? -lag : lag;
    }
    multiply(ramp);
    dft(backwards);
    multiply(ramp, std::conj(ramp[centre]));
  }
};

// Applies factors to one row after another.
template <class Real>
class Transform {
 public:
  explicit Transform(const Factors& factors)
      : size_(factors.size), inverse_(factors.inverse), dft_(size_), data_(size_), spare_(size_) {
    for (const Gain& gain : factors.gains) {
      SplitVector<Real>& split = gains_.emplace_back(size_);
      for (std::int64_t n = 0; n < size_; ++n) split.set(n, gain[n]);
    }
  }

  // Room for the next row, if it needs any.
  simd::Split<Real> input() { return data_.view(); }

  // The result lasts until the next row.
  simd::Split<Real> operator()(simd::Split<const Real> row) {
    simd::Split<Real> data = data_.view(), spare = spare_.view();
    dft_.kernel().multiply(row, gains_[0].view(), size_, data);
    for (std::size_t i = 0; i < inverse_.size(); ++i) {
      dft_.transform(inverse_[i], data, gains_[i + 1].view(), spare);
      std::swap(data, spare);
    }
    return data;
  }

 private:
  std::int64_t size_;
  std::vector<bool> inverse_;
  std::vector<SplitVector<Real>> gains_;
  dsp::Dft<Real> dft_;
  SplitVector<Real> data_, spare_;
};

}  // namespace

void frft(std::span<const SignalView> real, std::span<const SignalView> imag, double order,
          std::complex<double>* out) {
  require(std::isfinite(order), "order is %g; choose a finite one, such as 0.5", order);
  const std::int64_t size = real.empty() ? 0 : real[0].size;
  const auto fits = [&](SignalView row) { return row.size == size; };
  require((imag.empty() || imag.size() == real.size()) && std::ranges::all_of(real, fits) &&
              std::ranges::all_of(imag, fits),
          "the rows differ in length or number; pass a rectangular batch");
  if (size == 0) return;

  // A negative order takes its steps in reverse, which makes it the exact inverse.
  order = std::remainder(order, 4);
  const double turns = std::copysign(std::ceil(std::abs(order) - 0.5), order);
  Factors factors{size};
  if (turns == 1) factors.quarter_turn(false);
  factors.shear(order - turns);
  if (turns == -1) factors.quarter_turn(true);

  Transform<double> transform(factors);
  for (std::size_t i = 0; i < real.size(); ++i, out += size) {
    const simd::Split<double> room = transform.input();
    const auto result =
        transform({dsp::block_of(real[i], 0, size, room.re),
                   imag.empty() ? nullptr : dsp::block_of(imag[i], 0, size, room.im)});
    dsp::Dft<double>::kernel().interleave(result, size, reinterpret_cast<double*>(out));
    // A half turn mirrors about the centre; the first of an even number is its own image.
    if (std::abs(turns) == 2) std::reverse(out + 1 - size % 2, out + size);
  }
}

void frft_power(SignalView x, double order, std::int64_t window, float* out) {
  constexpr std::int64_t kMinWindow = 128, kMaxWindow = 1 << 20, kRingingSamples = 16;
  require(std::abs(order) <= 0.25,
          "order is %g, which moves events out of their window; choose -0.25 to 0.25", order);
  require(window >= kMinWindow && window <= kMaxWindow,
          "window is %.0f; choose %.0f to %.0f samples", window, kMinWindow, kMaxWindow);

  // The rotation takes the corner of the time-frequency plane this far in from the window's end.
  const double angle = std::abs(order) * pi / 2;
  const double travel = window * (std::sin(angle) + 1 - std::cos(angle)) / 2;
  const std::int64_t margin = static_cast<std::int64_t>(std::ceil(travel)) + kRingingSamples;
  const std::int64_t hop = window - 2 * margin;

  Factors factors{window};
  factors.shear(order);
  Transform<float> transform(factors);
  for (std::int64_t first = 0; first < x.size; first += hop) {
    dsp::read_held(x, first - margin, window, transform.input().re);
    const auto [re, im] = transform({transform.input().re, nullptr});
    dsp::Dft<float>::kernel().power({re + margin, im + margin}, std::min(hop, x.size - first),
                                    out + first);
  }
}

}  // namespace ecgcore
