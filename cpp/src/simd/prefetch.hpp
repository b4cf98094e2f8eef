#pragma once

#include "simd/vec.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {

/// Asks for the memory that a loop over a long array will soon read or write. The processor's own
/// prefetching starts anew at each page, which leaves a quick kernel waiting for half its time.
template <bool kBackwards = false>
ECGCORE_INLINE void prefetch_ahead(const void* position) {
  constexpr std::uintptr_t kDistance = 2048;
  const auto address = reinterpret_cast<std::uintptr_t>(position);
  __builtin_prefetch(
      reinterpret_cast<void*>(kBackwards ? address - kDistance : address + kDistance));
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
