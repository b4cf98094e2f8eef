#include "rhythm/pulses.hpp"

namespace ecgcore::rhythm {

std::vector<Pulse> pulses_of(std::span<const Beat> beats, std::span<const SampleRange> unusable,
                             double fs) {
  std::vector<Pulse> pulses(beats.size());
  auto range = unusable.begin();
  for (std::size_t i = 0; i < beats.size(); ++i) {
    const Beat& beat = beats[i];
    bool broken = i == 0 || beat.follows_gap || !pulses[i - 1].clean;
    for (; range != unusable.end() && range->end <= beat.r; ++range) broken = true;
    const bool inside = range != unusable.end() && range->begin <= beat.r;
    const bool clean = !inside && beat.quality >= kLeastQuality;
    pulses[i] = {clean && !broken ? (beat.r - beats[i - 1].r) / fs : 0, beat.label, clean};
  }
  return pulses;
}

}  // namespace ecgcore::rhythm
