#include "ecgcore/median.hpp"

#include <algorithm>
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
  explicit MedianWindow(const std::vector<double>& values)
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

double mirrored(SignalView x, std::int64_t index) {
  const std::int64_t period = 2 * x.size, folded = (index % period + period) % period;
  return x[folded < x.size ? folded : period - 1 - folded];
}

}  // namespace

void running_median(SignalView x, std::int64_t width, double* out) {
  constexpr std::int64_t kMaxWidth = 9'999'999;
  dsp::require(width >= 1 && width <= kMaxWidth && width % 2 == 1,
               "width is %.0f; choose an odd number of samples from 1 to %.0f", width, kMaxWidth);
  dsp::require_finite(x);
  if (x.size == 0) return;

  const std::int64_t half = width / 2;
  std::vector<double> start(width);
  for (std::int64_t i = 0; i < width; ++i) start[i] = mirrored(x, i - half);
  MedianWindow window(start);

  // Each output first holds the sample that enters the window after it.
  const std::int64_t inside = std::max<std::int64_t>(x.size - half - 1, 0);
  x.read(x.size - inside, inside, out);
  for (std::int64_t i = inside; i < x.size; ++i) out[i] = mirrored(x, i + half + 1);
  for (std::int64_t i = 0; i < x.size; ++i) {
    window.replace_oldest(std::exchange(out[i], window.median()));
  }
}

}  // namespace ecgcore
