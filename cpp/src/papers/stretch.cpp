#include "papers/stretch.hpp"

#include <bit>

#include "core/dispatch.hpp"
#include "ecgcore/frft.hpp"
#include "ecgcore/iir.hpp"
#include "ecgcore/wavelet.hpp"
#include "simd/papers.hpp"

namespace ecgcore::papers {
namespace {

constexpr std::int64_t kBlock = 4096;
constexpr double kLongestDropoutSeconds = 0.02;
constexpr double kShortestStretchSeconds = 0.2;
constexpr double kLongestFrftWindowSeconds = 5;

bool is_present(double value) { return std::abs(value) <= kLargestSample; }

// The ranges that start and end with a sample and hold no run of missing ones above the limit.
std::vector<SampleRange> unbroken_ranges(SignalView signal, std::int64_t longest_dropout) {
  std::vector<SampleRange> ranges;
  std::vector<double> block(kBlock);
  for (std::int64_t first = 0; first < signal.size; first += kBlock) {
    const std::int64_t count = std::min(kBlock, signal.size - first);
    signal.read(first, count, block.data());
    for (std::int64_t i = first; i < first + count; ++i) {
      if (!is_present(block[i - first])) continue;
      if (ranges.empty() || i - ranges.back().end > longest_dropout) ranges.push_back({i, i});
      ranges.back().end = i + 1;
    }
  }
  return ranges;
}

// A large offset would cost float its precision. The early sample nearest zero is not a spike.
double offset_of(SignalView signal) {
  double offset = signal[0];
  for (std::int64_t i = 1; i < std::min<std::int64_t>(signal.size, 16); ++i) {
    if (std::abs(signal[i]) < std::abs(offset)) offset = signal[i];
  }
  return offset;
}

// Each missing sample takes the value before it; those that open the block, the first one present.
void bridge(std::span<float> block) {
  const auto present = std::ranges::find_if(block, is_present);
  float held = present == block.end() ? 0 : *present;
  for (float& value : block) value = held = is_present(value) ? value : held;
}

// Returns false at a missing sample, unless told to bridge it.
bool decimate(SignalView signal, int step, bool bridges, Series& out) {
  const double offset = offset_of(signal);
  const std::int64_t per_block = kBlock / step + 1;
  Series block((per_block + 2) * step);
  out.resize((signal.size + step - 1) / step);
  for (std::int64_t done = 0; done < std::ssize(out); done += per_block) {
    const std::int64_t count = std::min(per_block, std::ssize(out) - done);
    const std::int64_t start = (done - 1) * step, first = std::max<std::int64_t>(start, 0);
    const std::int64_t size = std::min(signal.size, (done + count) * step) - first;
    const std::span<float> real(block.data() + (first - start), size);
    if (!signal.read(first, size, real.data(), offset)) {
      if (!bridges) return false;
      bridge(real);
    }
    std::fill(block.data(), real.data(), real.front());
    std::fill_n(real.data() + size, step, real.back());
    kernels<simd::PaperKernels>().decimate(block.data() + step, step, count, out.data() + done);
  }
  return true;
}

}  // namespace

void for_each_stretch(SignalView signal, double fs, double least_rate,
                      const std::function<void(const Stretch&)>& consume) {
  check_sample_rate(fs);
  Stretch stretch;
  stretch.step = std::max(1, static_cast<int>(fs / least_rate));
  stretch.rate = fs / stretch.step;
  const auto attempt = [&](SampleRange range, bool bridges) {
    const SignalView part = signal.slice(range.begin, range.end - range.begin);
    if (part.size < kShortestStretchSeconds * fs) return true;
    if (!decimate(part, stretch.step, bridges, stretch.values)) return false;
    stretch.input = range;
    consume(stretch);
    return true;
  };
  // Most signals have no gap, and are spared the pass that looks for them.
  if (attempt({0, signal.size}, false)) return;
  const auto longest_dropout = std::max<std::int64_t>(1, kLongestDropoutSeconds * fs);
  for (SampleRange range : unbroken_ranges(signal, longest_dropout)) attempt(range, true);
}

Series Stretch::band(double low, double high) const {
  Series out(size());
  filter_zero_phase(view(values), design_bandpass(rate, low, std::min(high, 0.45 * rate), 2),
                    out.data());
  return out;
}

Series Stretch::wavelet_band(double low, double high) const {
  AlignedVector<double> out(size());
  keep_wavelet_details(view(values), wavelet_level(rate, high), wavelet_level(rate, low),
                       out.data());
  return {out.begin(), out.end()};
}

Series Stretch::power(Series series, double frft_order) const {
  if (frft_order == 0) {
    for (float& value : series) value *= value;
    return series;
  }
  const std::uint64_t longest = std::max<std::int64_t>(256, samples(kLongestFrftWindowSeconds));
  Series out(size());
  frft_power(view(series), frft_order, std::bit_floor(longest), out.data());
  return out;
}

void Stretch::append_peak(double position, std::vector<std::int64_t>& peaks) const {
  const std::int64_t sample = std::llround(to_input(position));
  if (peaks.empty() || sample > peaks.back()) peaks.push_back(sample);
}

std::int64_t largest_deflection(const Series& y, std::int64_t centre, std::int64_t reach) {
  return best_index(std::max<std::int64_t>(0, centre - reach),
                    std::min<std::int64_t>(std::ssize(y) - 1, centre + reach),
                    [&](std::int64_t i) { return std::abs(y[i]); });
}

double interpolate_peak(const Series& y, std::int64_t index) {
  if (index == 0 || index == std::ssize(y) - 1) return index;
  const double rise = y[index] - y[index - 1], fall = y[index] - y[index + 1];
  return rise * fall > 0 ? index + 0.5 * (rise - fall) / (rise + fall) : index;
}

double ranked(std::vector<double> values, std::size_t rank) {
  const auto place = values.begin() + std::min(rank, values.size() - 1);
  std::ranges::nth_element(values, place, std::greater{});
  return *place;
}

}  // namespace ecgcore::papers
