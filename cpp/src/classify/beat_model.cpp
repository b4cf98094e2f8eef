#include "ecgcore/beat_model.hpp"

#include <algorithm>
#include <cmath>

#include "classify/context.hpp"
#include "core/network.hpp"

namespace ecgcore {
namespace {

const ModelFile& checked(const ModelFile& file) {
  file.require("beats", kBeatFeatureRevision);
  return file;
}

}  // namespace

struct BeatModel::Networks {
  explicit Networks(const ModelFile& file)
      : recording(file, "recording", kRecordingFeatureCount, kBeatClassCount),
        stream(file, "stream", kStreamFeatureCount, kBeatClassCount) {}

  Network recording, stream;
};

BeatModel::BeatModel(std::span<const std::byte> bytes)
    : networks_(std::make_shared<Networks>(checked(ModelFile(bytes)))) {}

std::shared_ptr<const BeatModel> BeatModel::bundled() {
  static const auto model = std::make_shared<const BeatModel>(bundled_model_bytes("beats"));
  return model;
}

void BeatModel::predict(Mode mode, const float* features, std::int64_t rows,
                        float* probabilities) const {
  if (mode == Mode::kStream) {
    networks_->stream.evaluate(features, kStreamFeatureCount, rows, probabilities);
  } else {
    networks_->recording.evaluate(features, kRecordingFeatureCount, rows, probabilities);
  }
  for (std::int64_t i = 0; i < rows; ++i) {
    const std::span row(probabilities + i * kBeatClassCount, kBeatClassCount);
    const float largest = std::ranges::max(row);
    float total = 0;
    for (float& value : row) total += value = std::exp(std::max(value - largest, -60.0f));
    for (float& value : row) value /= total;
  }
}

}  // namespace ecgcore
