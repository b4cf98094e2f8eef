#include "ecgcore/median.hpp"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "dsp/require.hpp"
#include "dsp/samples.hpp"

namespace ecgcore {
namespace {

// A window as two heaps that share their root, the median, at place 0. Larger values are at the
// positive places and smaller ones at the negative; the parent of a place is half of it.
class MedianWindow {
 public:
  explicit MedianWindow(std::span<const double> values)
      : half_(std::ssize(values) / 2), place_of_(values.size()) {
    for (std::int64_t slot = 0; slot < std::ssize(values); ++slot) {
      entries_.push_back({values[slot], slot});
    }
    std::ranges::sort(entries_, {}, &Entry::value);
    for (std::int64_t place = -half_; place <= half_; ++place) place_of_[at(place).slot] = place;
  }

  double median() { return at(0).value; }

  void replace_oldest(double value) {
    std::int64_t place = place_of_[oldest_];
    if (place > 0) place = rise<1>(place, value);
    if (place < 0) place = rise<-1>(place, value);
    if (place >= 0) place = sink<1>(place, value);
    if (place <= 0) place = sink<-1>(place, value);
    put(place, {value, oldest_});
    if (++oldest_ == std::ssize(place_of_)) oldest_ = 0;
  }

 private:
  struct Entry {
    double value;
    std::int64_t slot;  // in order of arrival, round and round
  };

  Entry& at(std::int64_t place) { return entries_[half_ + place]; }

  void put(std::int64_t place, Entry entry) {
    at(place) = entry;
    place_of_[entry.slot] = place;
  }

  // These two move a vacancy, on one side, to where `value` could fill it.
  template <int kSide>
  std::int64_t rise(std::int64_t place, double value) {
    for (; place != 0 && kSide * value < kSide * at(place / 2).value; place /= 2) {
      put(place, at(place / 2));
    }
    return place;
  }

  template <int kSide>
  std::int64_t sink(std::int64_t place, double value) {
    while (true) {
      std::int64_t child = place == 0 ? kSide : 2 * place;
      if (kSide * child > half_) return place;
      if (place != 0 && kSide * child < half_) {
        child += kSide * (kSide * at(child + kSide).value < kSide * at(child).value);
      }
      if (kSide * value <= kSide * at(child).value) return place;
      put(std::exchange(place, child), at(child));
    }
  }

  std::int64_t half_, oldest_ = 0;
  std::vector<Entry> entries_;
  std::vector<std::int64_t> place_of_;
};

}  // namespace

void running_median(SignalView x, std::int64_t width, double* out) {
  constexpr std::int64_t kMaxWidth = 9'999'999;
  dsp::require(width >= 1 && width <= kMaxWidth && width % 2 == 1,
               "width is %.0f; choose an odd number of samples from 1 to %.0f", width, kMaxWidth);
  dsp::require_finite(x);
  if (x.size == 0) return;

  std::vector<double> scratch(std::max(width, dsp::kBlock));
  const auto read = [&](std::int64_t first, std::int64_t count) {
    return std::span(dsp::block_of(x, first, count, scratch.data(), dsp::Ends::kMirror), count);
  };
  MedianWindow window(read(-(width / 2), width));
  for (std::int64_t first = 0; first < x.size; first += dsp::kBlock) {
    for (const double next : read(first + width / 2 + 1, std::min(dsp::kBlock, x.size - first))) {
      *out++ = window.median();
      window.replace_oldest(next);
    }
  }
}

}  // namespace ecgcore
