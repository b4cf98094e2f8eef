#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "ecgcore/analyze.hpp"
#include "ecgcore/detect.hpp"
#include "ecgcore/error.hpp"
#include "ecgcore/stream.hpp"

namespace ecgcore {
namespace {

constexpr double kInterval = 0.8, kFirstBeat = 0.3;

std::vector<double> steady_ecg(double fs, double seconds) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.01);
  std::vector<double> x(static_cast<std::size_t>(seconds * fs));
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double t = std::fmod(i / fs, kInterval);
    const auto wave = [&](double at, double width) {
      return std::exp(-std::pow((t - at) / width, 2));
    };
    x[i] =
        0.15 * wave(0.14, 0.03) + wave(kFirstBeat, 0.016) + 0.3 * wave(0.56, 0.06) + noise(random);
  }
  return x;
}

SignalView view(const std::vector<double>& x) { return {x.data(), std::ssize(x)}; }

TEST_CASE("detect finds every beat at any rate") {
  for (double fs : {50.0, 128.0, 250.0, 400.0, 1000.0, 22050.0}) {
    const std::vector<std::int64_t> r = detect(view(steady_ecg(fs, 16)), fs);
    REQUIRE_MESSAGE(r.size() == 20, fs);
    for (std::size_t i = 0; i < r.size(); ++i) {
      CHECK(std::abs(r[i] / fs - (kFirstBeat + i * kInterval)) < 0.005 + 0.6 / fs);
    }
  }
}

TEST_CASE("a damaged signal of any length gives the same beats whole, streamed and restored") {
  std::mt19937 random(2);
  const double damage[] = {NAN, INFINITY, 0, 1e14, -1e300, 1e-42, 7};
  for (int trial = 0; trial < 60; ++trial) {
    const double fs = std::array{40.0, 100.0, 250.0, 399.9, 720.0}[trial % 5];
    std::vector<double> x = steady_ecg(fs, trial < 20 ? 0.02 * trial * trial : 30);
    for (int i = 0; i < trial % 7 && !x.empty(); ++i) {
      const std::size_t first = i == 3 ? 0 : random() % x.size();
      const std::size_t count = std::min<std::size_t>(x.size() - first, 1u << random() % 12);
      std::fill_n(x.begin() + first, count, damage[random() % std::size(damage)]);
    }

    std::vector<std::int64_t> analysed, streamed;
    for (const Beat& beat : analyze(view(x), fs).beats) analysed.push_back(beat.r);
    StreamAnalyzer stream(fs);
    for (std::int64_t first = 0, count; first < std::ssize(x); first += count) {
      count = std::min<std::int64_t>(std::ssize(x) - first, random() % 700);
      for (const Beat& beat : stream.push(view(x).slice(first, count)).beats)
        streamed.push_back(beat.r);
      if (random() % 8 == 0) stream = StreamAnalyzer(stream.save());
    }
    for (const Beat& beat : stream.flush().beats) streamed.push_back(beat.r);

    CAPTURE(trial);
    CHECK(analysed == detect(view(x), fs));
    CHECK(streamed == analysed);
    CHECK(analyze_at(view(x), fs, analysed).beats.size() == analysed.size());
  }
}

TEST_CASE("a finished analyzer refuses more") {
  Analyzer analyzer(250);
  CHECK(analyzer.finish().beats.empty());
  CHECK_THROWS_AS(analyzer.finish(), InputError);
  CHECK_THROWS_AS(Analyzer(0), InputError);
}

}  // namespace
}  // namespace ecgcore
