#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/network.hpp"
#include "simd/waves.hpp"

namespace ecgcore {

/// The cascade, in order. Each stage looks at a window that is anchored on an earlier one's mark.
enum WaveStage : std::uint8_t { kQrsBounds, kTSearch, kTMarks, kPSearch, kPMarks, kWaveStages };

struct StageLayout {
  /// Inputs beside the window: intervals, sizes and what earlier beats showed.
  static constexpr int kContext = 16;
  static constexpr int kMostInputs = 2 * 64 + kContext;
  static constexpr int kMostMarks = 3;

  const char* name;
  int marks;
  int start;  ///< Of the window, in ticks from the anchor.
  int count;
  int stride;
  bool upright;
  float sharpness;

  constexpr int inputs() const { return 2 * count + kContext; }
};

inline constexpr std::array<StageLayout, kWaveStages> kStageLayouts{{
    {"qrs", 2, -23, 48, 1, false, 1},
    {"t_search", 1, 0, 48, 2, false, 3},
    {"t", 3, -32, 32, 2, true, 1},
    {"p_search", 1, -63, 64, 1, false, 3},
    {"p", 3, -16, 32, 1, true, 1},
}};

/// The cascade's networks. While it is being trained, a model holds only the first few.
class WaveModel {
 public:
  static constexpr std::uint32_t kRevision = 1;

  struct Mark {
    float ticks;    ///< From the anchor.
    float present;  ///< Probability.
  };

  explicit WaveModel(std::span<const std::byte> bytes);
  static const WaveModel& bundled();

  int stages() const { return static_cast<int>(stages_.size()); }

  /// Writes the stage's marks for each of at most kMostRows rows of inputs.
  void locate(WaveStage stage, const float* inputs, int rows, Mark* marks) const;
  static constexpr int kMostRows = 16;

 private:
  struct Stage {
    Network network;
    std::vector<float> grids;  // for each mark, the first bin's tick and the ticks between bins
  };

  std::vector<Stage> stages_;
};

}  // namespace ecgcore
