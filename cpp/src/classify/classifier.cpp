#include "classify/classifier.hpp"

#include <algorithm>

namespace ecgcore {
namespace {

using Probabilities = ShapeVote::Probabilities;

void choose_label(const Probabilities& probabilities, Beat& beat) {
  const auto best = std::ranges::max_element(probabilities);
  beat.label = static_cast<BeatClass>(best - probabilities.begin());
  beat.confidence = *best;
}

}  // namespace

void classify_recording(const BeatModel& model, std::span<const BeatDescription> descriptions,
                        std::span<Beat> beats) {
  // A beat waits for half of its voters.
  constexpr std::size_t kBatch = simd::kBeatBatch, kWait = ShapeVote::kVoters / 2;
  float features[kBatch * kRecordingFeatureCount], predicted[kBatch * kBeatClassCount];
  std::array<Probabilities, kWait> waiting;
  RecordingFeatures source(descriptions);
  ShapeVote vote;
  std::size_t labelled = 0;
  const auto label_next = [&] {
    choose_label(vote.revise(descriptions[labelled], waiting[labelled % kWait]), beats[labelled]);
    ++labelled;
  };
  for (std::size_t first = 0; first < beats.size(); first += kBatch) {
    const std::size_t count = source.write_next(features);
    model.predict(BeatModel::Mode::kRecording, features, count, predicted);
    for (std::size_t i = first; i < first + count; ++i) {
      if (i >= kWait) label_next();
      Probabilities& probabilities = waiting[i % kWait];
      std::copy_n(predicted + (i - first) * kBeatClassCount, kBeatClassCount,
                  probabilities.begin());
      vote.admit(descriptions[i], probabilities);
    }
  }
  while (labelled < beats.size()) label_next();
}

void StreamClassifier::label(const BeatModel& model, const BeatDescription& description,
                             Beat& beat) {
  float features[kStreamFeatureCount];
  context_.push(description, features);
  Probabilities probabilities;
  model.predict(BeatModel::Mode::kStream, features, 1, probabilities.data());
  vote_.admit(description, probabilities);
  choose_label(vote_.revise(description, probabilities), beat);
}

}  // namespace ecgcore
