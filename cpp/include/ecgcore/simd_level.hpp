#pragma once

#include <cstdint>
#include <string_view>

namespace ecgcore {

enum class SimdLevel : std::uint8_t { kBaseline, kAvx2, kAvx512 };

/// The widest instruction set that this processor runs.
SimdLevel widest_simd_level();

/// The instruction set in use: the widest, unless ECGCORE_SIMD names another. It is fixed at the
/// first call. Throws InputError if the variable names an unknown or unsupported set.
SimdLevel simd_level();

/// "baseline", "avx2" or "avx512".
std::string_view to_string(SimdLevel level);

}  // namespace ecgcore
