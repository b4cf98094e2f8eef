#include <numeric>

#include "core/dispatch.hpp"
#include "ecgcore/error.hpp"
#include "ecgcore/terma.hpp"
#include "papers/stretch.hpp"
#include "simd/papers.hpp"

namespace ecgcore::papers {
namespace {

constexpr std::int64_t kChunk = 1024;

// The offset is constant within a cell of one second, and looks this many cells each way.
constexpr std::int64_t kLocalCells = 5;

// A pause or a flat stretch must not lower the offset to the size of its noise.
constexpr double kLeastShareOfMedian = 0.2;
constexpr double kLeastShareOfLargest = 1e-8;

std::vector<double> cell_sums(SignalView y, std::int64_t cell) {
  std::vector<double> sums, values(cell);
  for (std::int64_t first = 0; first < y.size; first += cell) {
    const std::int64_t count = std::min(cell, y.size - first);
    y.read(first, count, values.data());
    sums.push_back(std::reduce(values.begin(), values.begin() + count));
    if (!std::isfinite(sums.back())) {
      throw InputError(
          "the signal holds NaN or infinity; fill its gaps, or pass the parts between");
    }
  }
  return sums;
}

// The mean that beta multiplies, for each cell.
std::vector<double> levels(SignalView y, std::int64_t cell, bool local) {
  const std::vector<double> sums = cell_sums(y, cell);
  std::vector<double> means(sums.size(), std::reduce(sums.begin(), sums.end()) / y.size);
  if (!local) return means;
  for (std::int64_t i = 0; i < std::ssize(sums); ++i) {
    const std::int64_t first = std::max<std::int64_t>(0, i - kLocalCells);
    const std::int64_t end = std::min<std::int64_t>(std::ssize(sums), i + kLocalCells + 1);
    means[i] = std::reduce(sums.begin() + first, sums.begin() + end) /
               (std::min(end * cell, y.size) - first * cell);
  }
  const double least = std::max(kLeastShareOfMedian * ranked(means, means.size() / 2),
                                kLeastShareOfLargest * std::ranges::max(means));
  for (double& mean : means) mean = std::max(mean, least);
  return means;
}

}  // namespace

std::vector<SampleRange> terma_blocks(SignalView enhanced, double fs, const BlockRule& rule) {
  if (!(fs > 0 && fs <= kMaxSampleRate)) check_sample_rate(fs);  // any series may be slow
  if (!(rule.event_s > 0 && rule.cycle_s > rule.event_s && rule.cycle_s * fs < 1e7)) {
    throw InputError("the windows need 0 < event_s < cycle_s; give both in seconds");
  }
  if (enhanced.size == 0) return {};
  const auto& kernel = kernels<simd::PaperKernels>();
  const auto near = static_cast<std::int64_t>(rule.event_s * fs / 2);
  const auto far = static_cast<std::int64_t>(rule.cycle_s * fs / 2);
  const std::int64_t narrowest = std::llround(rule.event_s * fs);
  const auto cell = static_cast<std::int64_t>(std::ceil(fs));
  const std::vector<double> level = levels(enhanced, cell, rule.local_offset);

  // The totals restart with each chunk, so an artefact's rounding error stays in its own.
  const std::int64_t chunk = (std::max(kChunk, 4 * far) / cell + 1) * cell;
  std::vector<double> values(chunk + 2 * far), totals(values.size() + 1 + simd::kCrossingSlack);
  std::vector<std::int32_t> changes(cell);
  std::vector<SampleRange> blocks;
  bool above = false;
  std::int64_t opened = 0;
  const auto toggle = [&](std::int64_t sample) {
    if (above && sample - opened >= narrowest) blocks.push_back({opened, sample});
    above = !above;
    opened = sample;
  };
  for (std::int64_t start = 0; start < enhanced.size; start += chunk) {
    const std::int64_t end = std::min(start + chunk, enhanced.size);
    const std::int64_t first = std::max<std::int64_t>(0, start - far);
    const std::int64_t count = std::min(end + far, enhanced.size) - first;
    if (count < std::ssize(values)) std::ranges::fill(values, 0);
    enhanced.read(first, count, values.data() + (first - start + far));
    kernel.accumulate(values.data(), end - start + 2 * far, totals.data());
    for (std::int64_t i = start; i < end; i += cell) {
      const int found =
          kernel.crossings(totals.data() + (i - start + far), std::min(cell, end - i), near, far,
                           rule.beta * level[i / cell], above, changes.data());
      for (int k = 0; k < found; ++k) toggle(i + changes[k]);
    }
  }
  toggle(enhanced.size);
  return blocks;
}

}  // namespace ecgcore::papers
