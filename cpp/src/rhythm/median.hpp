#pragma once

#include <algorithm>
#include <limits>
#include <span>

namespace ecgcore::rhythm {

/// Reorders `values`, none of which may be NaN. NaN if there are none.
template <class T>
T median(std::span<T> values) {
  if (values.empty()) return std::numeric_limits<T>::quiet_NaN();
  const auto middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

}  // namespace ecgcore::rhythm
