// Two event-related moving averages (TERMA), and the R-peak detectors built on them.
#pragma once

#include <cstdint>
#include <vector>

#include "ecgcore/beat.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore::papers {

/// The defaults are Elgendi's, for QRS complexes.
struct BlockRule {
  double event_s = 0.097;
  double cycle_s = 0.611;
  double beta = 0.08;
  bool local_offset = false;  ///< Beta multiplies the mean of the nearby seconds, not of all.
};

/// The runs, at least one event wide, in which the event average of `enhanced` exceeds its cycle
/// average by beta times its mean. Throws InputError if a sample is not finite.
std::vector<SampleRange> terma_blocks(SignalView enhanced, double fs, const BlockRule& rule);

enum class FrontEnd : std::uint8_t {
  kButterworth,  ///< 8 to 20 Hz, zero phase.
  kWavelet,      ///< db4 details from 0.5 to 16 Hz, as Aziz 2021 writes it.
  kWaveletQrs,   ///< db4 details from 8 to 16 Hz.
};

inline constexpr double kAzizFrftOrder = 0.01;

struct TermaOptions {
  FrontEnd front_end = FrontEnd::kButterworth;
  double frft_order = 0;  ///< The signal is rotated by this before it is squared.
  BlockRule blocks{.local_offset = true};
  double refractory_s = 0.25;  ///< Of two peaks closer than this, the weaker is dropped.
  bool refine = true;          ///< Moves each peak to the largest deflection near it.
};

/// Ascending R peaks. Samples that are not finite are gaps.
std::vector<std::int64_t> terma(SignalView signal, double fs, const TermaOptions& options = {});

}  // namespace ecgcore::papers
