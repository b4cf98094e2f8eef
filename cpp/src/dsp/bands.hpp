#pragma once

#include <span>
#include <vector>

#include "core/aligned.hpp"
#include "ecgcore/wavelet.hpp"

namespace ecgcore::dsp {

/// A wavelet decomposition to edit and rebuild. It keeps bands `first` to `last`, numbered as in
/// `wavedec`, and the others count as zeros.
class Bands {
 public:
  Bands(SignalView x, int level, int first, int last)
      : size_(x.size), sizes_(wavelet_band_sizes(x.size, level)), starts_(level + 1) {
    std::int64_t total = 0;
    for (int band = first; band <= last; ++band) total += sizes_[band];
    values_.resize(total);
    double* next = values_.data();
    for (int band = first; band <= last; next += sizes_[band++]) starts_[band] = next;
    wavedec(x, starts_);
  }
  Bands(const Bands&) = delete;

  std::span<double> operator[](int band) { return {starts_[band], starts_[band] + sizes_[band]}; }

  /// Writes as many samples as were decomposed.
  void rebuild(double* out) const {
    std::vector<SignalView> views;
    for (std::size_t band = 0; band < sizes_.size(); ++band) {
      views.emplace_back(starts_[band], sizes_[band]);
    }
    waverec(views, {out, out + size_});
  }

 private:
  std::int64_t size_;
  std::vector<std::int64_t> sizes_;
  std::vector<double*> starts_;
  AlignedVector<double> values_;
};

}  // namespace ecgcore::dsp
