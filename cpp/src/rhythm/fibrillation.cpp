#include "rhythm/fibrillation.hpp"

#include <cmath>

namespace ecgcore::rhythm {

// Blocks of beats whose intervals mostly differ from the last, and that mostly lack P waves.
std::vector<Stretch> find_fibrillation(std::span<const Beat> beats, std::span<const Pulse> pulses,
                                       std::span<const SampleRange>, double) {
  constexpr int kBlock = 32;
  std::vector<Stretch> found;
  for (std::int64_t first = 0; first + kBlock < std::ssize(pulses); first += kBlock) {
    int irregular = 0, with_p = 0, broken = 0;
    for (std::int64_t i = first + 1; i <= first + kBlock; ++i) {
      irregular += std::abs(pulses[i].rr - pulses[i - 1].rr) > 0.06 * pulses[i].rr;
      with_p += beats[i].waves.p_probability > 0.5f || pulses[i].label == BeatClass::kV;
      broken += pulses[i].rr == 0;
    }
    if (broken > 0 || 2 * irregular < kBlock || 2 * with_p > kBlock) continue;
    if (found.empty() || found.back().last < first) found.push_back({first, first});
    found.back().last = first + kBlock;
  }
  return found;
}

}  // namespace ecgcore::rhythm
