#include "simd/dense.hpp"

#include "simd/vec.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

// Three quarters of the registers hold sums; the rest hold a tile's weights and an input.
constexpr int kSums = 3 * kRegisters / 4;
constexpr int kWidestTile = kRegisters == 32 ? 4 : 3;

ECGCORE_INLINE Floats floor_of(const DenseLayer& layer) {
  return splat(layer.rectify ? 0.0f : -__builtin_inff());
}

// Every output sums its inputs in the same order whatever the tile, so a row's result does not
// depend on the rows beside it. Streams rely on that.
template <int kRows, int kVectors>
void apply_tile(const DenseLayer& layer, int column, const float* in, std::int64_t in_stride,
                float* out) {
  Floats sums[kRows][kVectors];
#pragma GCC unroll 16
  for (int row = 0; row < kRows; ++row) {
#pragma GCC unroll 16
    for (int v = 0; v < kVectors; ++v) sums[row][v] = load(layer.bias + column + v * kFloatLanes);
  }
  const std::int64_t width = layer.width;
  const float* weights = layer.weights + column;
#pragma GCC unroll 2
  for (const float* end = in + layer.inputs; in != end; ++in, weights += width) {
    Floats w[kVectors];
#pragma GCC unroll 16
    for (int v = 0; v < kVectors; ++v) w[v] = load(weights + v * kFloatLanes);
#pragma GCC unroll 16
    for (int row = 0; row < kRows; ++row) {
      const Floats x = splat(in[row * in_stride]);
#pragma GCC unroll 16
      for (int v = 0; v < kVectors; ++v) sums[row][v] += x * w[v];
    }
  }
  const Floats floor = floor_of(layer);
#pragma GCC unroll 16
  for (int row = 0; row < kRows; ++row) {
#pragma GCC unroll 16
    for (int v = 0; v < kVectors; ++v) {
      store(out + row * width + column + v * kFloatLanes, max(sums[row][v], floor));
    }
  }
}

constexpr int fewer_rows(int rows) { return rows > 4 ? 4 : rows / 2; }

template <int kVectors, int kRows = (kVectors * 8 > kSums ? kSums / kVectors : 8)>
void apply_columns(const DenseLayer& layer, int column, const float* in, std::int64_t in_stride,
                   int rows, float* out) {
  for (; rows >= kRows; rows -= kRows, in += kRows * in_stride, out += kRows * layer.width) {
    apply_tile<kRows, kVectors>(layer, column, in, in_stride, out);
  }
  if constexpr (kRows > 1) {
    if (rows > 0)
      apply_columns<kVectors, fewer_rows(kRows)>(layer, column, in, in_stride, rows, out);
  }
}

// Wide tiles load least, but a narrow remainder would load most.
int tile_vectors(int left, int rows) {
  if (rows <= 2) return min(left, 4);
  return left % kWidestTile == 0 ? kWidestTile : left % 3 == 0 ? 3 : min(left, 2);
}

void apply(const DenseLayer& layer, const float* in, std::int64_t in_stride, int rows, float* out) {
  static constexpr decltype(&apply_columns<1>) kByVectors[] = {apply_columns<1>, apply_columns<2>,
                                                               apply_columns<3>, apply_columns<4>};
  for (int column = 0; column < layer.width;) {
    const int vectors = tile_vectors((layer.width - column) / kFloatLanes, rows);
    kByVectors[vectors - 1](layer, column, in, in_stride, rows, out);
    column += vectors * kFloatLanes;
  }
}

template <int kVectors>
ECGCORE_INLINE void apply_one_tile(const DenseLayer& layer, int column, const float* in,
                                   float* out) {
  constexpr int kParts = 4;
  Floats sums[kVectors][kParts] = {};
  const std::int64_t width = layer.width;
  const auto add = [&](int k, int part) {
    for (int v = 0; v < kVectors; ++v) {
      sums[v][part] += in[k] * load(layer.weights + k * width + column + v * kFloatLanes);
    }
  };
  int k = 0;
  for (; k + kParts <= layer.inputs; k += kParts) {
    for (int part = 0; part < kParts; ++part) add(k + part, part);
  }
  for (; k < layer.inputs; ++k) add(k, 0);
  for (int v = 0, at = column; v < kVectors; ++v, at += kFloatLanes) {
    const Floats sum =
        (sums[v][0] + sums[v][1]) + (sums[v][2] + sums[v][3]) + load(layer.bias + at);
    store(out + at, max(sum, floor_of(layer)));
  }
}

void apply_one(const DenseLayer& layer, const float* in, float* out) {
  int column = 0;
  for (; column + 2 * kFloatLanes <= layer.width; column += 2 * kFloatLanes) {
    apply_one_tile<2>(layer, column, in, out);
  }
  if (column < layer.width) apply_one_tile<1>(layer, column, in, out);
}

}  // namespace

const DenseKernels DenseKernels::ECGCORE_TARGET{simd::apply, simd::apply_one};

}  // namespace ecgcore::simd
