#include "io/delimited.hpp"

#include "io/scan.hpp"

namespace ecgcore::io {

void split_line(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  const bool by_blanks = separator == ' ';
  if (by_blanks) line = trim(line);
  while (true) {
    std::size_t end = 0;
    while (end < line.size() && line[end] == ' ') ++end;
    if (end < line.size() && (line[end] == '"' || line[end] == '\'')) {
      const char quote = line[end];
      std::size_t close = line.find(quote, end + 1);
      while (close != line.npos && close + 1 < line.size() && line[close + 1] == quote) {
        close = line.find(quote, close + 2);
      }
      if (close != line.npos) end = close;
    }
    while (end < line.size() && !(by_blanks ? is_blank(line[end]) : line[end] == separator)) ++end;
    cells.push_back(line.substr(0, end));
    if (end == line.size()) return;
    line = by_blanks ? trim(line.substr(end)) : line.substr(end + 1);
  }
}

Cells parse_cells(std::string_view text, char separator) {
  Cells result;
  std::vector<std::string_view> cells;
  while (!text.empty()) {
    const std::string_view line = take_line(text), content = trim(line);
    if (content.empty() && (separator != '\t' || line.find('\t') == line.npos)) {
      result.widths.push_back(0);
      continue;
    }
    split_line(line, separator, cells);
    if (content.starts_with('#') && parse_cell(cells.front()).kind == CellKind::kText) {
      result.widths.push_back(kComment);
      continue;
    }
    result.widths.push_back(std::ssize(cells));
    for (const std::string_view content_of_cell : cells) {
      const Cell cell = parse_cell(content_of_cell);
      result.values.push_back(cell.value);
      result.kinds.push_back(static_cast<std::uint8_t>(cell.kind));
    }
  }
  return result;
}

}  // namespace ecgcore::io
