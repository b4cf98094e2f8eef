// The rhythm of a short strip, in the four groups of Aziz et al. 2021.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "ecgcore/model_file.hpp"
#include "ecgcore/rhythm.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore {

/// Sinus bradycardia, sinus rhythm, atrial fibrillation or flutter, other tachycardia.
enum class RhythmGroup : std::uint8_t { kSb, kSr, kAfib, kGsvt };

struct StripRhythm {
  std::array<double, 4> probabilities{};  ///< By RhythmGroup.
  double rate_bpm = 0;
};

/// `beats` and `episodes` are what `analyze` found in `signal`. Empty if there are too few beats.
/// `model` stands in for the bundled one.
std::optional<StripRhythm> classify_strip(SignalView signal, double fs, std::span<const Beat> beats,
                                          std::span<const Episode> episodes,
                                          const ModelFile* model = nullptr);

}  // namespace ecgcore
