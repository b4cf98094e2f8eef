#pragma once

#include <array>
#include <span>
#include <vector>

#include "condition/trace.hpp"
#include "delineate/shape_history.hpp"
#include "delineate/wave_model.hpp"

namespace ecgcore {

/// Where the networks put a wave, in ticks from the R peak. The marks need not be in order.
struct WaveEstimate {
  float onset = 0;
  float peak = 0;
  float offset = 0;
  float present = 0;  ///< Probability.
};

struct BeatEstimate {
  WaveEstimate p, qrs, t;
  simd::TickRange visible;
};

/// The rows on which the first stage that a model lacks is trained.
struct TrainingRows {
  std::vector<float> inputs;
  std::vector<double> anchors;  ///< In input samples.
};

/// Runs a WaveModel's stages over beats that come in order.
class Cascade {
 public:
  /// Takes at most WaveModel::kMostRows sites. `rows` is needed only for an unfinished model.
  void run(const WaveModel& model, const Trace& trace, std::span<const BeatSite> sites,
           BeatEstimate* estimates, TrainingRows* rows = nullptr);

  template <class Archive>
  void visit(Archive& archive) {
    archive(shapes_, rr_, t_peak_, p_peak_, last_t_);
  }

 private:
  /// What recent beats showed of a quantity.
  struct Trend {
    float mean = 0;
    float scatter = 0;
    float present = 0;
    float count = 0;

    void add(float value, float probability);
  };

  struct Beat;
  using Marks = const WaveModel::Mark*;

  void begin(const Trace& trace, const BeatSite& site, Beat& beat);
  static float describe(WaveStage stage, const Beat& beat, float* inputs);
  void accept(WaveStage stage, float anchor, Marks marks, Beat& beat);

  ShapeHistory shapes_;
  Trend rr_, t_peak_, p_peak_;
  WaveEstimate last_t_;
};

}  // namespace ecgcore
