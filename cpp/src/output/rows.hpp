// Columns of numbers as lines of text: the body of a CSV or JSON table.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>

namespace ecgcore {

/// Words of `width` characters each, padded with zeros, as NumPy stores strings. They may hold
/// ASCII letters, digits and underscores only, which no format has to escape.
struct Words {
  const char32_t* characters = nullptr;
  std::size_t width = 0;
};

struct TextColumn {
  static constexpr int kMaxDecimals = 9;

  std::string before;  ///< Written ahead of each value: a separator, or a key.
  std::variant<const double*, const float*, const std::int64_t*, Words> values;
  int decimals = 0;  ///< Reals are rounded to this many, then lose all trailing zeros but one.
};

/// Each row is closed by `ending`. `absent` stands for NaN and the infinities.
std::string format_rows(std::span<const TextColumn> columns, std::size_t rows,
                        std::string_view ending, std::string_view absent);

}  // namespace ecgcore
