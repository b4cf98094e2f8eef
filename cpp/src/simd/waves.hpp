#pragma once

namespace ecgcore::simd {

/// A beat's shape is its slope at every second trace sample, a "tick" of 8 ms. It holds ticks
/// -kShapeBefore up to kShapeAfter from the R peak, and the outer kShapePadding are zero.
inline constexpr int kShapeBefore = 96;
inline constexpr int kShapeAfter = 144;
inline constexpr int kShapeSize = kShapeBefore + kShapeAfter;
inline constexpr int kShapePadding = 16;

/// A heat map has a logit for each of 31 places and a last one for "absent".
inline constexpr int kHeatBins = 32;

/// Heat maps are decoded in groups of at most this many.
inline constexpr int kHeatGroup = 16;

/// Ticks from the R peak. Slopes fade to zero over the tick beyond either end.
struct TickRange {
  float first;
  float last;
};

/// Scaled so that the QRS complex is upright and at most 1 steep.
struct BeatShape {
  alignas(64) float own[kShapeSize];
  alignas(64) float average[kShapeSize];  ///< With the like beats before it; it has less noise.
  float own_share;                        ///< Of the average; 1 if no like beat came before.
  bool flat;
};

/// The shapes of the latest beats, in a ring. The sizes are padded to a whole vector.
struct RecentShapes {
  static constexpr int kCount = 8;

  alignas(64) float slopes[kCount][kShapeSize];
  float inverse_norms[16];  ///< Of the slopes in the QRS complex; 0 for an empty or flat shape.
  float unrest[16];         ///< Sum of the absolute slopes outside it.
};

struct WindowLayout {
  int start;     ///< In ticks from the anchor.
  int count;     ///< A multiple of 16.
  int stride;    ///< 1 or 2 ticks.
  bool upright;  ///< Turns the window over if its middle is a trough.
};

/// What each stage of the delineator sees of a shape.
inline constexpr int kWindows = 5;
inline constexpr WindowLayout kWindowLayouts[kWindows] = {
    {-27, 64, 1, false},  // QRS
    {0, 48, 2, false},    // T search
    {-32, 32, 2, true},   // T
    {-63, 64, 1, false},  // P search
    {-16, 32, 1, true},   // P
};

struct WindowPlace {
  float anchor;  ///< In ticks from the R peak; it need not be whole.
  TickRange visible;
};

struct WindowSummary {
  float size;      ///< Mean absolute slope, as a share of the steepest in the QRS complex.
  float drift;     ///< Mean slope, in units of `size`.
  float residual;  ///< Mean absolute difference of the beat from the average, likewise.
  float sign;
};

struct WaveKernels {
  /// Writes the shape around x[0], and puts it in `slot` of the ring.
  void (*shape)(const float* x, TickRange visible, int slot, RecentShapes& recent, BeatShape& out);

  /// For each of kWindowLayouts: writes a row for each of `count` shapes, `stride` floats apart. It
  /// holds the normalised slopes of the average, then those of the beat less the average.
  void (*windows[kWindows])(const BeatShape* shapes, const WindowPlace* places, int count,
                            float* rows, int stride, WindowSummary* summaries);

  /// The expected place in each of `count` heat maps, and the probability that it has one. The
  /// logits must be logarithms of probabilities, more or less, and the outputs must have room for
  /// whole groups. A `sharpness` above 1, and at most 3, draws the place towards the likeliest.
  void (*decode)(const float* logits, int count, float sharpness, float* bins, float* present);

  static const WaveKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
