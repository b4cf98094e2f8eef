#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "core/dispatch.hpp"
#include "ecgcore/signal.hpp"
#include "simd/dense.hpp"

namespace ecgcore {
namespace {

// The buffer ends with the last sample, so that the sanitizers see any read past it.
template <class Sample>
void check_reading(SampleType type) {
  for (int step : {1, 2, 3}) {
    for (int count = 1; count < 100; ++count) {
      std::vector<Sample> memory((count - 1) * step + 1, 9999);
      std::vector<double> expected(count), wide(count);
      for (int i = 0; i < count; ++i)
        expected[i] = memory[i * step] = static_cast<Sample>(7 * i - 300);
      const SignalView view(memory.data(), count, step * sizeof(Sample), type);
      std::vector<float> narrow(count);
      view.read(0, count, wide.data());
      REQUIRE(wide == expected);
      REQUIRE(view.read(0, count, narrow.data(), 0.5));
      REQUIRE(std::ranges::equal(narrow, expected, [](float a, double b) { return a == b - 0.5; }));
    }
  }
}

TEST_CASE("samples of every type, stride and count are read as they are") {
  check_reading<float>(SampleType::kFloat32);
  check_reading<double>(SampleType::kFloat64);
  check_reading<std::int16_t>(SampleType::kInt16);
}

TEST_CASE("one unusable sample is noticed wherever it lies, and large usable ones are not") {
  std::vector<double> x(70, 0.9 * kLargestSample);
  std::vector<float> out(x.size());
  const SignalView view(x.data(), std::ssize(x));
  CHECK(view.read(0, view.size, out.data()));
  for (double bad : {double{NAN}, -double{INFINITY}, 1.1 * kLargestSample}) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      std::ranges::fill(x, 1.0);
      x[i] = bad;
      REQUIRE(!view.read(0, view.size, out.data()));
    }
  }
}

TEST_CASE("a dense layer gives the plain sums, and the same bits in any batch") {
  constexpr int kRows = 23, kInputs = 13;
  std::mt19937 random(1);
  const auto draw = [&](int count) {
    std::vector<float> values(count);
    for (float& value : values) value = static_cast<float>(random() % 2001) / 1000 - 1;
    return values;
  };
  const auto& kernel = kernels<simd::DenseKernels>();
  for (int width = 16; width <= 160; width += 16) {
    const auto weights = draw(kInputs * width), bias = draw(width), in = draw(kRows * kInputs);
    const simd::DenseLayer layer{weights.data(), bias.data(), kInputs, width, width % 32 == 0};
    std::vector<float> together(kRows * width), alone(width), in_parts(width);
    kernel.apply(layer, in.data(), kInputs, kRows, together.data());
    for (int row = 0; row < kRows; ++row) {
      kernel.apply(layer, &in[row * kInputs], kInputs, 1, alone.data());
      kernel.apply_one(layer, &in[row * kInputs], in_parts.data());
      REQUIRE(std::equal(alone.begin(), alone.end(), together.begin() + row * width));
      for (int column = 0; column < width; ++column) {
        double sum = bias[column];
        for (int k = 0; k < kInputs; ++k)
          sum += in[row * kInputs + k] * weights[k * width + column];
        if (layer.rectify) sum = std::max(sum, 0.0);
        REQUIRE(std::abs(alone[column] - sum) < 1e-5);
        REQUIRE(std::abs(in_parts[column] - sum) < 1e-5);
      }
    }
  }
}

}  // namespace
}  // namespace ecgcore
