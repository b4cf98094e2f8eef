#include "engine/pipeline.hpp"

#include "condition/sites.hpp"

namespace ecgcore {

void BeatMeasurer::run(const Trace& trace, std::span<const BeatSite> sites, MeasuredBeats& out) {
  waves_.assign(sites.size(), {});
  delineator_.run(trace, sites, waves_);
  out.descriptions.resize(out.descriptions.size() + sites.size());
  describer_.run(trace, sites, waves_, std::span(out.descriptions).last(sites.size()));
  for (std::size_t i = 0; i < sites.size(); ++i) {
    out.beats.push_back({.r = sites[i].sample,
                         .waves = waves_[i],
                         .quality = sites[i].quality,
                         .follows_gap = sites[i].before == 0});
  }
}

void Pipeline::push(SignalView piece, MeasuredBeats& out, std::vector<SampleRange>* unusable) {
  detector_.push(piece, unusable,
                 [&](std::span<const Detection> found) { measure(found, false, out); });
}

void Pipeline::finish(MeasuredBeats& out, std::vector<SampleRange>* unusable) {
  measure(detector_.finish(unusable), true, out);
  detector_.close(unusable);
}

void Pipeline::measure(std::span<const Detection> found, bool last, MeasuredBeats& out) {
  sites_.clear();
  for (const Detection& next : found) release_waiting(next);
  const Trace& trace = conditioner().trace();
  if (last || detector_.frontier() - waiting_.sample / trace.step > BeatSite::kLongestWait) {
    release_waiting(kNone);
  }
  if (!sites_.empty()) measurer_.run(trace, sites_, out);
}

void Pipeline::release_waiting(const Detection& next) {
  if (waiting_.sample >= 0) {
    sites_.push_back(make_site(conditioner(), waiting_.follows_gap ? -1 : previous_,
                               waiting_.sample, next.follows_gap ? -1 : next.sample));
    sites_.back().quality = waiting_.quality;
    previous_ = waiting_.sample;
  }
  waiting_ = next;
}

}  // namespace ecgcore
