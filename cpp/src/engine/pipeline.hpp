#pragma once

#include <vector>

#include "classify/description.hpp"
#include "delineate/delineator.hpp"
#include "detect/detector.hpp"

namespace ecgcore {

/// Beats that lack only their labels, and what the classifier needs to give them.
struct MeasuredBeats {
  std::vector<Beat> beats;
  std::vector<BeatDescription> descriptions;
};

/// The stages that read the trace around a beat.
class BeatMeasurer {
 public:
  /// Appends a beat for each site.
  void run(const Trace& trace, std::span<const BeatSite> sites, MeasuredBeats& out);

  template <class Archive>
  void visit(Archive& archive) {
    archive(delineator_, describer_);
  }

 private:
  Delineator delineator_;
  BeatDescriber describer_;
  std::vector<Waves> waves_;
};

/// From samples to measured beats. Arrays, files and streams all go through it.
class Pipeline {
 public:
  explicit Pipeline(double fs) : detector_(fs) {}

  /// Appends the beats that are complete, and the unusable stretches that are over if asked.
  void push(SignalView piece, MeasuredBeats& out, std::vector<SampleRange>* unusable);
  void finish(MeasuredBeats& out, std::vector<SampleRange>* unusable);

  const Conditioner& conditioner() const { return detector_.conditioner(); }

  template <class Archive>
  void visit(Archive& archive) {
    archive(detector_, measurer_, waiting_, previous_);
  }

 private:
  static constexpr Detection kNone{-1, 0, true};

  void measure(std::span<const Detection> found, bool last, MeasuredBeats& out);
  void release_waiting(const Detection& next);

  Detector detector_;
  BeatMeasurer measurer_;
  Detection waiting_ = kNone;  // for the next beat, which bounds its T wave
  std::int64_t previous_ = -1;
  std::vector<BeatSite> sites_;
};

}  // namespace ecgcore
