#include "output/rows.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <limits>

#include "ecgcore/error.hpp"

namespace ecgcore {
namespace {

// The largest double written out in full, with its sign and a terminator.
constexpr std::size_t kLongestNumber = std::numeric_limits<double>::max_exponent10 + 3;
// From here on, doubles are whole numbers.
constexpr double kNoFraction = 0x1p52;

constexpr std::array<double, TextColumn::kMaxDecimals + 1> kPowersOfTen = {1,   1e1, 1e2, 1e3, 1e4,
                                                                           1e5, 1e6, 1e7, 1e8, 1e9};

// "000" to "999", four bytes apart so that one store writes three digits.
constexpr auto kTriples = [] {
  std::array<char, 4 * 1000 + 4> digits{};
  for (int i = 0; i < 1000; ++i) {
    digits[4 * i] = static_cast<char>('0' + i / 100);
    digits[4 * i + 1] = static_cast<char>('0' + i / 10 % 10);
    digits[4 * i + 2] = static_cast<char>('0' + i % 10);
  }
  return digits;
}();

/// The last `count` (1 to 3) digits of a number below 1000. Overwrites up to three bytes more.
char* put_group(char* out, std::uint64_t group, int count) {
  std::memcpy(out, &kTriples[4 * group + 3 - count], 4);
  return out + count;
}

/// Exactly `count` digits, with leading zeros.
char* put_digits(char* out, std::uint64_t value, int count) {
  if (count <= 3) return put_group(out, value, count);
  return put_group(put_digits(out, value / 1000, count - 3), value % 1000, 3);
}

char* put_whole(char* out, std::uint64_t value) {
  if (value < 1000) return put_group(out, value, 1 + (value >= 10) + (value >= 100));
  return put_group(put_whole(out, value / 1000), value % 1000, 3);
}

char* put_text(char* out, std::string_view text) {
  if (text.size() != 1) return std::copy(text.begin(), text.end(), out);
  *out = text[0];  // A call to memmove for each comma would cost more than the numbers do.
  return out + 1;
}

// Integer arithmetic, because std::to_chars with a precision is several times slower.
char* put_real(char* out, double value, int decimals) {
  const double size = std::abs(value);
  if (size >= kNoFraction) return out + std::snprintf(out, kLongestNumber, "%.0f", value);
  const double scale = kPowersOfTen[decimals];
  auto whole = static_cast<std::int64_t>(size);
  auto fraction = static_cast<std::int64_t>((size - static_cast<double>(whole)) * scale + 0.5);
  if (fraction == static_cast<std::int64_t>(scale)) {
    ++whole;
    fraction = 0;
  }
  if (value < 0 && (whole != 0 || fraction != 0)) *out++ = '-';
  out = put_whole(out, whole);
  if (decimals == 0) return out;
  *out++ = '.';
  out = put_digits(out, fraction, decimals);
  while (out[-1] == '0' && out[-2] != '.') --out;
  return out;
}

char* put_word(char* out, std::u32string_view word) {
  for (const char32_t c : word.substr(0, word.find(U'\0'))) {
    const bool plain =
        (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
    if (!plain) throw InputError("a text column may hold only letters, digits and underscores");
    *out++ = static_cast<char>(c);
  }
  return out;
}

char* put_cell(char* out, const TextColumn& column, std::size_t row, std::string_view absent) {
  if (const auto* words = std::get_if<Words>(&column.values)) {
    return put_word(out, {words->characters + row * words->width, words->width});
  }
  if (const auto* integers = std::get_if<const std::int64_t*>(&column.values)) {
    return std::to_chars(out, out + kLongestNumber, (*integers)[row]).ptr;
  }
  const auto* singles = std::get_if<const float*>(&column.values);
  const double value = singles ? (*singles)[row] : std::get<const double*>(column.values)[row];
  return std::isfinite(value) ? put_real(out, value, column.decimals) : put_text(out, absent);
}

}  // namespace

std::string format_rows(std::span<const TextColumn> columns, std::size_t rows,
                        std::string_view ending, std::string_view absent) {
  std::size_t longest_row = ending.size();
  for (const TextColumn& column : columns) {
    if (column.decimals < 0 || column.decimals > TextColumn::kMaxDecimals) {
      throw InputError("decimals must be from 0 to " + std::to_string(TextColumn::kMaxDecimals));
    }
    const auto* words = std::get_if<Words>(&column.values);
    longest_row +=
        column.before.size() + absent.size() + std::max(kLongestNumber, words ? words->width : 0);
  }

  std::string text;
  std::string line(longest_row, '\0');
  for (std::size_t row = 0; row < rows; ++row) {
    char* out = line.data();
    for (const TextColumn& column : columns) {
      out = put_cell(put_text(out, column.before), column, row, absent);
    }
    const std::size_t length = put_text(out, ending) - line.data();
    if (row == 0) text.reserve(2 * length * rows);
    text.append(line.data(), length);
  }
  return text;
}

}  // namespace ecgcore
