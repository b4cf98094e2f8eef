#pragma once

#include "ecgcore/simd_level.hpp"

namespace ecgcore {

/// The table of kernels for the instruction set in use.
///
/// A kernel family is a struct of function pointers with the static members `baseline`, `avx2` and
/// `avx512`. Its file in simd/ is compiled once per set and defines `Kernels::ECGCORE_TARGET`.
template <class Kernels>
const Kernels& kernels() {
  static const Kernels& chosen = []() -> const Kernels& {
    [[maybe_unused]] const SimdLevel level = simd_level();
#if defined(__x86_64__)
    if (level == SimdLevel::kAvx512) return Kernels::avx512;
    if (level == SimdLevel::kAvx2) return Kernels::avx2;
#endif
    return Kernels::baseline;
  }();
  return chosen;
}

}  // namespace ecgcore
