// What the papers' delineators share.
#pragma once

#include "ecgcore/paper_waves.hpp"
#include "papers/stretch.hpp"

namespace ecgcore::papers {

/// The room that a beat's marks have, in samples of its stretch. Limits are inclusive.
struct BeatFrame {
  std::int64_t r;
  std::int64_t qrs_first, qrs_last;  ///< Within 150 ms of R, and nearer to it than to any other.
  std::int64_t t_last;               ///< Before the next beat's P wave and its `qrs_first`.
};

/// Marks the beats of one stretch, in the stretch's samples.
using MarkStretch =
    std::function<void(const Stretch&, std::span<const BeatFrame>, std::span<Waves>)>;

/// One Waves per R peak, in input samples. A peak inside a gap gets no marks.
std::vector<Waves> mark_stretches(SignalView signal, double fs, Peaks r, const MarkStretch& mark);

/// The first sample at which the P wave of beat `i` may lie, given the marks of the beats before.
std::int64_t p_first(const Stretch& stretch, std::span<const BeatFrame> frames,
                     std::span<const Waves> waves, std::size_t i);

}  // namespace ecgcore::papers
