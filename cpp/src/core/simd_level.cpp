#include "ecgcore/simd_level.hpp"

#include <cstdlib>
#include <string>

#include "ecgcore/error.hpp"

namespace ecgcore {
namespace {

SimdLevel choose_level() {
  const SimdLevel widest = widest_simd_level();
  const char* forced = std::getenv("ECGCORE_SIMD");
  if (forced == nullptr || *forced == '\0') return widest;
  for (SimdLevel level : {SimdLevel::kBaseline, SimdLevel::kAvx2, SimdLevel::kAvx512}) {
    if (to_string(level) != forced) continue;
    if (level <= widest) return level;
    throw InputError("ECGCORE_SIMD=" + std::string(forced) + ", but this processor stops at " +
                     std::string(to_string(widest)) + "; unset the variable");
  }
  throw InputError("ECGCORE_SIMD=" + std::string(forced) +
                   " is unknown; use baseline, avx2 or avx512, or unset the variable");
}

}  // namespace

SimdLevel widest_simd_level() {
#if defined(__x86_64__)
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
  if (avx2) return avx512 ? SimdLevel::kAvx512 : SimdLevel::kAvx2;
#endif
  return SimdLevel::kBaseline;
}

SimdLevel simd_level() {
  static const SimdLevel level = choose_level();
  return level;
}

std::string_view to_string(SimdLevel level) {
  constexpr std::string_view kNames[] = {"baseline", "avx2", "avx512"};
  return kNames[static_cast<int>(level)];
}

}  // namespace ecgcore
