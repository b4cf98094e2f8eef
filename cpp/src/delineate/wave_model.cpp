#include "delineate/wave_model.hpp"

#include <string>

#include "core/dispatch.hpp"
#include "ecgcore/error.hpp"

namespace ecgcore {

WaveModel::WaveModel(std::span<const std::byte> bytes) {
  const ModelFile file(bytes);
  file.require("waves", kRevision);
  for (const StageLayout& layout : kStageLayouts) {
    const std::string name = layout.name;
    if (!file.contains(name + ".grids")) break;
    const std::vector<float>& grids = file[name + ".grids"].values;
    if (std::ssize(grids) != 2 * layout.marks) {
      throw InputError("the wave model's stage '" + name + "' has the wrong shape; train it again");
    }
    stages_.push_back(
        {Network(file, name, layout.inputs(), layout.marks * simd::kHeatBins), grids});
  }
}

const WaveModel& WaveModel::bundled() {
  static const WaveModel model(bundled_model_bytes("waves"));
  return model;
}

void WaveModel::locate(WaveStage stage, const float* inputs, int rows, Mark* marks) const {
  const StageLayout& layout = kStageLayouts[stage];
  const auto& [network, grids] = stages_[stage];
  alignas(64) float logits[kMostRows * StageLayout::kMostMarks * simd::kHeatBins];
  simd::HeatSummary heat[kMostRows * StageLayout::kMostMarks];
  network.evaluate(inputs, layout.inputs(), rows, logits);
  kernels<simd::WaveKernels>().decode(logits, rows * layout.marks, layout.sharpness, heat);
  for (int row = 0, i = 0; row < rows; ++row) {
    for (int mark = 0; mark < layout.marks; ++mark, ++i) {
      marks[i] = {grids[2 * mark] + grids[2 * mark + 1] * heat[i].bin, heat[i].present};
    }
  }
}

}  // namespace ecgcore
