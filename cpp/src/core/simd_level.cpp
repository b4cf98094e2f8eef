#include "ecgcore/simd_level.hpp"

#include <cstdlib>
#include <string>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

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
  // __builtin_cpu_supports would need a runtime library that Clang does not link on Windows.
  const auto has = [](unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; };
  unsigned eax, ebx, ecx, edx, saved_registers;
  if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) ||
      !has(ecx, bit_AVX | bit_FMA | bit_POPCNT | bit_OSXSAVE)) {
    return SimdLevel::kBaseline;
  }
  __asm__("xgetbv" : "=a"(saved_registers), "=d"(edx) : "c"(0));
  constexpr unsigned kYmmState = 0x06, kZmmState = 0xE6;
  if (__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) && has(saved_registers, kYmmState) &&
      has(ebx, bit_AVX2 | bit_BMI | bit_BMI2)) {
    const bool avx512 = has(saved_registers, kZmmState) &&
                        has(ebx, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL);
    return avx512 ? SimdLevel::kAvx512 : SimdLevel::kAvx2;
  }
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
