#include "simd/features.hpp"

#include "simd/vec.hpp"

namespace ecgcore::simd {
using namespace ECGCORE_TARGET;
namespace {

using Words = std::uint64_t __attribute__((vector_size(kVectorBytes)));
constexpr int kTileBits = 8 * kVectorBytes;

ECGCORE_INLINE Doubles lane_numbers() {
  static constexpr double kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(kNumbers);
}

ECGCORE_INLINE Doubles keep_first(Doubles v, std::int64_t count) {
  if (count >= kDoubleLanes) return v;
  return lane_numbers() < static_cast<double>(count) ? v : Doubles{};
}

double centre(double* x, std::int64_t count) {
  const double first = x[0];
  Doubles sum{};
  for (std::int64_t i = 0; i < count; i += kDoubleLanes) {
    sum += keep_first(load(x + i) - first, count - i);
  }
  const double rest = sum_lanes(sum) / static_cast<double>(count);
  for (std::int64_t i = 0; i < count; i += kDoubleLanes) {
    store(x + i, keep_first(load(x + i) - first - rest, count - i));
  }
  return first + rest;
}

double dot(const double* a, const double* b, std::int64_t count) {
  Doubles even{}, odd{};
  for (std::int64_t i = 0; i < count; i += 2 * kDoubleLanes) {
    even += load(a + i) * load(b + i);
    odd += load(a + i + kDoubleLanes) * load(b + i + kDoubleLanes);
  }
  return sum_lanes(even + odd);
}

void power_sums(const double* x, std::int64_t count, double* sums) {
  Doubles second{}, third{}, fourth{};
  for (std::int64_t i = 0; i < count; i += kDoubleLanes) {
    const Doubles v = load(x + i), square = v * v;
    second += square;
    third += square * v;
    fourth += square * square;
  }
  sums[0] = sum_lanes(second);
  sums[1] = sum_lanes(third);
  sums[2] = sum_lanes(fourth);
}

double burg_stage(double* forward, double* backward, std::int64_t count, double reflection) {
  Doubles cross{}, forward_power{}, backward_power{};
  for (std::int64_t i = 0; i < count; i += kDoubleLanes) {
    const Doubles f =
        keep_first(load(forward + i + 1) - reflection * load(backward + i + 1), count - i);
    const Doubles b = keep_first(load(backward + i) - reflection * load(forward + i), count - i);
    store(forward + i, f);
    store(backward + i, b);
    cross += f * b;
    forward_power += f * f;
    backward_power += b * b;
  }
  const double power = sum_lanes(forward_power + backward_power);
  return power == 0 ? 0 : 2 * sum_lanes(cross) / power;
}

// Bit `position` of a tile alone; no bit if it lies outside the tile.
ECGCORE_INLINE Words single_bit(std::int64_t position) {
  static constexpr std::uint64_t kWordNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
  const auto word = static_cast<std::uint64_t>(position >> 6);
  return (Words)(load_as<Words>(kWordNumbers) == word) & (std::uint64_t{1} << (position & 63));
}

ECGCORE_INLINE Words first_bits(std::int64_t count) {
  Words mask{};
  for (int w = 0; w < kDoubleLanes && count > 0; ++w, count -= 64) {
    mask[w] = count >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << count) - 1;
  }
  return mask;
}

// A tile moved down by 1 to 63 bits. Its top bits come from the word that follows it.
ECGCORE_INLINE Words shifted(const std::uint64_t* tile, int by) {
  return load_as<Words>(tile) >> by | load_as<Words>(tile + 1) << (64 - by);
}

ECGCORE_INLINE std::int32_t count_bits(const std::uint64_t* tile) {
  std::int32_t count = 0;
  for (int w = 0; w < kDoubleLanes; ++w) count += __builtin_popcountll(tile[w]);
  return count;
}

// Works on the matrix of which sample is close to which, as bits, one vector of columns at a time.
// A row is the difference of two cumulative sets, and a match is a diagonal run of ones.
void count_matches(const Neighbourhoods& close, int order, std::int64_t templates,
                   std::uint64_t* scratch, std::int32_t* shorter, std::int32_t* longer) {
  const std::int64_t size = close.size, columns = kTileBits - order;
  std::uint64_t* below_rank = scratch;
  std::uint64_t* rows = scratch + kDoubleLanes * (size + 1);
  const auto tile = [](std::uint64_t* tiles, std::int64_t i) { return tiles + kDoubleLanes * i; };

  for (std::int64_t column = 0; column < templates; column += columns) {
    Words seen{};
    for (std::int64_t rank = 0; rank < size; ++rank) {
      store(tile(below_rank, rank), seen);
      seen |= single_bit(close.by_rank[rank] - column);
    }
    store(tile(below_rank, size), seen);
    for (std::int64_t i = 0; i < size; ++i) {
      store(tile(rows, i), load_as<Words>(tile(below_rank, close.last[i])) ^
                               load_as<Words>(tile(below_rank, close.first[i])));
    }
    store(tile(rows, size), Words{});
    store(tile(rows, size + 1), Words{});

    // Each result replaces a tile that is not read again, and is counted in a pass of its own.
    const Words counted = first_bits(min(columns, templates - column));
    for (std::int64_t i = 0; i < templates; ++i) {
      Words run = load_as<Words>(tile(rows, i)) & counted;
      for (int k = 1; k < order; ++k) run &= shifted(tile(rows, i + k), k);
      store(tile(below_rank, i), run & shifted(tile(rows, i + order), order));
      store(tile(rows, i), run);
    }
    for (std::int64_t i = 0; i < templates; ++i) {
      shorter[i] += count_bits(tile(rows, i));
      longer[i] += count_bits(tile(below_rank, i));
    }
  }
}

void count_returns(const double* x, std::int64_t states, int order, int delay, double radius,
                   std::int32_t* by_period) {
  for (std::int64_t i = 0; i < states; ++i) {
    bool has_left = false;
    for (std::int64_t j = i + 1; j < states; j += kDoubleLanes) {
      Doubles distance{};
      for (std::int64_t k = 0; k < order; ++k) {
        const Doubles step = load(x + j + k * delay) - x[i + k * delay];
        distance += step * step;
      }
      // Two bits to a lane.
      std::uint32_t inside = bits((Ints)(distance <= radius * radius));
      if (!has_left) {
        has_left = inside != (1u << kFloatLanes) - 1;
        inside &= inside + 1;
      }
      if (inside == 0) continue;
      const std::int64_t back = j + __builtin_ctz(inside) / 2;
      if (back < states) ++by_period[back - i];
      break;
    }
  }
}

}  // namespace

const FeatureKernels FeatureKernels::ECGCORE_TARGET{simd::centre,        simd::dot,
                                                    simd::power_sums,    simd::burg_stage,
                                                    simd::count_matches, simd::count_returns};

}  // namespace ecgcore::simd
