#pragma once

#include <cstdint>
#include <vector>

#include "detect/model.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore {

/// What the detector's networks were shown in one run. Places are trace indices.
struct DetectorInputs final : DetectorObserver {
  std::vector<std::int64_t> shape_places;
  std::vector<float> amplitudes;
  std::vector<float> shape_features;
  std::vector<std::int64_t> context_places;
  std::vector<float> context_features;

  DetectorInputs(SignalView signal, double fs, const DetectorModel& model);

  void see_shape(std::int64_t anchor, float amplitude, std::span<const float> features) override;
  void see_context(std::int64_t anchor, std::span<const float> features) override;
};

}  // namespace ecgcore
