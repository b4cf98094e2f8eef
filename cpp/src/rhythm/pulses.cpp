#include "rhythm/pulses.hpp"

#include <cmath>

namespace ecgcore::rhythm {

std::vector<SampleRange> ranges_of(EpisodeKind kind, std::span<const Episode> episodes, double fs) {
  std::vector<SampleRange> ranges;
  for (const Episode& e : episodes) {
    if (e.kind == kind)
      ranges.push_back({std::llround(e.start_s * fs), std::llround(e.end_s * fs)});
  }
  return ranges;
}

std::vector<Pulse> pulses_of(std::span<const Beat> beats, std::span<const SampleRange> unusable,
                             double fs) {
  std::vector<Pulse> pulses(beats.size());
  auto range = unusable.begin();
  for (std::size_t i = 0; i < beats.size(); ++i) {
    const Beat& beat = beats[i];
    bool joined = i > 0 && !beat.follows_gap;
    for (; range != unusable.end() && range->end <= beat.r; ++range) joined = false;
    const bool inside = range != unusable.end() && range->begin <= beat.r;
    const bool clean = !inside && beat.quality >= kLeastQuality;
    joined = joined && !inside;
    const bool timed = joined && clean && pulses[i - 1].clean;
    pulses[i] = {timed ? (beat.r - beats[i - 1].r) / fs : 0, beat.label, clean, joined};
  }
  return pulses;
}

}  // namespace ecgcore::rhythm
