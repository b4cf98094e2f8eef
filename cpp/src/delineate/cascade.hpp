#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "condition/trace.hpp"
#include "delineate/wave_model.hpp"

namespace ecgcore {

/// Where the networks put a wave, in ticks from the R peak. The marks need not be in order.
struct WaveEstimate {
  float onset;
  float peak;
  float offset;
  float present;  ///< Probability.
};

struct BeatEstimate {
  WaveEstimate p, qrs, t;
  simd::TickRange visible;  ///< Real signal, short of the neighbours' QRS complexes.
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
    archive(shapes_.slopes, shapes_.inverse_norms, shapes_.unrest, beats_, rr_, t_peak_, p_peak_,
            last_t_);
  }

 private:
  /// What recent beats showed of a quantity.
  struct Trend {
    float mean;
    float scatter;
    float present;
    float count;

    void add(float value, float probability);
  };

  struct Beat;
  struct Batch;

  void begin(const Trace& trace, const BeatSite& site, simd::BeatShape& shape, Beat& beat);
  template <WaveStage kStage>
  void run_from(const WaveModel& model, Batch& batch);
  template <WaveStage kStage>
  static simd::WindowPlace place_window(const Beat& beat);
  template <WaveStage kStage>
  static void describe(const Beat& beat, float anchor, simd::WindowSummary window, float* context);
  template <WaveStage kStage>
  void accept(float anchor, const float* ticks, const float* present, Beat& beat);

  simd::RecentShapes shapes_{};
  std::uint32_t beats_ = 0;  // since the last gap
  Trend rr_{}, t_peak_{}, p_peak_{};
  WaveEstimate last_t_{};
};

}  // namespace ecgcore
