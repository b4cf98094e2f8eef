#pragma once

#include <span>

#include "condition/trace.hpp"
#include "ecgcore/beat.hpp"

namespace ecgcore {

/// Marks the waves of beats that come in order. The result does not depend on how they are batched.
class Delineator {
 public:
  /// Writes one Waves for each site.
  void run(const Trace& trace, std::span<const BeatSite> sites, std::span<Waves> waves);

  template <class Archive>
  void visit(Archive& archive) {
    archive(last_mark_);
  }

 private:
  std::int64_t last_mark_ = -1;
};

}  // namespace ecgcore
