#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "condition/conditioner.hpp"

namespace ecgcore {

/// The site of the beat at input sample `r`, between the beats at `previous` and `next` (negative
/// for none). The trace must reach GapLog::kHorizon past it.
BeatSite make_site(const Conditioner& conditioner, std::int64_t previous, std::int64_t r,
                   std::int64_t next);

/// Receives the next beats in order, while the trace still covers them.
using SiteConsumer = std::function<void(const Trace&, std::span<const BeatSite>)>;

/// Conditions `signal` block by block and hands over a site for each of the given R peaks. Throws
/// InputError unless they ascend and lie inside the signal.
void for_each_site(SignalView signal, double fs, std::span<const std::int64_t> r,
                   const SiteConsumer& consume);

/// The stretches of `signal` that are missing or a flat line, in order.
std::vector<SampleRange> find_gaps(SignalView signal, double fs);

}  // namespace ecgcore
