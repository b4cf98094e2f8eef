#include "rhythm/pieces.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace ecgcore::rhythm {
namespace {

constexpr double kPieceSeconds = 10;
constexpr int kFewestCycles = 2;
constexpr int kEnoughConducted = 4;

std::optional<Piece> describe(SignalView signal, double fs, std::span<const Beat> beats,
                              std::span<const Pulse> pulses) {
  const std::vector<Cycle> all = cycles_of(beats, pulses, fs, true);
  if (all.size() < kFewestCycles) return std::nullopt;
  const std::vector<Cycle> conducted = cycles_of(beats, pulses, fs);
  std::span<const Cycle> cycles = conducted.size() >= kEnoughConducted ? conducted : all;
  cycles = cycles.first(std::min<std::size_t>(cycles.size(), kMostCycles));

  Piece piece;
  const auto rest = std::ranges::copy(cues_of(cycles), piece.features.begin()).out;
  std::ranges::copy(atrial_activity(signal, fs, beats, cycles), rest);
  double seconds = 0;
  for (const Cycle& cycle : cycles) seconds += pulses[cycle.beat].rr;
  piece.rate_bpm = 60 * cycles.size() / seconds;
  return piece;
}

}  // namespace

std::vector<Piece> pieces_of(SignalView signal, double fs, std::span<const Beat> beats,
                             std::span<const Episode> episodes) {
  const std::vector<Pulse> pulses =
      pulses_of(beats, ranges_of(EpisodeKind::kUnusable, episodes, fs), fs);
  const std::int64_t count = std::max(1LL, std::llround(signal.size / fs / kPieceSeconds));
  const std::int64_t length = signal.size / count + 1;
  std::vector<Piece> pieces;
  for (std::size_t first = 0, end = 0; first < beats.size(); first = end) {
    while (end < beats.size() && beats[end].r / length == beats[first].r / length) ++end;
    const auto piece = describe(signal, fs, beats.subspan(first, end - first),
                                std::span(pulses).subspan(first, end - first));
    if (piece) pieces.push_back(*piece);
  }
  return pieces;
}

}  // namespace ecgcore::rhythm
