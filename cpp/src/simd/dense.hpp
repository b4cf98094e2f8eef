#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// A layer's width is padded with zeros to a multiple of this.
inline constexpr int kDensePadding = 16;

struct DenseLayer {
  const float* weights;  // inputs × width
  const float* bias;
  int inputs;
  int width;
  bool rectify;
};

struct DenseKernels {
  /// out (rows × width) = in (rows × inputs, `in_stride` floats apart) · weights + bias.
  void (*apply)(const DenseLayer& layer, const float* in, std::int64_t in_stride, int rows,
                float* out);

  /// The same for one row, in several partial sums.
  void (*apply_one)(const DenseLayer& layer, const float* in, float* out);

  static const DenseKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
