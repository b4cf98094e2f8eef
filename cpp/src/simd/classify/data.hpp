// What the classifier's kernels read and remember. All is plain data, which starts as zeros and has
// the same layout on every target.
#pragma once

#include <cstdint>

namespace ecgcore::simd {

inline constexpr int kQrsSize = 32, kTSize = 16, kPSize = 24;

/// A row of P values is padded with zeros to whole vectors.
inline constexpr int kPaddedPSize = 32;

/// What the classifier keeps of a beat once the trace has moved on. Times are in seconds, and
/// shapes are placed on the centre of the QRS slopes, which does not jump between R and S.
struct BeatDescription {
  // Each shape is scaled to a peak of 127.
  std::int8_t qrs[kQrsSize];
  std::int8_t t[kTSize];
  std::int8_t p[kPSize];

  float before;  ///< As in BeatSite, 0 where unknown.
  float after;
  float log_size;    ///< Of the QRS, in the input's unit: only differences mean anything.
  float log_t_size;  ///< This and the logarithms below are relative to the QRS.
  float log_p_size;
  float log_slope;
  float log_hiss;    ///< Noise above 30 Hz, ahead of the QRS.
  float log_tremor;  ///< Steep movement between the beats.
  float log_drift;   ///< Change of the baseline across the beat.
  float log_spike;   ///< The sharpest kink at the QRS onset, as a pacemaker leaves one.
  float width;       ///< Holds nine tenths of the slopes,
  float core_width;  ///< and this their middle half.
  float qrs_duration;
  float pr;  ///< From the P peak; 0 if there is none.
  float p_probability;
};

/// A beat, or the mean of several. A single beat's shapes have unit length, so the length of a
/// mean says how well its beats agree.
struct Profile {
  enum Trait {
    kSize,
    kSizeOfT,
    kSizeOfP,
    kSlope,
    kTremor,
    kSpike,
    kPProbability,
    kPr,
    // Logarithms of seconds.
    kWidth,
    kCoreWidth,
    kDuration,
    kInterval,
    // Known for clusters only.
    kEarliness,
    kPause,
    kUnsteadiness,
    kRepeats,
    kTraitCount
  };

  float qrs[kQrsSize];
  float t[kTSize];
  float p[kPaddedPSize];
  float traits[kTraitCount];
};

/// Online clusters of QRS shape. They forget, so they follow a shape that drifts.
struct ShapeLibrary {
  static constexpr int kCapacity = 16;

  Profile means[kCapacity];
  float weights[kCapacity];
  float inverse_norms[kCapacity];  ///< Of the mean QRS,
  float sizes[kCapacity];          ///< and its size, again, so that a vector holds every cluster's.
  float total_weight;
  float recent_interval;
  float last_interval;
  std::uint32_t last;
  /// The cluster most likely to be conducted normally: common, narrow, on time and led by P waves.
  std::uint32_t usual;
};

/// The mean P wave at each length of RR interval. Sinus P waves are alike at every length; ectopic
/// ones differ from those that end longer intervals, however many of them there are; and in atrial
/// fibrillation every mean is flat.
struct AtrialTemplates {
  static constexpr int kBins = 20;

  // Weighted sums.
  float p[kBins][kPaddedPSize];
  float traits[kBins][Profile::kTraitCount];
  float weights[kBins];
  float excess_gain;  ///< New beats weigh 1 + this, in place of old ones weighing less.
};

/// A recording's features are written for this many beats at once, against one state of the shapes.
inline constexpr int kBeatBatch = 16;

/// The intervals and a few findings of the latest beats, from which comes a beat's rhythm context.
struct BeatHistory {
  /// The context reaches this many beats each way.
  static constexpr int kReach = 48;

  enum Series {
    kInterval,   // a logarithm
    kWeight,     // near 1 between two normal beats
    kContinues,  // 1 if the interval is much like the one before
    kPLikeness,
    kPContrast,
    kQrsContrast,
    kPr,
    // The rhythm as it was before any abrupt rise in rate, however long ago that came.
    kBaselineInterval,
    kBaselineUnsteadiness,
    kBaselinePProbability,
    kBaselinePCoherence,
    kBaselinePContrast,  // of the latest P waves with those of that time
    // Findings, which windows sum. Each group has its weight first, and the rest are weighted by
    // it.
    kPresent,
    kDistance,
    kTremor,
    kNormal,
    kNormalPLikeness,
    kNormalPProbability,
    kNormalPContrast,
    kStepWeight,
    kSmallStep,
    kModerateStep,
    kPatterned,
    kSeriesCount
  };

  /// Each series holds kKept old slots, at most kMostFresh new ones, and zeros for later beats.
  static constexpr int kKept = 2 * kReach + kBeatBatch, kMostFresh = 48;
  static constexpr int kSlots = kKept + kMostFresh + kReach + kBeatBatch;

  float series[kSeriesCount][kSlots];
  float last_qrs[kQrsSize];
  float last_normal_p[kPaddedPSize], recent_p[kPaddedPSize], latest_p[kPaddedPSize];
  float baseline_p[kPaddedPSize];
  float baseline_weight;
  std::uint32_t fresh;
};

/// The latest beats, with the network's log odds that each is ventricular.
struct Voters {
  static constexpr int kCapacity = 256;

  std::int8_t qrs[kCapacity][kQrsSize];
  float inverse_norms[kCapacity];  ///< 0 for an empty slot.
  float log_sizes[kCapacity];
  float log_odds[kCapacity];
};

}  // namespace ecgcore::simd
