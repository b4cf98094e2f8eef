#include "ecgcore/delineate.hpp"

#include <algorithm>

#include "condition/sites.hpp"
#include "delineate/delineator.hpp"
#include "ecgcore/error.hpp"

namespace ecgcore {

std::vector<Waves> delineate(SignalView signal, double fs, std::span<const std::int64_t> r) {
  std::vector<Waves> waves(r.size());
  std::ranges::transform(delineate_beats(signal, fs, r, WaveModel::bundled()), waves.begin(),
                         &Beat::waves);
  return waves;
}

std::vector<Beat> delineate_beats(SignalView signal, double fs, std::span<const std::int64_t> r,
                                  const WaveModel& model) {
  if (model.stages() < kWaveStages) {
    throw InputError("the wave model is unfinished; train it again");
  }
  std::vector<Beat> beats;
  beats.reserve(r.size());
  std::vector<Waves> waves;
  Delineator delineator;
  for_each_site(signal, fs, r, [&](const Trace& trace, std::span<const BeatSite> sites) {
    waves.resize(sites.size());
    delineator.run(trace, sites, waves, model);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      beats.push_back(
          {.r = sites[i].sample, .waves = waves[i], .follows_gap = sites[i].before == 0});
    }
  });
  return beats;
}

TrainingRows training_rows(SignalView signal, double fs, std::span<const std::int64_t> r,
                           const WaveModel& model) {
  if (model.stages() == kWaveStages) throw InputError("the wave model has no stage left to train");
  TrainingRows rows;
  rows.inputs.reserve(r.size() * kStageLayouts[model.stages()].inputs());
  Cascade cascade;
  for_each_site(signal, fs, r, [&](const Trace& trace, std::span<const BeatSite> sites) {
    while (!sites.empty()) {
      const std::size_t count = std::min<std::size_t>(WaveModel::kMostRows, sites.size());
      cascade.run(model, trace, sites.first(count), nullptr, &rows);
      sites = sites.subspan(count);
    }
  });
  return rows;
}

}  // namespace ecgcore
