#pragma once

#include <array>
#include <cstdint>

#include "condition/trace.hpp"
#include "simd/waves.hpp"

namespace ecgcore {

/// Trace samples per tick, the unit of a beat's shape.
inline constexpr float kTick = 2;

/// A beat's shape, and its average with the like beats before it, which has less noise.
struct BeatShape {
  alignas(64) std::array<float, simd::kShapeSize> own;
  alignas(64) std::array<float, simd::kShapeSize> average;
  simd::TickRange visible;  ///< Real signal, short of the neighbours' QRS complexes.
  float own_share;          ///< Of the average; 1 if no like beat came before.
  bool flat;
};

class ShapeHistory {
 public:
  /// Takes in the next beat. Beats before a gap are forgotten.
  void add(const Trace& trace, const BeatSite& site, BeatShape& shape);

  template <class Archive>
  void visit(Archive& archive) {
    archive(shapes_, norms_, count_);
  }

 private:
  std::array<float, simd::kShapeHistory * simd::kShapeSize> shapes_{};
  std::array<simd::ShapeNorms, simd::kShapeHistory> norms_{};
  std::uint32_t count_ = 0;
};

}  // namespace ecgcore
