#include "detect/training.hpp"

#include "detect/detector.hpp"

namespace ecgcore {

DetectorInputs::DetectorInputs(SignalView signal, double fs, const DetectorModel& model) {
  detect_all(Detector(fs, model, this), signal);
}

void DetectorInputs::see_shape(std::int64_t anchor, std::int64_t own_side, std::int64_t other_side,
                               std::span<const float> features) {
  shape_places.insert(shape_places.end(), {anchor, own_side, other_side});
  shape_features.insert(shape_features.end(), features.begin(), features.end());
}

void DetectorInputs::see_context(std::int64_t anchor, std::span<const float> features) {
  context_places.push_back(anchor);
  context_features.insert(context_features.end(), features.begin(), features.end());
}

}  // namespace ecgcore
