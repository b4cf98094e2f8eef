// The papers' delineators. Each gives one Waves per R peak: in order, NaN for what is absent or not
// marked, never across a gap. They throw InputError unless the peaks ascend inside the signal.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ecgcore/beat.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore::papers {

using Peaks = std::span<const std::int64_t>;

/// Aziz 2021: P and T peaks, from TERMA blocks of the signal without its QRS complexes.
std::vector<Waves> aziz_waves(SignalView signal, double fs, Peaks r, bool with_frft);

/// Mastoi 2024: every mark, from the extrema in a fixed window around R.
std::vector<Waves> mastoi_waves(SignalView signal, double fs, Peaks r);

/// Dehghany 2020: QRS bounds within 150 ms of R, the P and T peaks, and the T end by area.
std::vector<Waves> dehghany_waves(SignalView signal, double fs, Peaks r);

}  // namespace ecgcore::papers
