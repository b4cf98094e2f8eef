#include "ecgcore/delineate.hpp"

#include "condition/sites.hpp"
#include "delineate/delineator.hpp"

namespace ecgcore {

std::vector<Waves> delineate(SignalView signal, double fs, std::span<const std::int64_t> r) {
  std::vector<Waves> waves(r.size());
  std::span<Waves> rest = waves;
  Delineator delineator;
  for_each_site(signal, fs, r, [&](const Trace& trace, std::span<const BeatSite> sites) {
    delineator.run(trace, sites, rest.first(sites.size()));
    rest = rest.subspan(sites.size());
  });
  return waves;
}

}  // namespace ecgcore
