#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "ecgcore/morphology.hpp"
#include "ecgcore/pan_tompkins.hpp"
#include "ecgcore/paper_waves.hpp"
#include "ecgcore/terma.hpp"

namespace ecgcore::papers {
namespace {

using Samples = std::vector<std::int64_t>;

SignalView view(const std::vector<double>& x) { return {x.data(), std::ssize(x)}; }

// A downward spike in the middle of each second.
std::vector<double> spikes(double fs, double seconds) {
  std::vector<double> x(static_cast<std::size_t>(seconds * fs));
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] = -std::exp(-std::pow((std::fmod(i / fs, 1) - 0.5) / 0.02, 2));
  }
  return x;
}

std::vector<Samples> detections(const std::vector<double>& x, double fs) {
  return {terma(view(x), fs), terma(view(x), fs, {.frft_order = kAzizFrftOrder}),
          terma(view(x), fs, {.front_end = FrontEnd::kWaveletQrs}), pan_tompkins_lmmd(view(x), fs)};
}

TEST_CASE("the papers' detectors find each spike on both sides of a gap") {
  for (double fs : {50.0, 250.0, 360.0, 500.0, 2000.0}) {
    std::vector<double> x = spikes(fs, 14);
    std::fill(x.begin() + 2 * fs, x.begin() + 3 * fs, NAN);
    x[static_cast<std::size_t>(5 * fs)] = INFINITY;
    for (const Samples& r : detections(x, fs)) {
      CHECK(r.size() == 13);
      for (std::int64_t peak : r) CHECK(std::abs(std::fmod(peak / fs, 1) - 0.5) < 0.005);
    }
  }
}

TEST_CASE("the papers' methods stay inside noise of any length") {
  std::mt19937 random(1);
  for (double fs : {40.0, 360.0, 1000.0}) {
    for (std::int64_t size : {0, 1, 2, 8, 9, 71, 72, 73, 200, 201, 1025, 4099, 4100}) {
      std::vector<double> x(size);
      Samples given;
      for (std::int64_t i = 0; i < size; ++i) {
        x[i] = random() % 100;
        if (i < 2 || i > size - 3 || random() % 200 == 0) given.push_back(i);
      }
      for (const Samples& r : detections(x, fs)) {
        CHECK(std::ranges::adjacent_find(r, std::greater_equal{}) == r.end());
        CHECK((r.empty() || (r.front() >= 0 && r.back() < size)));
      }
      for (const auto& waves :
           {aziz_waves(view(x), fs, given, true), mastoi_waves(view(x), fs, given),
            dehghany_waves(view(x), fs, given)}) {
        // This throws at a mark that is out of order or outside the signal.
        CHECK(features::morphology(view(x), fs, given, waves).size() == given.size());
      }
    }
  }
}

TEST_CASE("LMMD cancels nested swings from the least up") {
  std::vector<double> x(10001);
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = (i % 2 ? 1.0 : -1.0) * (x.size() - i);
  const Extrema extrema = lmmd(view(x), 2.0 * x.size() - 10);
  CHECK(extrema.maxima == Samples{1, 3});
  CHECK(extrema.minima == Samples{2, 4});
}

}  // namespace
}  // namespace ecgcore::papers
