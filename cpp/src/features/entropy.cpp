#include <array>
#include <numeric>
#include <vector>

#include "ecgcore/features.hpp"
#include "features/window.hpp"

namespace ecgcore::features {
namespace {

constexpr double kDefaultToleranceSds = 0.2;

void check_template(int order, std::optional<double> tolerance) {
  if (order < 1 || order > kLongestTemplate) {
    throw InputError("order must be from 1 to " + std::to_string(kLongestTemplate));
  }
  if (tolerance && !(*tolerance >= 0 && std::isfinite(*tolerance))) {
    throw InputError("tolerance must be 0 or more, in the unit of the samples");
  }
}

// Writes entropy(x, size, tolerance) for each window that is finite.
template <class Entropy>
void for_each_window(Windows windows, std::int64_t shortest, std::optional<double> tolerance,
                     double* out, Entropy entropy) {
  const auto& kernel = kernels<simd::FeatureKernels>();
  Window window(shortest);
  for (const SignalView& samples : windows) {
    double* centred = window.read(samples);
    kernel.centre(centred, samples.size);
    const double sd = std::sqrt(kernel.dot(centred, centred, samples.size) / samples.size);
    // Centring rounds, which would move differences that equal the tolerance to either side of it.
    *out++ = std::isfinite(sd) ? entropy(window.read(samples), samples.size,
                                         tolerance.value_or(kDefaultToleranceSds * sd))
                               : kUndefined;
  }
}

// Counts, for each run of samples, the runs that stay closer to it than a limit.
class MatchCounter {
 public:
  void count(const double* x, std::int64_t size, int order, std::int64_t templates, double limit) {
    shorter.assign(templates, 0);
    longer.assign(templates, 0);
    if (limit == 0) return;
    sort(x, size);
    find_neighbourhoods(size, limit);
    scratch_.resize(2 * simd::kTileWords * (size + 2));
    kernels<simd::FeatureKernels>().count_matches(
        {by_rank_.data(), first_.data(), last_.data(), size}, order, templates, scratch_.data(),
        shorter.data(), longer.data());
  }

  std::vector<std::int32_t> shorter, longer;

 private:
  // A radix sort on 16 bits of each value does nearly all the work, with no branch to mispredict.
  void sort(const double* x, std::int64_t size) {
    double lowest = x[0], highest = x[0];
    for (std::int64_t i = 1; i < size; ++i) {
      lowest = std::min(lowest, x[i]);
      highest = std::max(highest, x[i]);
    }
    const double scale = 65535 / std::max(highest - lowest, 1e-300);
    keys_.resize(size);
    std::array<std::int32_t, 257> low_starts{}, high_starts{};
    for (std::int64_t i = 0; i < size; ++i) {
      keys_[i] = static_cast<std::uint16_t>((x[i] - lowest) * scale);
      ++low_starts[(keys_[i] & 255) + 1];
      ++high_starts[(keys_[i] >> 8) + 1];
    }
    std::partial_sum(low_starts.begin(), low_starts.end(), low_starts.begin());
    std::partial_sum(high_starts.begin(), high_starts.end(), high_starts.begin());
    by_low_byte_.resize(size);
    by_rank_.resize(size);
    for (std::int32_t i = 0; i < size; ++i) by_low_byte_[low_starts[keys_[i] & 255]++] = i;
    for (std::int32_t i : by_low_byte_) by_rank_[high_starts[keys_[i] >> 8]++] = i;

    for (auto next = by_rank_.begin() + 1; next < by_rank_.end(); ++next) {
      if (x[next[-1]] <= x[*next]) continue;
      const auto tied = std::ranges::equal_range(by_rank_, keys_[*next], {},
                                                 [&](std::int32_t i) { return keys_[i]; });
      std::ranges::sort(tied, {}, [x](std::int32_t i) { return x[i]; });
    }
    sorted_.resize(size + 1);
    for (std::int64_t rank = 0; rank < size; ++rank) sorted_[rank] = x[by_rank_[rank]];
    sorted_[size] = INFINITY;
  }

  // Walks the edge of the band of close pairs in sorted order, again without branches. The last
  // write to each entry is the right one.
  void find_neighbourhoods(std::int64_t size, double limit) {
    first_.resize(size + 1);
    last_.resize(size);
    by_rank_.push_back(size);
    for (std::int32_t low = 0, high = 0; low < size;) {
      const bool is_close = sorted_[high] - sorted_[low] < limit;
      first_[by_rank_[high]] = low;
      last_[by_rank_[low]] = high;
      high += is_close;
      low += !is_close;
    }
  }

  std::vector<std::uint16_t> keys_;
  std::vector<std::int32_t> by_low_byte_, by_rank_, first_, last_;
  std::vector<double> sorted_;
  AlignedVector<std::uint64_t> scratch_;
};

double mean_log_share(std::span<const std::int32_t> counts) {
  // Sixteen counts multiply without overflow, and share one logarithm.
  double sum = 0;
  for (std::size_t i = 0; i < counts.size(); i += 16) {
    double product = 1;
    for (std::size_t j = i; j < std::min(i + 16, counts.size()); ++j) product *= counts[j];
    sum += std::log(product);
  }
  return sum / counts.size() - std::log(counts.size());
}

}  // namespace

void sample_entropy(Windows windows, int order, std::optional<double> tolerance, double* out) {
  check_template(order, tolerance);
  MatchCounter matches;
  for_each_window(windows, order + 2, tolerance, out, [&](double* x, std::int64_t size, double r) {
    const std::int64_t templates = size - order;
    matches.count(x, size, order, templates, r);
    const auto with_others = [&](const std::vector<std::int32_t>& counts) {
      return static_cast<double>(std::accumulate(counts.begin(), counts.end(), -templates));
    };
    const double shorter = with_others(matches.shorter);
    return shorter > 0 ? std::log(shorter / with_others(matches.longer)) : kUndefined;
  });
}

void approximate_entropy(Windows windows, int order, std::optional<double> tolerance, double* out) {
  check_template(order, tolerance);
  MatchCounter matches;
  for_each_window(windows, order + 2, tolerance, out, [&](double* x, std::int64_t size, double r) {
    matches.count(x, size, order, size - order + 1, std::nextafter(r, INFINITY));
    matches.longer.pop_back();  // no longer run starts there
    return mean_log_share(matches.shorter) - mean_log_share(matches.longer);
  });
}

void recurrence_entropy(Windows windows, int order, int delay, std::optional<double> tolerance,
                        double* out) {
  check_template(order, tolerance);
  if (delay < 1) throw InputError("delay must be 1 sample or more");
  const std::int64_t reach = std::int64_t{order - 1} * delay;
  std::vector<std::int32_t> by_period;
  for_each_window(windows, reach + 3, tolerance, out, [&](double* x, std::int64_t size, double r) {
    const std::int64_t states = size - reach;
    by_period.assign(states, 0);
    kernels<simd::FeatureKernels>().count_returns(x, states, order, delay, r, by_period.data());
    const double returns = std::accumulate(by_period.begin(), by_period.end(), 0);
    double entropy = 0;
    for (std::int32_t count : by_period) {
      if (count > 0) entropy += count / returns * std::log(returns / count);
    }
    return returns > 0 ? entropy / std::log(states - 1) : kUndefined;
  });
}

}  // namespace ecgcore::features
