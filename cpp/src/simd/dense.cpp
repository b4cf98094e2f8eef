#include "simd/dense.hpp"

#include "simd/vec.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

// Every output sums its inputs in the same order whatever the tile, so a row's result does not
// depend on the rows beside it. Streams rely on that.
template <int kRows, int kVectors>
ECGCORE_INLINE void apply_tile(const DenseLayer& layer, int column, const float* in,
                               std::int64_t in_stride, float* out) {
  Floats sums[kRows][kVectors];
  for (int v = 0; v < kVectors; ++v) {
    const Floats bias = load(layer.bias + column + v * kFloatLanes);
    for (int row = 0; row < kRows; ++row) sums[row][v] = bias;
  }
  const int width = layer.width;
  const float* weights = layer.weights + column;
  for (int k = 0; k < layer.inputs; ++k, weights += width) {
    Floats w[kVectors];
    for (int v = 0; v < kVectors; ++v) w[v] = load(weights + v * kFloatLanes);
    for (int row = 0; row < kRows; ++row) {
      const Floats x = splat(in[row * in_stride + k]);
      for (int v = 0; v < kVectors; ++v) sums[row][v] += x * w[v];
    }
  }
  const Floats floor = splat(layer.rectify ? 0.0f : -__builtin_inff());
  for (int row = 0; row < kRows; ++row) {
    for (int v = 0; v < kVectors; ++v) {
      store(out + row * width + column + v * kFloatLanes, max(sums[row][v], floor));
    }
  }
}

template <int kRows>
void apply_rows(const DenseLayer& layer, const float* in, std::int64_t in_stride, float* out) {
  int column = 0;
  if constexpr (kRows * 4 <= kRegisters / 2) {
    for (; column + 4 * kFloatLanes <= layer.width; column += 4 * kFloatLanes) {
      apply_tile<kRows, 4>(layer, column, in, in_stride, out);
    }
  }
  for (; column + 2 * kFloatLanes <= layer.width; column += 2 * kFloatLanes) {
    apply_tile<kRows, 2>(layer, column, in, in_stride, out);
  }
  if (column < layer.width) apply_tile<kRows, 1>(layer, column, in, in_stride, out);
}

template <int kRows = kRegisters / 4>
void apply(const DenseLayer& layer, const float* in, std::int64_t in_stride, int rows, float* out) {
  for (; rows >= kRows; rows -= kRows, in += kRows * in_stride, out += kRows * layer.width) {
    apply_rows<kRows>(layer, in, in_stride, out);
  }
  if constexpr (kRows > 1) apply<kRows / 2>(layer, in, in_stride, rows, out);
}

}  // namespace

const DenseKernels DenseKernels::ECGCORE_TARGET{simd::apply<>};

}  // namespace ecgcore::simd
