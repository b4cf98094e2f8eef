// Reading blocks of a signal, at and beyond its ends.
#pragma once

#include <cstdint>

#include "ecgcore/signal.hpp"

namespace ecgcore::dsp {

/// Samples are handled in blocks of about this many, which stay in the nearest cache.
inline constexpr std::int64_t kBlock = 1024;

/// What lies beyond the ends of a b c: zeros, a a | a b c | c c, or b a | a b c | c b.
enum class Ends : std::uint8_t { kZero, kHold, kMirror };

/// `count` samples from `first` on, of a signal that is not empty. They are left where they
/// lie if they are adjacent doubles, and converted into `scratch` if not.
const double* block_of(SignalView x, std::int64_t first, std::int64_t count, double* scratch,
                       Ends ends = Ends::kZero);

/// The same samples as floats, always in `out`, with the ends held. Throws InputError if one is
/// not finite or is beyond ±kLargestSample.
void read_held(SignalView x, std::int64_t first, std::int64_t count, float* out);

/// Throws InputError, which names the first such sample, if one is not finite.
void require_finite(SignalView x);

}  // namespace ecgcore::dsp
