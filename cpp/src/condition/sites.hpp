#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "condition/trace.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore {

/// Receives the next beats in order, while the trace still covers them.
using SiteConsumer = std::function<void(const Trace&, std::span<const BeatSite>)>;

/// Conditions `signal` block by block and hands over a site for each of the given R peaks. Throws
/// InputError unless they ascend and lie inside the signal.
void for_each_site(SignalView signal, double fs, std::span<const std::int64_t> r,
                   const SiteConsumer& consume);

}  // namespace ecgcore
