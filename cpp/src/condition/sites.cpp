#include "condition/sites.hpp"

#include <cmath>

#include "condition/conditioner.hpp"
#include "ecgcore/error.hpp"

namespace ecgcore {

void for_each_site(SignalView signal, double fs, std::span<const std::int64_t> r,
                   const SiteConsumer& consume) {
  for (std::size_t i = 0; i < r.size(); ++i) {
    if (r[i] < 0 || r[i] >= signal.size || (i > 0 && r[i] <= r[i - 1])) {
      throw InputError("R peaks must be ascending sample numbers inside the signal");
    }
  }
  Conditioner conditioner(fs);
  conditioner.push(signal);
  conditioner.finish();
  const double step = conditioner.trace().step;
  std::vector<BeatSite> sites(r.size());
  for (std::size_t i = 0; i < r.size(); ++i) {
    BeatSite& site = sites[i];
    site.sample = r[i];
    site.r = std::llround(r[i] / step);
    site.before = i > 0 ? (r[i] - r[i - 1]) / step : 0;
    site.after = i + 1 < r.size() ? (r[i + 1] - r[i]) / step : 0;
    if (site.after > BeatSite::kLongestWait) site.after = 0;
    site.valid_before = std::min<double>(kTraceMargin, r[i] / step);
    site.valid_after = std::min<double>(kTraceMargin, (signal.size - 1 - r[i]) / step);
  }
  consume(conditioner.trace(), sites);
}

}  // namespace ecgcore
