// The decision rules of Pan and Tompkins.
#pragma once

#include "ecgcore/pan_tompkins.hpp"
#include "papers/stretch.hpp"

namespace ecgcore::papers {

/// A peak of the integrated signal, and what lies under its window. All sizes are amplitudes.
struct Candidate {
  std::int64_t index;  ///< Of the largest band-passed sample.
  double integrated;
  double filtered;
  double slope;  ///< The steepest.
};

/// The indices of the candidates that are QRS complexes.
std::vector<std::int64_t> decide_qrs(const Stretch& stretch, std::span<const Candidate> candidates,
                                     const PanTompkinsOptions& options);

}  // namespace ecgcore::papers
