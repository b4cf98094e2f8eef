#include "condition/conditioner.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

namespace ecgcore {
namespace {

std::vector<double> tone(double hz, double fs, double seconds) {
  std::vector<double> x(static_cast<std::size_t>(seconds * fs));
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::sin(2 * std::numbers::pi * hz * i / fs);
  return x;
}

Trace condition(const std::vector<double>& x, double fs, std::int64_t piece) {
  Conditioner conditioner(fs);
  for (std::int64_t i = 0; i < std::ssize(x); i += piece) {
    conditioner.push({x.data() + i, std::min(piece, std::ssize(x) - i)});
  }
  conditioner.finish();
  return conditioner.trace();
}

TEST_CASE("the trace keeps a slow tone's size and phase at any rate") {
  const std::vector<double> expected = tone(5, kTraceRate, 4);
  for (double fs : {50.0, 128.0, 250.0, 257.3, 360.0, 400.0, 500.0, 2000.0, 44100.0}) {
    const Trace trace = condition(tone(5, fs, 4), fs, 1000);
    double worst = 0;
    for (int i = 50; i < 950; ++i) worst = std::max(worst, std::abs(trace.smooth[i] - expected[i]));
    CHECK_MESSAGE(worst < 0.015, fs);
  }
}

TEST_CASE("the smooth trace has no mains") {
  for (double mains : {50.0, 60.0}) {
    const Trace trace = condition(tone(mains, 500, 4), 500, 1000);
    double worst = 0;
    for (int i = 50; i < 950; ++i) worst = std::max<double>(worst, std::abs(trace.smooth[i]));
    CHECK(worst < 0.001);
  }
}

TEST_CASE("the trace is the same however the input is cut") {
  for (double fs : {100.0, 360.0, 1000.0}) {
    std::vector<double> x = tone(7, fs, 4);
    std::fill_n(x.begin() + 200, 50, NAN);
    x[300] = INFINITY;
    const Trace whole = condition(x, fs, std::ssize(x));
    for (std::int64_t piece : {1, 7, 250}) {
      const Trace cut = condition(x, fs, piece);
      CHECK(std::equal(whole.smooth.at(0), whole.smooth.at(1200), cut.smooth.at(0)));
    }
  }
}

}  // namespace
}  // namespace ecgcore
