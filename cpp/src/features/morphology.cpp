#include "ecgcore/morphology.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ecgcore/error.hpp"

namespace ecgcore::features {
namespace {

// Reads the signal at marks, as heights above a level.
class Heights {
 public:
  explicit Heights(SignalView signal) : signal_(signal) {}

  // Both ends are included. A single NaN if a mark is absent or a sample is missing.
  std::span<const double> between(double first, double last, double level) {
    values_.assign(1, Waves::kAbsent);
    if (std::isnan(first) || std::isnan(last)) return values_;
    if (first < 0 || last < first || last > signal_.size - 1) {
      throw InputError("wave marks must be in order and inside the signal");
    }
    values_.resize(std::llround(last) - std::llround(first) + 1);
    signal_.read(std::llround(first), std::ssize(values_), values_.data());
    for (double& value : values_) value -= level;
    if (!std::isfinite(std::reduce(values_.begin(), values_.end())))
      values_.assign(1, Waves::kAbsent);
    return values_;
  }

  double at(double mark, double level) { return between(mark, mark, level)[0]; }

  double sum(double first, double last, double level) {
    const auto values = between(first, last, level);
    return std::reduce(values.begin(), values.end());
  }

 private:
  SignalView signal_;
  std::vector<double> values_;
};

}  // namespace

std::vector<Morphology> morphology(SignalView signal, double fs, std::span<const std::int64_t> r,
                                   std::span<const Waves> waves) {
  check_sample_rate(fs);
  if (r.size() != waves.size()) throw InputError("each R peak needs one set of wave marks");
  const double ms = 1000 / fs;
  Heights heights(signal);
  std::vector<Morphology> rows;
  rows.reserve(r.size());
  for (std::size_t i = 0; i < r.size(); ++i) {
    const Waves& w = waves[i];
    const auto peak = static_cast<double>(r[i]);
    const double offset = heights.at(w.qrs_onset, 0), r_amplitude = heights.at(peak, offset);
    const auto opposite = [&](double first, double last) {
      const auto values = heights.between(first, last, offset);
      return r_amplitude < 0 ? std::ranges::max(values) : std::ranges::min(values);
    };
    rows.push_back({.offset = offset,
                    .p_amplitude = heights.at(w.p_peak, offset),
                    .q_amplitude = opposite(w.qrs_onset, peak),
                    .r_amplitude = r_amplitude,
                    .s_amplitude = opposite(peak, w.qrs_offset),
                    .t_amplitude = heights.at(w.t_peak, offset),
                    .qrs_area = ms * heights.sum(w.qrs_onset, w.qrs_offset, offset),
                    .t_area = ms * heights.sum(w.qrs_offset, w.t_offset, offset),
                    .p_to_r_ms = ms * (peak - w.p_peak),
                    .qrs_ms = ms * (w.qrs_offset - w.qrs_onset),
                    .s_ms = ms * (w.qrs_offset - peak),
                    .r_to_t_peak_ms = ms * (w.t_peak - peak),
                    .r_to_t_end_ms = ms * (w.t_offset - peak)});
  }
  return rows;
}

}  // namespace ecgcore::features
