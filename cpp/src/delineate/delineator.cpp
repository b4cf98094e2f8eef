#include "delineate/delineator.hpp"

#include <algorithm>
#include <cmath>

namespace ecgcore {
namespace {

// Walks from the R peak until the slope has stayed small for three samples.
int qrs_bound(const float* x, int direction, int limit) {
  float steepest = 0;
  for (int i = -12; i <= 12; ++i) steepest = std::max(steepest, std::abs(x[i + 1] - x[i - 1]));
  int calm = 0, distance = 0;
  while (distance < limit && calm < 3) {
    const int i = ++distance * direction;
    calm = distance > 4 && std::abs(x[i + 1] - x[i - 1]) < 0.08f * steepest ? calm + 1 : 0;
  }
  return direction * (distance - std::max(calm - 1, 0));
}

// The sample farthest from the chord between `first` and `last`, and that distance.
std::pair<int, float> apex(const float* x, int first, int last) {
  std::pair<int, float> best{first, 0.0f};
  const float slope = (x[last] - x[first]) / static_cast<float>(std::max(1, last - first));
  for (int i = first; i <= last; ++i) {
    const float height = std::abs(x[i] - x[first] - slope * static_cast<float>(i - first));
    if (height > best.second) best = {i, height};
  }
  return best;
}

}  // namespace

void Delineator::run(const Trace& trace, std::span<const BeatSite> sites, std::span<Waves> waves) {
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const BeatSite& site = sites[i];
    const float* x = trace.smooth.at(site.r);
    const auto mark = [&](int offset) { return (site.r + offset) * trace.step; };
    const int back = std::clamp<std::int64_t>(site.r - last_mark_ - 1, 0, site.valid_before);
    const int on = std::min<int>(site.valid_after, site.after > 0 ? 0.68f * site.after : 140);
    const int onset = qrs_bound(x, -1, std::min(back, 30));
    const int offset = qrs_bound(x, 1, std::min(on, 35));
    Waves& out = waves[i] = {.qrs_onset = mark(onset), .qrs_offset = mark(offset)};
    last_mark_ = site.r + offset;
    if (const int first = std::max(-back, onset - 60); onset - first > 16) {
      const auto [peak, height] = apex(x, first, onset - 2);
      out.p_probability = height / (height + 0.04f * apex(x, onset, offset).second + 1e-30f);
      if (out.p_probability > 0.5f) {
        out.p_onset = mark(std::max(first, peak - 13));
        out.p_peak = mark(peak);
        out.p_offset = mark(std::min(onset - 1, peak + 12));
      }
    }
    if (const int last = std::min(on, 135); last - offset > 25) {
      const int peak = apex(x, offset + 8, last).first;
      last_mark_ = site.r + std::min(last, peak + 20);
      out.t_onset = mark(std::max(offset + 1, peak - 26));
      out.t_peak = mark(peak);
      out.t_offset = last_mark_ * trace.step;
    }
  }
}

}  // namespace ecgcore
