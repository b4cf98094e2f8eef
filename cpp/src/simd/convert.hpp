#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// Converting asks for memory this many bytes ahead.
inline constexpr std::uintptr_t kConvertAhead = 4096;

/// Reads strided samples as float or double; see SignalView::read. Indexed by SampleType.
struct ConvertKernels {
  bool (*to_float[3])(const char* in, std::int64_t stride, std::int64_t count, double offset,
                      float* out);
  void (*to_double[3])(const char* in, std::int64_t stride, std::int64_t count, double* out);

  static const ConvertKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
