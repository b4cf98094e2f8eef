#include "classify/classifier.hpp"

#include <algorithm>

namespace ecgcore {
namespace {

void choose_label(const float* probabilities, Beat& beat) {
  const float* best = std::max_element(probabilities, probabilities + kBeatClassCount);
  beat.label = static_cast<BeatClass>(best - probabilities);
  beat.confidence = *best;
}

}  // namespace

void classify_recording(const BeatModel& model, std::span<const BeatDescription> descriptions,
                        std::span<Beat> beats) {
  constexpr std::size_t kBatch = 16;
  float features[kBatch * kRecordingFeatureCount], probabilities[kBatch * kBeatClassCount];
  BeatContext context;
  for (std::size_t first = 0; first < beats.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, beats.size() - first);
    FeatureWriter out(features);
    for (std::size_t i = 0; i < count; ++i) context.advance(descriptions, first + i, out);
    model.predict(BeatModel::Mode::kRecording, features, count, probabilities);
    for (std::size_t i = 0; i < count; ++i) {
      choose_label(probabilities + i * kBeatClassCount, beats[first + i]);
    }
  }
}

void StreamClassifier::label(const BeatModel& model, const BeatDescription& description,
                             Beat& beat) {
  float features[kStreamFeatureCount], probabilities[kBeatClassCount];
  FeatureWriter out(features);
  context_.push(description, out);
  model.predict(BeatModel::Mode::kStream, features, 1, probabilities);
  choose_label(probabilities, beat);
}

}  // namespace ecgcore
