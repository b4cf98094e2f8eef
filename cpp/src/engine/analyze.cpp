#include "ecgcore/analyze.hpp"

#include <cmath>

#include "classify/classifier.hpp"
#include "condition/sites.hpp"
#include "ecgcore/error.hpp"
#include "engine/pipeline.hpp"

namespace ecgcore {
namespace {

// In fibrillation every conducted beat is irregular, and a Holter reader calls none premature.
void relabel_fibrillation(std::span<const Episode> episodes, double fs, std::span<Beat> beats) {
  for (const Episode& episode : episodes) {
    if (episode.kind != EpisodeKind::kAtrialFibrillation) continue;
    const auto first =
        std::ranges::lower_bound(beats, std::llround(episode.start_s * fs), {}, &Beat::r);
    for (Beat& beat : std::span(first, episode.beats)) {
      if (beat.label == BeatClass::kS) beat.label = BeatClass::kN;
    }
  }
}

// `unusable` holds the stretches without beats; those with poor beats are added here.
Analysis conclude(MeasuredBeats measured, std::vector<SampleRange> unusable, double fs,
                  std::int64_t samples, const AnalysisOptions& options) {
  Analysis result{std::move(measured.beats), {}, {}};
  classify_recording(options.model ? *options.model : *BeatModel::bundled(), measured.descriptions,
                     result.beats);
  for (SampleRange noisy : noisy_stretches(result.beats)) unusable.push_back(noisy);
  result.episodes = find_episodes(result.beats, unusable, fs, samples);
  relabel_fibrillation(result.episodes, fs, result.beats);
  result.summary = summarize(result.beats, result.episodes, fs, samples, options.qtc);
  return result;
}

// Gives each beat the quality of the detection within 150 ms of it, or none.
void borrow_quality(std::span<const Detection> detections, double fs, std::span<Beat> beats) {
  const auto window = static_cast<std::int64_t>(0.15 * fs);
  for (Beat& beat : beats) {
    const auto near = std::ranges::lower_bound(detections, beat.r - window, {}, &Detection::sample);
    const bool found = near != detections.end() && near->sample <= beat.r + window;
    beat.quality = found ? near->quality : 0;
  }
}

}  // namespace

struct Analyzer::State {
  AnalysisOptions options;
  Pipeline pipeline;
  MeasuredBeats measured;
  std::vector<SampleRange> unusable;
};

Analyzer::Analyzer(double fs, AnalysisOptions options)
    : state_(new State{std::move(options), Pipeline(fs), {}, {}}) {}
Analyzer::Analyzer(Analyzer&&) noexcept = default;
Analyzer& Analyzer::operator=(Analyzer&&) noexcept = default;
Analyzer::~Analyzer() = default;

Analyzer::State& Analyzer::state() {
  if (!state_) throw InputError("this analysis is finished; start a new one");
  return *state_;
}

void Analyzer::reserve(std::int64_t samples) {
  // Pages that stay unused are never touched, so a generous rate costs nothing.
  constexpr double kBeatsPerSecond = 2, kMostBeats = 2e6;
  const double seconds = samples / state().pipeline.conditioner().fs();
  const auto beats =
      static_cast<std::size_t>(std::clamp(kBeatsPerSecond * seconds, 0.0, kMostBeats));
  state_->measured.beats.reserve(beats);
  state_->measured.descriptions.reserve(beats);
}

void Analyzer::push(SignalView piece) {
  State& s = state();
  s.pipeline.push(piece, s.measured, &s.unusable);
}

Analysis Analyzer::finish() {
  State& s = state();
  const std::unique_ptr<State> ended = std::move(state_);
  s.pipeline.finish(s.measured, &s.unusable);
  const Conditioner& input = s.pipeline.conditioner();
  return conclude(std::move(s.measured), std::move(s.unusable), input.fs(), input.samples_pushed(),
                  s.options);
}

Analysis analyze(SignalView signal, double fs, const AnalysisOptions& options) {
  Analyzer analyzer(fs, options);
  analyzer.reserve(signal.size);
  analyzer.push(signal);
  return analyzer.finish();
}

Analysis analyze_at(SignalView signal, double fs, std::span<const std::int64_t> r,
                    const AnalysisOptions& options) {
  MeasuredBeats measured;
  BeatMeasurer measurer;
  for_each_site(signal, fs, r, [&](const Trace& trace, std::span<const BeatSite> sites) {
    measurer.run(trace, sites, measured);
  });

  // Only our own detector can tell how usable the signal is.
  std::vector<SampleRange> unusable;
  borrow_quality(detect_all(Detector(fs), signal, &unusable), fs, measured.beats);
  return conclude(std::move(measured), std::move(unusable), fs, signal.size, options);
}

}  // namespace ecgcore
