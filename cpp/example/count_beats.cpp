// Analyses a made-up minute of ECG, first whole and then as a live stream.

#include <cmath>
#include <cstdio>
#include <vector>

#include "ecgcore/analyze.hpp"
#include "ecgcore/stream.hpp"

namespace {

constexpr int kRate = 250, kSeconds = 60, kBeats = 75;

std::vector<float> made_up_ecg() {
  std::vector<float> samples(kRate * kSeconds);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double t = std::fmod(static_cast<double>(i) / kRate, 1.0 * kSeconds / kBeats);
    const auto wave = [&](double at, double width) {
      return std::exp(-std::pow((t - at) / width, 2));
    };
    samples[i] = 0.15 * wave(0.14, 0.03) + wave(0.3, 0.014) - 0.2 * wave(0.33, 0.012) +
                 0.3 * wave(0.56, 0.06);
  }
  return samples;
}

}  // namespace

int main() {
  const std::vector<float> samples = made_up_ecg();
  const ecgcore::SignalView signal(samples.data(), std::ssize(samples));

  const ecgcore::Summary summary = ecgcore::analyze(signal, kRate).summary;
  std::printf("%lld beats, %.0f a minute, QT %.0f ms\n", static_cast<long long>(summary.beats),
              summary.mean_rate_bpm, summary.median_qt_ms);

  ecgcore::StreamAnalyzer stream(kRate);
  std::size_t streamed = 0;
  for (int second = 0; second < kSeconds; ++second) {
    streamed += stream.push(signal.slice(second * kRate, kRate)).beats.size();
  }
  streamed += stream.flush().beats.size();
  std::printf("%zu beats from the stream\n", streamed);

  return summary.beats == kBeats && streamed == kBeats ? 0 : 1;
}
