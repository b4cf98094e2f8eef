#include "ecgcore/features.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>

#include "ecgcore/beat_windows.hpp"

namespace ecgcore::features {
namespace {

std::vector<double> noise(int size) {
  std::mt19937 random(size);
  std::vector<double> x(size);
  for (double& value : x) value = random() % 4;
  return x;
}

double matching_pairs(const std::vector<double>& x, int templates, int length) {
  double pairs = 0;
  for (int i = 0; i < templates; ++i) {
    for (int j = 0; j < i; ++j) {
      pairs += std::equal(&x[i], &x[i] + length, &x[j],
                          [](double a, double b) { return std::abs(a - b) < 3; });
    }
  }
  return pairs;
}

TEST_CASE("sample entropy equals a direct count on either side of each tile edge") {
  for (int size : {64, 127, 128, 129, 255, 256, 257, 511, 512, 513}) {
    for (int order : {1, 2, 9}) {
      const std::vector<double> x = noise(size);
      const SignalView window(x.data(), size);
      double entropy;
      sample_entropy({&window, 1}, order, 3, &entropy);
      const int templates = size - order;
      CHECK(std::exp(entropy) == doctest::Approx(matching_pairs(x, templates, order) /
                                                 matching_pairs(x, templates, order + 1))
                                     .epsilon(1e-12));
    }
  }
}

TEST_CASE("window features of any length are finite, and NaN after a missing sample") {
  for (int size = 6; size < 40; ++size) {
    std::vector<double> clean = noise(size), broken = clean;
    broken[size / 2] = NAN;
    const SignalView windows[] = {{clean.data(), size}, {broken.data(), size}};
    double out[8];
    for (ArMethod method : {ArMethod::kBurg, ArMethod::kYuleWalker}) {
      ar(windows, 4, method, out);
      CHECK((std::isfinite(out[3]) && std::isnan(out[4])));
    }
    moments(windows, out);
    CHECK((std::isfinite(out[1]) && std::isnan(out[4])));
    approximate_entropy(windows, 2, {}, out);
    CHECK((std::isfinite(out[0]) && std::isnan(out[1])));
    recurrence_entropy(windows, 2, 3, {}, out);
    CHECK((!(out[0] < 0 || out[0] > 1) && std::isnan(out[1])));
  }
}

TEST_CASE("beat windows repeat the ends, and their mean skips those that do") {
  const double x[] = {1, 2, 3, 4};
  const std::int64_t r[] = {0, 2, 3};
  std::vector<double> windows(9);
  beat_windows({x, 4}, r, 1, 2, windows.data());
  CHECK(windows == std::vector<double>{1, 1, 2, 2, 3, 4, 3, 4, 4});
  CHECK(mean_window({x, 4}, r, 1, 2) == std::vector<double>{2, 3, 4});
}

}  // namespace
}  // namespace ecgcore::features
