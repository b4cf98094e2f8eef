#include "ecgcore/delineate.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <random>

#include "condition/sites.hpp"
#include "core/bytes.hpp"
#include "delineate/delineator.hpp"
#include "ecgcore/intervals.hpp"

namespace ecgcore {
namespace {

constexpr double kFs = 500;

struct Ecg {
  std::vector<double> x;
  std::vector<std::int64_t> r;
};

// Bell-shaped P, R and T waves, 160 ms before and 280 ms after R.
Ecg bells(int beats) {
  Ecg ecg{std::vector<double>(400 * beats + 400), {}};
  std::mt19937 random(1);
  for (double& value : ecg.x) value = random() % 100 * 2e-4;
  const auto bell = [](double t, double width) { return std::exp(-t * t / (2 * width * width)); };
  for (int beat = 0; beat < beats; ++beat) {
    const std::int64_t r = ecg.r.emplace_back(400 * beat + 300 + random() % 20);
    for (int t = -200; t < 300; ++t) {
      ecg.x[r + t] += 0.15 * bell(t + 80, 10) + bell(t, 6) + 0.3 * bell(t - 140, 20);
    }
  }
  return ecg;
}

std::vector<double> present_marks(std::span<const Waves> waves) {
  std::vector<double> marks;
  for (const Waves& w : waves) {
    for (double mark : {w.p_onset, w.p_peak, w.p_offset, w.qrs_onset, w.qrs_offset, w.t_onset,
                        w.t_peak, w.t_offset}) {
      if (!std::isnan(mark)) marks.push_back(mark);
    }
  }
  return marks;
}

TEST_CASE("delineate finds the peaks of P and T") {
  const Ecg ecg = bells(20);
  const auto waves = delineate({ecg.x.data(), std::ssize(ecg.x)}, kFs, ecg.r);
  for (std::size_t i = 0; i < waves.size(); ++i) {
    CHECK(std::abs(waves[i].p_peak - (ecg.r[i] - 80)) < 6);
    CHECK(std::abs(waves[i].t_peak - (ecg.r[i] + 140)) < 6);
    CHECK(waves[i].p_probability > 0.8f);
  }
}

TEST_CASE("delineate is the same beat by beat, through saved state") {
  const Ecg ecg = bells(50);
  const SignalView signal(ecg.x.data(), std::ssize(ecg.x));
  std::vector<Waves> waves;
  Delineator delineator;
  for_each_site(signal, kFs, ecg.r, [&](const Trace& trace, std::span<const BeatSite> sites) {
    for (const BeatSite& site : sites) {
      delineator.run(trace, {&site, 1}, {&waves.emplace_back(), 1});
      ByteWriter writer("TEST", 1);
      writer(delineator);
      const auto bytes = writer.finish();
      delineator = {};
      ByteReader(bytes, "TEST", 1, "the state")(delineator);
    }
  });
  CHECK(present_marks(waves) == present_marks(delineate(signal, kFs, ecg.r)));
}

TEST_CASE("delineate keeps marks in order in noise, with gaps and crowded peaks") {
  std::mt19937 random(2);
  for (int size : {1, 2, 17, 400, 6000}) {
    for (int spacing : {1, 30, 700}) {
      std::vector<double> x(size);
      for (double& value : x) value = random() % 500 ? std::pow(10.0, random() % 14) : NAN;
      std::fill(x.begin() + size / 2, x.begin() + size * 6 / 10, NAN);
      std::vector<std::int64_t> r;
      for (int at = 0; at < size && r.size() < 500; at += 1 + random() % spacing) r.push_back(at);
      const auto marks = present_marks(delineate({x.data(), size}, kFs, r));
      CHECK(std::ranges::is_sorted(marks));
      CHECK((marks.empty() || (marks.front() >= 0 && marks.back() < size)));
    }
  }
}

TEST_CASE("delineate's intervals have no RR across a gap") {
  std::array<Beat, 4> beats;
  for (int i = 0; i < 4; ++i) beats[i].r = 256 * i;
  const SampleRange gap{300, 400};
  mark_gaps(beats, {&gap, 1});
  beats[3].waves = {.qrs_onset = 750, .t_offset = 950};
  CHECK(std::isnan(intervals(beats[0], 0, kFs).rr_ms));
  CHECK(intervals(beats[1], 0, kFs).rr_ms == 512);
  CHECK(std::isnan(intervals(beats[2], 256, kFs).rr_ms));
  CHECK(intervals(beats[3], 512, kFs).qtc_ms == doctest::Approx(400 / 0.8));
}

}  // namespace
}  // namespace ecgcore
