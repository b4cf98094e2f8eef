// Both directions take a block through every level before the next block, so the approximations
// in between never leave the cache.
#include "ecgcore/wavelet.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/aligned.hpp"
#include "core/dispatch.hpp"
#include "dsp/bands.hpp"
#include "dsp/require.hpp"
#include "dsp/samples.hpp"
#include "simd/wavelet.hpp"

namespace ecgcore {
namespace {

using dsp::kBlock;
using dsp::require;

constexpr int kOverlap = 6;  // samples that neighbouring coefficients share
constexpr std::int64_t kBufferSize = kBlock + 32;

void require_level(std::int64_t level) {
  require(level >= 0 && level <= kMaxWaveletLevel, "level is %.0f; choose 0 to %.0f", level,
          kMaxWaveletLevel);
}

std::int64_t coefficient_count(std::int64_t samples) {
  return samples == 0 ? 0 : (samples + kOverlap + 1) / 2;
}

// A deeper level of a decomposition: a queue of samples, with the kOverlap before them.
class Splitter {
 public:
  double* append(std::int64_t count) {
    held_ += count;
    return samples() + held_ - count;
  }

  // How many coefficients `split` should make now. A few are not worth a call, until the end.
  std::int64_t ready(bool at_end) const {
    return at_end ? (held_ + kOverlap + 1) / 2 : held_ >= kBlock / 4 ? held_ / 2 : 0;
  }

  void split(bool at_end, double* approximation, double* detail) {
    double* x = samples();
    // In this order, a signal shorter than the overlap is mirrored again and again.
    for (int k = 0; k < kOverlap; ++k) {
      if (!started_) x[-1 - k] = x[k];
      if (at_end) x[held_ + k] = x[held_ - 1 - k];
    }
    if (at_end && held_ % 2 == 1) x[held_ + kOverlap] = x[held_ - 1 - kOverlap];
    started_ = true;

    const std::int64_t count = ready(at_end);
    kernels<simd::WaveletKernels>().split(buffer_, count, approximation, detail);
    if (at_end) return;
    held_ -= 2 * count;
    std::copy_n(buffer_ + 2 * count, kOverlap + held_, buffer_);
  }

 private:
  double* samples() { return buffer_ + kOverlap; }

  alignas(64) double buffer_[kBufferSize];
  std::int64_t held_ = 0;
  bool started_ = false;
};

// Rebuilds any stretch of a signal from the coefficients that lie under it.
class Merger {
 public:
  explicit Merger(std::span<const SignalView> bands)
      : bands_(bands), scratch_((bands.size() + 1) * kBufferSize) {}

  // `pairs` pairs of samples of the approximation that bands 0 to `band` describe.
  void merge(std::size_t band, std::int64_t first_pair, std::int64_t pairs, double* out) {
    const std::int64_t count = pairs + kOverlap / 2;
    const double* coarse = approximation(band - 1, first_pair, count);
    const double* detail = coefficients(band, first_pair, count, buffer(bands_.size()));
    kernels<simd::WaveletKernels>().merge(coarse, detail, pairs, out);
  }

  const double* approximation(std::size_t band, std::int64_t first, std::int64_t count) {
    if (band == 0) return coefficients(0, first, count, buffer(0));
    merge(band, first / 2, (first % 2 + count + 1) / 2, buffer(band));
    return buffer(band) + first % 2;
  }

 private:
  double* buffer(std::size_t index) { return scratch_.data() + index * kBufferSize; }

  const double* coefficients(std::size_t band, std::int64_t first, std::int64_t count,
                             double* scratch) const {
    alignas(64) static constexpr double kZeros[kBufferSize] = {};
    return bands_[band].data ? dsp::block_of(bands_[band], first, count, scratch) : kZeros;
  }

  std::span<const SignalView> bands_;
  AlignedVector<double> scratch_;
};

}  // namespace

std::vector<std::int64_t> wavelet_band_sizes(std::int64_t size, int level) {
  require_level(level);
  std::vector<std::int64_t> sizes(level + 1);
  for (int band = level; band > 0; --band) sizes[band] = size = coefficient_count(size);
  sizes[0] = size;
  return sizes;
}

void wavedec(SignalView x, std::span<double* const> bands) {
  const std::int64_t levels = std::ssize(bands) - 1;
  require_level(levels);
  if (levels == 0) {
    if (bands[0]) x.read(0, x.size, bands[0]);
    return;
  }
  AlignedVector<Splitter> splitters(levels - 1);  // level 1 reads x where it lies
  std::vector<double*> cursors(bands.begin(), bands.end());
  alignas(64) double scratch[kBufferSize], discarded[2][kBufferSize];
  const auto append_to_band = [&](std::int64_t band, std::int64_t count) {
    if (!cursors[band]) return std::data(discarded[band > 0]);
    return std::exchange(cursors[band], cursors[band] + count);
  };
  const auto append_coarse = [&](std::int64_t level, std::int64_t count) {
    return level < levels ? splitters[level - 1].append(count) : append_to_band(0, count);
  };

  const std::int64_t total = coefficient_count(x.size);
  for (std::int64_t first = 0; first < total; first += kBlock / 2) {
    std::int64_t count = std::min(kBlock / 2, total - first);
    const bool at_end = first + count == total;
    kernels<simd::WaveletKernels>().split(
        dsp::block_of(x, 2 * first - kOverlap, 2 * count + kOverlap, scratch, dsp::Ends::kMirror),
        count, append_coarse(1, count), append_to_band(levels, count));
    for (std::int64_t level = 2; level <= levels; ++level) {
      Splitter& splitter = splitters[level - 2];
      if ((count = splitter.ready(at_end)) == 0) break;
      splitter.split(at_end, append_coarse(level, count),
                     append_to_band(levels + 1 - level, count));
    }
  }
}

std::int64_t waverec_size(std::span<const SignalView> bands) {
  require(!bands.empty(), "coeffs is empty; pass the list that wavedec returns");
  require_level(std::ssize(bands) - 1);
  if (std::ranges::all_of(bands, [](SignalView band) { return band.size == 0; })) return 0;
  std::int64_t size = bands[0].size;
  for (std::size_t band = 1; band < bands.size(); ++band) {
    const std::int64_t details = bands[band].size;
    require(details > kOverlap / 2 && (details == size || details == size - 1),
            "coeffs[%.0f] has %.0f values, which does not fit the %.0f of the approximation before "
            "it; pass the bands in the order and lengths that wavedec returns",
            band, details, size);
    size = 2 * details - kOverlap;
  }
  return size;
}

void waverec(std::span<const SignalView> bands, std::span<double> out) {
  const std::int64_t size = std::ssize(out), whole = waverec_size(bands);
  require(size <= whole, "the bands describe %.0f samples; ask for no more", whole);
  Merger merger(bands);
  const std::size_t finest = bands.size() - 1;
  for (std::int64_t first = 0; first < size; first += kBlock) {
    const std::int64_t count = std::min(kBlock, size - first);
    if (finest > 0 && count % 2 == 0) {
      merger.merge(finest, first / 2, count / 2, out.data() + first);
    } else {
      std::copy_n(merger.approximation(finest, first, count), count, out.data() + first);
    }
  }
}

int wavelet_level(double fs, double freq) {
  constexpr double kCentreFrequency = 5.0 / 7;  // of db4, in cycles a sample at scale 1
  dsp::require_rate(fs);
  require(freq > 0 && std::isfinite(freq), "a band's edge is %g Hz; choose one above 0", freq);
  const double level = std::round(std::log2(kCentreFrequency * fs / freq));
  return static_cast<int>(std::clamp<double>(level, 1, kMaxWaveletLevel));
}

void keep_wavelet_details(SignalView x, int finest, int coarsest, double* out) {
  require(finest >= 1 && finest <= coarsest,
          "the levels run from %.0f to %.0f; choose 1 <= finest <= coarsest", finest, coarsest);
  dsp::Bands(x, coarsest, 1, coarsest - finest + 1).rebuild(out);
}

}  // namespace ecgcore
