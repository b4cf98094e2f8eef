#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "condition/conditioner.hpp"
#include "detect/judge.hpp"

namespace ecgcore {

/// Puts the R mark on the highest or the lowest point of each QRS complex.
class Placer {
 public:
  static constexpr int kBatch = 64;

  struct Mark {
    std::int64_t sample;
    float height;  // of the complex
  };

  /// Takes at most kBatch beats, in order.
  void place(const Conditioner& conditioner, std::span<const Judge::Verdict> beats, Mark* marks);

 private:
  bool is_upright(const simd::Extremes& complex, ShapeBank::Lesson shape);

  // Each shape's mean leaning, so that the mark does not hop between two deflections of like size.
  std::array<float, simd::kTemplateSlots> habits_{};
};

}  // namespace ecgcore
