// Checks of arguments. Messages are printf formats whose values are all passed as doubles.
#pragma once

#include <cmath>
#include <cstdio>

#include "ecgcore/error.hpp"

namespace ecgcore::dsp {

template <class... Numbers>
[[noreturn]] void refuse(const char* format, Numbers... values) {
  if constexpr (sizeof...(values) == 0) {
    throw InputError(format);
  } else {
    char message[300];
    std::snprintf(message, sizeof message, format, static_cast<double>(values)...);
    throw InputError(message);
  }
}

template <class... Numbers>
void require(bool condition, const char* format, Numbers... values) {
  if (!condition) refuse(format, values...);
}

/// Filters serve any evenly sampled series, so this is laxer than `check_sample_rate`.
inline void require_rate(double fs) {
  require(fs > 0 && std::isfinite(fs), "fs is %g; give the sampling rate in Hz, above 0", fs);
}

}  // namespace ecgcore::dsp
