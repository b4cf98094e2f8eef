#include "delineate/delineator.hpp"

#include <algorithm>

namespace ecgcore {
namespace {

// A wave is marked from these probabilities on. Nearly every beat has a T wave, however faint.
constexpr float kLeastP = 0.4f, kLeastT = 0.15f;

// The least distance between two marks, in ticks.
constexpr double kSpacing = 0.25;

// Marks a P or T wave between `first` and `last`, unless there is no room for its peak.
template <class Position>
void place_wave(const WaveEstimate& wave, Position at, double first, double last, double spacing,
                double& onset, double& peak, double& offset) {
  const double top = at(wave.peak);
  if (!(top - spacing >= first && top + spacing <= last)) return;
  onset = std::max(first, std::min(top - spacing, at(wave.onset)));
  peak = top;
  offset = std::min(last, std::max(top + spacing, at(wave.offset)));
}

}  // namespace

void Delineator::run(const Trace& trace, std::span<const BeatSite> sites, std::span<Waves> waves,
                     const WaveModel& model) {
  for (std::size_t first = 0; first < sites.size(); first += WaveModel::kMostRows) {
    const auto batch =
        sites.subspan(first, std::min<std::size_t>(WaveModel::kMostRows, sites.size() - first));
    BeatEstimate estimates[WaveModel::kMostRows];
    cascade_.run(model, trace, batch, estimates);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      waves[first + i] = place(estimates[i], batch[i], trace.step);
    }
  }
}

// Turns estimates into marks that are in order and inside the real signal. A bound that the end of
// the signal cuts off is absent, and so is a P or T wave with such a bound.
Waves Delineator::place(const BeatEstimate& estimate, const BeatSite& site, double step) {
  const auto& [p, qrs, t, visible] = estimate;
  Waves waves;
  if (qrs.present == 0) return waves;
  const auto at = [&](double ticks) { return (site.r + ticks * kTick) * step; };
  const double r = static_cast<double>(site.sample), spacing = kSpacing * kTick * step;
  const double signal_begin = r - site.valid_before * step,
               signal_end = r + site.valid_after * step;
  const double first = std::min(r, last_mark_ + spacing);
  const double last = r + visible.last * kTick * step;

  const double onset = std::max(first, std::min(r - spacing, at(qrs.onset)));
  const double offset = std::min(last, std::max(r + spacing, at(qrs.offset)));
  if (onset >= signal_begin) waves.qrs_onset = onset;
  if (at(qrs.offset) <= signal_end) waves.qrs_offset = offset;

  waves.p_probability = p.present;
  if (p.present >= kLeastP && at(p.onset) >= signal_begin) {
    place_wave(p, at, std::max(first, signal_begin), onset - spacing, spacing, waves.p_onset,
               waves.p_peak, waves.p_offset);
  }
  if (t.present >= kLeastT && at(t.offset) <= signal_end) {
    place_wave(t, at, offset + spacing, last, spacing, waves.t_onset, waves.t_peak, waves.t_offset);
  }
  last_mark_ = waves.t_offset > offset ? waves.t_offset : offset;
  return waves;
}

}  // namespace ecgcore
