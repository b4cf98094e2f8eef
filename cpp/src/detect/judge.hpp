#pragma once

#include <array>
#include <optional>
#include <span>

#include "detect/shape_bank.hpp"

namespace ecgcore {

/// The second look: decides on the candidates in order, by their likeness to earlier beats, the
/// rhythm so far and the candidates that follow.
class Judge {
 public:
  /// How far past a candidate the others must be known.
  static constexpr int kLookAhead = trace_samples(1.2);

  struct Verdict {
    std::int64_t anchor;
    ShapeBank::Lesson shape;
    float quality;
  };

  /// Decides on candidates[0], which has `shape`. The rest are those that follow it.
  std::optional<Verdict> decide(const Tape& smooth, std::span<Candidate> candidates,
                                const simd::Shape& shape, const Network& network, DetectorObserver* observer);

  template <class Archive>
  void visit(Archive& archive) {
    archive(last_anchor_, shapes_, intervals_, trusted_interval_, last_amplitude_, last_trust_,
            recent_trust_, recent_likeness_, recent_floor_, best_refused_);
  }

 private:
  static constexpr int kIntervals = 8;

  bool is_obvious(std::span<const Candidate> candidates, const ShapeBank::Comparison& seen) const;
  void describe(const Tape& smooth, std::span<Candidate> candidates,
                const ShapeBank::Comparison& seen, float* features) const;
  Verdict accept(const Candidate& candidate, std::int64_t anchor,
                 const ShapeBank::Comparison& seen, float logit);

  std::int64_t last_anchor_ = -trace_samples(60);
  ShapeBank shapes_;
  std::array<float, kIntervals> intervals_{};    // the latest first; 0 until there are enough
  float trusted_interval_ = trace_samples(0.8);  // follows the beats that are sure
  float last_amplitude_ = 0;
  float last_trust_ = 0;
  float recent_trust_ = 0;
  float recent_likeness_ = 0;
  float recent_floor_ = 0;
  float best_refused_ = -8;  // the highest logit turned down since the last beat
};

}  // namespace ecgcore
