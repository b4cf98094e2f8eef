// Lines of separated cells.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "io/cell.hpp"

namespace ecgcore::io {

/// Every cell of a text, line after line.
struct Cells {
  std::vector<double> values;
  std::vector<std::uint8_t> kinds;
  std::vector<std::int64_t> widths;  ///< of each line: 0 if it is blank, kComment after a "#"
};

inline constexpr std::int64_t kComment = -1;

/// A space as `separator` stands for any run of spaces and tabs. A separator between quotes is
/// part of its cell, but a line break never is. Cells keep their padding and quotes.
void split_line(std::string_view line, char separator, std::vector<std::string_view>& cells);

Cells parse_cells(std::string_view text, char separator);

}  // namespace ecgcore::io
