// Buffers here have their exact size, so that the sanitizers see any step past an end.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "ecgcore/emd.hpp"
#include "ecgcore/error.hpp"
#include "ecgcore/fir.hpp"
#include "ecgcore/frft.hpp"
#include "ecgcore/iir.hpp"
#include "ecgcore/median.hpp"
#include "ecgcore/normalize.hpp"
#include "ecgcore/resample.hpp"
#include "ecgcore/wavelet.hpp"

namespace ecgcore {
namespace {

using Samples = std::vector<double>;

// Around the sizes of a vector, a tile and a block.
constexpr int kSizes[] = {0,  1,  2,   3,   4,    5,    7,    8,    9,    15,   16,  17,
                          33, 64, 129, 256, 1017, 1018, 1019, 1024, 1025, 2049, 4100};

Samples noise(int size) {
  std::mt19937 random(size);
  Samples x(size);
  for (double& value : x) value = random() / 2147483648.0 - 1;
  return x;
}

SignalView view(const Samples& x) { return {x.data(), std::ssize(x)}; }

template <class A, class B>
double distance(const A& a, const B& b) {
  REQUIRE(a.size() == b.size());
  double squares = 0;
  for (std::size_t i = 0; i < a.size(); ++i) squares += std::norm(a[i] - b[i]);
  return std::sqrt(squares);
}

TEST_CASE("dsp: a FIR filter with one tap set is a shift") {
  for (const int size : kSizes) {
    for (const int width : {1, 2, 37}) {
      const Samples x = noise(size);
      Samples taps(width), out(size), expected(size);
      taps.back() = 1;
      for (int i = width / 2; i < size; ++i) expected[i] = x[i - width / 2];
      filter_fir(view(x), taps, out.data());
      CHECK(out == expected);
    }
  }
}

TEST_CASE("dsp: zero-phase filters pass a constant through a notch but not a band-pass") {
  const Biquad notch = design_notch(360, 60, 30);
  for (const int size : kSizes) {
    const Samples x(size, 3.0);
    Samples out(size);
    filter_zero_phase(view(x), {&notch, 1}, out.data());
    CHECK(distance(out, x) < 1e-9);
    filter_zero_phase(view(x), design_bandpass(360, 8, 20, 3), out.data());
    CHECK(distance(out, Samples(size)) < 1e-9);
  }
}

TEST_CASE("dsp: a zero-phase filter gives the same in float as in double") {
  for (const int size : kSizes) {
    const Samples x = noise(size);
    Samples doubles(size);
    std::vector<float> floats(size);
    filter_zero_phase(view(x), design_bandpass(360, 1, 30, 3), doubles.data());
    filter_zero_phase(view(x), design_bandpass(360, 1, 30, 3), floats.data());
    CHECK(distance(doubles, floats) < 1e-5);
  }
}

TEST_CASE("dsp: resampling keeps a constant") {
  for (const int size : kSizes) {
    for (const auto& [up, down] : {std::pair{16, 45}, {7, 2}, {1, 2000}, {3, 3}}) {
      Samples out(resampled_size(size, up, down));
      resample(view(Samples(size, 5.0)), up, down, out.data());
      CHECK(distance(out, Samples(out.size(), 5.0)) < 1e-9);
    }
  }
}

TEST_CASE("dsp: wavelet bands rebuild their signal") {
  for (const int size : kSizes) {
    for (const int level : {0, 1, 3, 12}) {
      const Samples x = noise(size);
      std::vector<Samples> bands;
      for (const std::int64_t length : wavelet_band_sizes(size, level)) bands.emplace_back(length);
      std::vector<double*> starts;
      std::vector<SignalView> views;
      for (Samples& band : bands) starts.push_back(band.data()), views.push_back(view(band));
      wavedec(view(x), starts);
      Samples out(size);
      waverec(views, out);
      CHECK(distance(out, x) < 1e-11);
    }
  }
}

TEST_CASE("dsp: a constant has no wavelet details") {
  for (const int size : kSizes) {
    Samples out(size, 1.0);
    keep_wavelet_details(view(Samples(size, 2.0)), 4, 9, out.data());
    CHECK(distance(out, Samples(size)) < 1e-11);
  }
}

TEST_CASE("dsp: the FrFT of the opposite order restores the signal") {
  for (const int size : kSizes) {
    for (const double order : {0.8, -1.7}) {
      const Samples x = noise(size);
      std::vector<std::complex<double>> rotated(size), restored(size);
      const SignalView row = view(x);
      frft({&row, 1}, {}, order, rotated.data());
      Samples re, im;
      for (const auto z : rotated) re.push_back(z.real()), im.push_back(z.imag());
      const SignalView real = view(re), imag = view(im);
      frft({&real, 1}, {&imag, 1}, -order, restored.data());
      CHECK(distance(restored, x) < 1e-11);
    }
  }
}

TEST_CASE("dsp: the windowed FrFT of a tiny order is the square") {
  for (const int size : kSizes) {
    for (const int window : {130, 1024}) {
      Samples x = noise(size);
      std::vector<float> out(size);
      frft_power(view(x), 1e-12, window, out.data());
      for (double& value : x) value *= value;
      CHECK(distance(out, x) < 1e-4);
    }
  }
}

TEST_CASE("dsp: the running median of a ramp is the ramp, and a lone spike goes") {
  for (const int size : kSizes) {
    Samples x(size), out(size);
    for (int i = 0; i < size; ++i) x[i] = i;
    running_median(view(x), 3, out.data());
    CHECK(out == x);
    if (size < 5) continue;
    std::ranges::fill(x, 0);
    x[size / 2] = 9;
    running_median(view(x), 2001, out.data());
    CHECK(out == Samples(size));
  }
}

TEST_CASE("dsp: modes sum to their signal, even if every sample is an extremum") {
  for (const int size : kSizes) {
    Samples zigzag = noise(size);
    for (int i = 0; i < size; i += 2) zigzag[i] += 9;
    for (const Samples& x : {noise(size), zigzag}) {
      const Samples rows = emd(view(x), 10, 0.05);
      Samples sum(size);
      for (std::size_t i = 0; i < rows.size(); ++i) sum[i % size] += rows[i];
      CHECK(distance(sum, x) < 1e-11);
    }
  }
}

TEST_CASE("dsp: the EMD denoiser shrinks noise") {
  for (const int size : kSizes) {
    const Samples x = noise(size), zeros(size);
    Samples out(size);
    emd_denoise(view(x), 360, out.data());
    CHECK(distance(out, zeros) <= (size < 1000 ? 2 : 0.7) * distance(x, zeros));
  }
}

TEST_CASE("dsp: NaN is refused where it would spread, and kept in place by normalize") {
  Samples x = noise(100), out(100);
  std::vector<float> floats(100);
  x[50] = NAN;
  const auto sections = design_bandpass(360, 8, 20, 2);
  CHECK_THROWS_AS(filter_zero_phase(view(x), sections, out.data()), InputError);
  CHECK_THROWS_AS(filter_zero_phase(view(x), sections, floats.data()), InputError);
  CHECK_THROWS_AS(frft_power(view(x), 0.01, 256, floats.data()), InputError);
  CHECK_THROWS_AS(running_median(view(x), 5, out.data()), InputError);
  CHECK_THROWS_AS(emd(view(x), 10, 0.05), InputError);
  normalize(view(x), out.data());
  CHECK(std::isnan(out[50]));
  CHECK(std::ranges::count_if(out, [](double value) { return std::abs(value) <= 1; }) == 99);
}

}  // namespace
}  // namespace ecgcore
