// The morphological features of Dehghany 2020.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ecgcore/beat.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore::features {

/// NaN where a mark that a feature needs is absent. Amplitudes are measured from `offset`, in the
/// signal's unit, and areas in that unit times milliseconds.
struct Morphology {
  double offset;  ///< The signal at QRS onset.
  double p_amplitude;
  double q_amplitude;  ///< The farthest point on the side opposite to R, before it
  double r_amplitude;
  double s_amplitude;  ///< and after it.
  double t_amplitude;
  double qrs_area;
  double t_area;  ///< From QRS offset to T end.
  double p_to_r_ms;
  double qrs_ms;
  double s_ms;  ///< From R to QRS offset.
  double r_to_t_peak_ms;
  double r_to_t_end_ms;
};

/// One row per beat. Throws InputError unless there are as many waves as peaks, all inside the
/// signal.
std::vector<Morphology> morphology(SignalView signal, double fs, std::span<const std::int64_t> r,
                                   std::span<const Waves> waves);

}  // namespace ecgcore::features
