// A signal as pieces of about ten seconds, described for the strip network.
#pragma once

#include <vector>

#include "rhythm/atrial_activity.hpp"

namespace ecgcore::rhythm {

struct Piece {
  std::array<float, Cues().size() + AtrialActivity().size()> features;
  double rate_bpm;
};

/// Pieces with too few beats are left out.
std::vector<Piece> pieces_of(SignalView signal, double fs, std::span<const Beat> beats,
                             std::span<const Episode> episodes);

}  // namespace ecgcore::rhythm
