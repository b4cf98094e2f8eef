#pragma once

namespace ecgcore::simd {

/// A QRS complex, and the shape that the detector filed it under.
struct Complex {
  const float* smooth;  ///< Both at its anchor.
  const float* wide;
  int shape;
  float rate;  ///< How far it moves a mean over that shape's beats.
};

struct PlacementKernels {
  /// Writes how far each R mark lies from its anchor, in trace samples, and each complex's height.
  /// `habits` holds each shape's mean leaning, so that the mark does not hop between two
  /// deflections of like size. The outputs are written in whole groups of 16.
  void (*place)(const Complex* complexes, int count, float* habits, float* offsets, float* heights);

  static const PlacementKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
