#pragma once

namespace ecgcore::simd {

/// A beat's shape is its slope at every second trace sample, a "tick" of 8 ms. It holds ticks
/// -kShapeBefore up to kShapeAfter from the R peak, and the outer kShapePadding are zero.
inline constexpr int kShapeBefore = 96;
inline constexpr int kShapeAfter = 144;
inline constexpr int kShapeSize = kShapeBefore + kShapeAfter;
inline constexpr int kShapePadding = 16;

/// How many shapes are averaged: a beat's own and those before it.
inline constexpr int kShapeHistory = 8;

/// A heat map has a logit for each of 31 places and a last one for "absent".
inline constexpr int kHeatBins = 32;

/// Ticks from the R peak. Slopes fade to zero over the tick beyond either end.
struct TickRange {
  float first;
  float last;
};

struct ShapeNorms {
  float qrs;   ///< Euclidean norm of the slopes in the QRS complex; 0 if the signal is flat.
  float rest;  ///< Sum of the absolute slopes outside it.
};

struct ShapeWindow {
  float origin;  ///< The first tick; it need not be whole.
  int count;     ///< A multiple of 16, at most 64.
  int stride;    ///< 1 or 2 ticks.
  TickRange visible;
  bool upright;  ///< Turns the window over if its middle is a trough.
};

struct WindowSummary {
  float size;      ///< Mean absolute slope, as a share of the steepest in the QRS complex.
  float drift;     ///< Mean slope, in units of `size`.
  float residual;  ///< Mean absolute difference of the beat from the average, likewise.
  float sign;
};

struct HeatSummary {
  float bin;      ///< The expected place.
  float present;  ///< Probability.
};

struct WaveKernels {
  /// Writes the shape around x[0], scaled so that its QRS is upright and at most 1 steep.
  ShapeNorms (*shape)(const float* x, TickRange visible, float* out);

  /// The products of the QRS complex of `own` with that of each of kShapeHistory shapes.
  void (*compare)(const float* own, const float* shapes, float* products);

  /// The weighted sum of kShapeHistory shapes.
  void (*blend)(const float* shapes, const float* weights, float* out);

  /// Writes `count` normalised slopes of `average`, then as many of `own` less `average`.
  WindowSummary (*window)(const float* own, const float* average, const ShapeWindow& window,
                          float* out);

  /// Summarises `count` heat maps. A `sharpness` above 1 draws the place towards the likeliest.
  void (*decode)(const float* logits, int count, float sharpness, HeatSummary* out);

  static const WaveKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
