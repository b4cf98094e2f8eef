#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "condition/conditioner.hpp"
#include "detect/judge.hpp"
#include "detect/placement.hpp"
#include "detect/usability.hpp"

namespace ecgcore {

struct Detection {
  std::int64_t sample;
  float quality;
  std::int32_t follows_gap;  // a bool, widened so that saved states hold no padding
};

/// The "robust" detector, block by block. Every decision reads a fixed stretch of the trace, so the
/// detections are the same however the input is cut.
class Detector {
 public:
  explicit Detector(double fs, const DetectorModel& model = DetectorModel::bundled(),
                    DetectorObserver* observer = nullptr)
      : conditioner_(fs), model_(&model), observer_(observer) {}

  /// Calls `consume(std::span<const Detection>)` after each block, with the beats that have become
  /// certain. The trace then still covers BeatSite::kLongestWait + kTraceMargin before the former
  /// frontier. The unusable stretches that are over are appended to `unusable`, if given.
  template <class Consume>
  void push(SignalView signal, std::vector<SampleRange>* unusable, Consume consume) {
    const std::int64_t block = conditioner_.block_size();
    for (std::int64_t first = 0; first < signal.size; first += block) {
      conditioner_.push(signal.slice(first, std::min(block, signal.size - first)));
      consume(advance(false, unusable));
      conditioner_.discard_before(frontier_ - kKeptTrace, unusable);
    }
  }

  /// Ends the input, and returns the last beats.
  std::span<const Detection> finish(std::vector<SampleRange>* unusable);

  /// Appends the last gaps to `unusable`. Follows `finish`, once the trace is no longer needed.
  void close(std::vector<SampleRange>* unusable);

  const Conditioner& conditioner() const { return conditioner_; }

  /// No beat is still to come before this trace index.
  std::int64_t frontier() const { return frontier_; }

  template <class Archive>
  void visit(Archive& archive) {
    archive(conditioner_, finder_, candidates_, judge_, placer_, silence_, frontier_, last_sample_);
  }

 private:
  static constexpr int kKeptTrace = BeatSite::kLongestWait + kTraceMargin + 2;

  std::span<const Detection> advance(bool last, std::vector<SampleRange>* unusable);
  void decide(std::span<Candidate> candidates, int count, std::vector<SampleRange>* unusable);
  void add_detection(const Judge::Verdict& verdict, Placer::Mark mark,
                     std::vector<SampleRange>* unusable);
  bool close_silence(std::int64_t until, std::int64_t sample, std::vector<SampleRange>* unusable);

  Conditioner conditioner_;
  const DetectorModel* model_;
  DetectorObserver* observer_;
  CandidateFinder finder_;
  std::vector<Candidate> candidates_;  // found, and not yet decided
  Judge judge_;
  Placer placer_;
  SilenceWatch silence_;
  std::int64_t frontier_ = -kTracePadding;
  std::int64_t last_sample_ = -1;
  std::vector<Detection> detections_;
};

/// Runs a new detector over the whole of `signal`.
std::vector<Detection> detect_all(Detector detector, SignalView signal,
                                  std::vector<SampleRange>* unusable = nullptr);

void append_samples(std::span<const Detection> detections, std::vector<std::int64_t>& samples);

}  // namespace ecgcore
