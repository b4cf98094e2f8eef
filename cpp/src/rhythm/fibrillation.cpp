#include "rhythm/fibrillation.hpp"

#include <algorithm>

#include "core/network.hpp"

namespace ecgcore::rhythm {
namespace {

constexpr int kStep = Windows::kStep;
constexpr int kReach = 8;  // beats on either side of a step
constexpr int kFewestCycles = 6;
static_assert(kStep + 2 * kReach <= kMostCycles);

// In log odds for each step.
constexpr float kMostEvidence = 4;
constexpr float kWithoutEvidence =
    -0.5f;  // rides out a burst of ectopy or noise, but not a long one
constexpr float kChangeCost = 10;
constexpr float kEdgeCost = 2;  // a recording may begin or end in fibrillation

std::vector<float> evidence_of(const Windows& windows, std::int64_t steps) {
  static const Network network(rhythm_model(), "window", Cues().size(), 1);
  std::vector<float> evidence(steps, kWithoutEvidence), odds(windows.cues.size());
  if (odds.empty()) return evidence;
  network.evaluate(windows.cues.front().data(), Cues().size(), std::ssize(odds), odds.data());
  for (std::size_t i = 0; i < odds.size(); ++i) {
    evidence[windows.index[i]] = std::clamp(odds[i], -kMostEvidence, kMostEvidence);
  }
  return evidence;
}

/// Viterbi's algorithm. With two states it needs only the lead of one path over the other.
std::vector<bool> best_path(std::vector<float> lead) {
  float before = -kEdgeCost;
  for (float& value : lead) before = std::clamp(value += before, -kChangeCost, kChangeCost);
  std::vector<bool> path(lead.size());
  float needed = kEdgeCost;
  for (std::size_t k = lead.size(); k-- > 0;) {
    path[k] = lead[k] > needed;
    needed = path[k] ? -kChangeCost : kChangeCost;
  }
  return path;
}

}  // namespace

Windows windows_of(std::span<const Beat> beats, std::span<const Pulse> pulses, double fs) {
  const std::vector<Cycle> cycles = cycles_of(beats, pulses, fs);
  Windows windows;
  windows.index.reserve(beats.size() / kStep + 1);
  windows.cues.reserve(beats.size() / kStep + 1);
  auto begin = cycles.begin(), end = cycles.begin();
  for (std::int64_t first = 0; first + 1 < std::ssize(beats); first += kStep) {
    while (begin != cycles.end() && begin->beat <= first - kReach) ++begin;
    while (end != cycles.end() && end->beat <= first + kStep + kReach) ++end;
    if (end - begin < kFewestCycles) continue;
    windows.index.push_back(first / kStep);
    windows.cues.push_back(cues_of({begin, end}));
  }
  return windows;
}

std::vector<Stretch> find_fibrillation(std::span<const Beat> beats, std::span<const Pulse> pulses,
                                       double fs) {
  const std::int64_t steps = (std::ssize(beats) + kStep - 2) / kStep;
  const std::vector<bool> path = best_path(evidence_of(windows_of(beats, pulses, fs), steps));
  std::vector<Stretch> found;
  for (std::int64_t i = 1; i < std::ssize(beats); ++i) {
    if (!path[(i - 1) / kStep] || !pulses[i].joined) continue;
    if (found.empty() || found.back().last < i - 1) found.push_back({i - 1, i});
    found.back().last = i;
  }
  std::erase_if(found, [](Stretch s) { return s.last - s.first < kFewestCycles; });
  return found;
}

}  // namespace ecgcore::rhythm
