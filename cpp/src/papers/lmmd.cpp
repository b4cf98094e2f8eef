#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "core/aligned.hpp"
#include "ecgcore/error.hpp"
#include "ecgcore/pan_tompkins.hpp"

namespace ecgcore::papers {
namespace {

void check_finite(std::span<const double> values) {
  // A sum vectorises, where a search would not; 0 times NaN or infinity is NaN.
  const auto zero = [](double value) { return 0 * value; };
  if (std::isnan(std::transform_reduce(values.begin(), values.end(), 0.0, std::plus{}, zero))) {
    throw InputError("the values hold NaN or infinity; remove those first");
  }
}

// The two ends and, between them, alternating maxima and minima. A plateau turns at its end.
AlignedVector<std::int64_t> turning_points(std::span<const double> x) {
  const auto change = std::ranges::adjacent_find(x, std::not_equal_to{});
  if (change == x.end()) return {};
  AlignedVector<std::int64_t> turns(x.size());
  turns[0] = 0;
  std::int64_t count = 1;
  bool rising = change[1] > change[0];
  for (std::int64_t i = 1; i + 1 < std::ssize(x); ++i) {
    if (x[i + 1] == x[i]) continue;
    const bool rises = x[i + 1] > x[i];
    turns[count] = i;
    count += rises != rising;
    rising = rises;
  }
  turns[count] = std::ssize(x) - 1;
  turns.resize(count + 1);
  return turns;
}

struct Cancellation {
  std::vector<double> of_turn;  // the difference at which each turn cancels; infinite if never
  std::vector<double> of_pair;
};

// Cancelling a pair only widens the differences beside it. So a pair that is less than both its
// neighbours can go at once, and one pass with a stack gives what least-first order would.
Cancellation cancel_all(std::span<const double> x, std::span<const std::int64_t> turns) {
  struct Open {
    std::size_t turn;
    double value, difference;  // from the entry below; these decrease up the stack
  };
  Cancellation result{std::vector<double>(turns.size(), INFINITY), {}};
  result.of_pair.reserve(turns.size() / 2);
  AlignedVector<Open> stack(turns.size());
  std::size_t depth = 0;
  const auto cancel_top = [&] {
    const Open &low = stack[depth - 2], &top = stack[depth - 1];
    result.of_turn[low.turn] = result.of_turn[top.turn] = top.difference;
    result.of_pair.push_back(top.difference);
    depth -= 2;
  };
  for (std::size_t turn = 0; turn < turns.size(); ++turn) {
    const double value = x[turns[turn]];
    const auto difference = [&] {
      return depth > 0 ? std::abs(value - stack[depth - 1].value) : 0;
    };
    while (depth >= 2 && stack[depth - 1].difference <= difference()) cancel_top();
    stack[depth] = {turn, value, difference()};
    ++depth;
  }
  while (depth >= 2) cancel_top();
  return result;
}

}  // namespace

double kmeans_threshold(std::vector<double> values) {
  if (values.empty()) throw InputError("there are no values to cluster; pass at least one");
  check_finite(values);
  const double size = values.size(), mean = std::reduce(values.begin(), values.end()) / size;
  const double least = std::ranges::min(values);

  // The threshold is midway between the clusters' means, which are at least the least value and the
  // mean of all. Values below that bound are in the low cluster, and need no sorting.
  const double bound = std::midpoint(least, mean);
  double below = 0, previous = least;
  std::size_t kept = 0;
  for (double value : values) {
    const bool is_low = value < bound;
    below += is_low * (value - mean);
    previous = std::max(previous, is_low ? value : least);
    values[kept] = value;
    kept += !is_low;
  }
  values.resize(kept);
  std::ranges::sort(values);

  // In one dimension the clusters are the two sides of a cut, so each remaining cut is tried.
  double threshold = least, best = 0, cut = size - kept;
  for (double value : values) {
    const double explained = value > previous ? below * below / (cut * (size - cut)) : 0;
    if (explained > best) {
      best = explained;
      threshold = std::midpoint(previous, value);
    }
    below += value - mean;
    previous = value;
    ++cut;
  }
  return threshold;
}

Extrema lmmd(SignalView signal, std::optional<double> threshold) {
  AlignedVector<double> x(signal.size);
  signal.read(0, signal.size, x.data());
  check_finite(x);
  const AlignedVector<std::int64_t> turns = turning_points(x);
  if (turns.empty()) return {};
  Cancellation cancellation = cancel_all(x, turns);
  if (!threshold) threshold = kmeans_threshold(std::move(cancellation.of_pair));
  Extrema extrema;
  for (std::size_t i = 1; i + 1 < turns.size(); ++i) {
    if (cancellation.of_turn[i] <= *threshold) continue;
    (x[turns[i]] > x[turns[i - 1]] ? extrema.maxima : extrema.minima).push_back(turns[i]);
  }
  return extrema;
}

}  // namespace ecgcore::papers
