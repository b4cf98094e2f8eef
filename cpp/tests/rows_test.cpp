#include "output/rows.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "ecgcore/error.hpp"

using namespace ecgcore;

namespace {

std::string real(double value, int decimals) {
  const TextColumn column{"", &value, decimals};
  return format_rows({&column, 1}, 1, "", "null");
}

}  // namespace

TEST_CASE("rows: reals are rounded and keep one decimal") {
  CHECK(real(0, 3) == "0.0");
  CHECK(real(100, 3) == "100.0");
  CHECK(real(1000.05, 3) == "1000.05");
  CHECK(real(999.9996, 3) == "1000.0");
  CHECK(real(-0.0004, 3) == "0.0");
  CHECK(real(-0.0006, 3) == "-0.001");
  CHECK(real(604800.000001, 6) == "604800.000001");
  CHECK(real(19.7, 0) == "20");
  CHECK(real(1e18, 3) == "1000000000000000000");
  CHECK(real(std::numeric_limits<double>::lowest(), 9).size() == 310);
  CHECK(real(std::nan(""), 3) == "null");
  CHECK(real(-std::numeric_limits<double>::infinity(), 3) == "null");
}

TEST_CASE("rows: every real reads back within half of its last decimal") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int i = 0; i < 5000; ++i) {
    const int decimals = i % (TextColumn::kMaxDecimals + 1);
    const double value = unit(random) * std::pow(10.0, i % 23 - 4);
    const double slack = 0.5 * std::pow(10.0, -decimals) + 4e-16 * std::abs(value);
    REQUIRE(std::abs(std::stod(real(value, decimals)) - value) <= slack);
  }
}

TEST_CASE("rows: columns of each type") {
  const std::int64_t r[] = {1, std::numeric_limits<std::int64_t>::min(), 5'000'000'000};
  const float quality[] = {0, 0.1f, std::nanf("")};
  const std::vector<TextColumn> columns = {
      {"", r, 0}, {",", quality, 4}, {",", Words{U"N\0V\0ok", 2}, 0}};
  CHECK(format_rows(columns, 3, "\n", "") ==
        "1,0.0,N\n-9223372036854775808,0.1,V\n5000000000,,ok\n");
  CHECK(format_rows(columns, 0, "\n", "").empty());
}

TEST_CASE("rows: what could not be read back is refused") {
  const TextColumn column{"", Words{U"a,b", 3}, 0};
  CHECK_THROWS_AS(format_rows({&column, 1}, 1, "", ""), InputError);
  CHECK_THROWS_AS(real(1, TextColumn::kMaxDecimals + 1), InputError);
}
