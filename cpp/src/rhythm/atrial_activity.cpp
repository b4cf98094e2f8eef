#include "rhythm/atrial_activity.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "condition/conditioner.hpp"
#include "rhythm/median.hpp"

namespace ecgcore::rhythm {
namespace {

constexpr int kSlopeReach = trace_samples(0.012);
constexpr int kLongestPr = trace_samples(0.24);
constexpr int kShortestFlutter = trace_samples(0.16), kLongestFlutter = trace_samples(0.32);
constexpr int kLead = trace_samples(0.4);  // holds the first beat's P wave

/// The smooth trace's slope from kLead before the first beat to kLead after the last. Slopes carry
/// no baseline, and favour atrial waves over the slower T.
struct Slopes {
  std::vector<double> values;
  std::vector<int> r;
  int qrs_before = 0, qrs_after = 0;  ///< The usual reach of a QRS from its R.
};

int usual_reach(std::span<const Beat> beats, double Waves::* mark, double step) {
  std::vector<double> reaches;
  for (const Beat& beat : beats) {
    if (!std::isnan(beat.waves.*mark)) reaches.push_back(std::abs(beat.waves.*mark - beat.r));
  }
  const double reach = reaches.empty() ? trace_samples(0.05) : median<double>(reaches) / step;
  return std::lround(std::min<double>(reach, trace_samples(0.13))) + kSlopeReach;
}

Slopes slopes_of(SignalView signal, double fs, std::span<const Beat> beats) {
  const std::int64_t margin = std::llround(fs / 2);
  const std::int64_t begin = std::max<std::int64_t>(0, beats.front().r - margin);
  Conditioner conditioner(fs);
  conditioner.push(signal.slice(begin, std::min(signal.size, beats.back().r + margin) - begin));
  conditioner.finish();
  const Trace& trace = conditioner.trace();

  Slopes slopes;
  const std::int64_t first = std::llround((beats.front().r - begin) / trace.step) - kLead;
  for (const Beat& beat : beats)
    slopes.r.push_back(std::llround((beat.r - begin) / trace.step) - first);
  for (std::int64_t t = first; t < first + slopes.r.back() + kLead; ++t) {
    slopes.values.push_back(trace.smooth[t + kSlopeReach] - trace.smooth[t - kSlopeReach]);
  }
  slopes.qrs_before = usual_reach(beats, &Waves::qrs_onset, trace.step);
  slopes.qrs_after = usual_reach(beats, &Waves::qrs_offset, trace.step);
  return slopes;
}

double usual_qrs_slope(const Slopes& slopes) {
  std::vector<double> steepest;
  for (const int r : slopes.r) {
    const auto qrs = std::span(slopes.values)
                         .subspan(r - slopes.qrs_before, slopes.qrs_before + slopes.qrs_after);
    steepest.push_back(std::abs(std::ranges::max(qrs, {}, [](double v) { return std::abs(v); })));
  }
  return median<double>(steepest);
}

double dot(const double* a, const double* b, int count) {
  return std::transform_reduce(a, a + count, b, 0.0);
}

double quotient(double part, double whole) { return whole > 0 ? part / whole : 0; }

/// The mean cosine between all pairs of the segments that begin at `starts`.
double likeness(std::span<const double* const> starts, int length) {
  std::vector<double> sum(length);
  double count = 0;
  for (const double* segment : starts) {
    const double norm = std::sqrt(dot(segment, segment, length));
    if (norm == 0) continue;
    ++count;
    for (int t = 0; t < length; ++t) sum[t] += segment[t] / norm;
  }
  return quotient(dot(sum.data(), sum.data(), length) - count, count * (count - 1));
}

/// The RMS of the segments' median.
double shared_size(std::span<const double* const> starts, int length) {
  std::vector<double> column(starts.size());
  double squares = 0;
  for (int t = 0; t < length; ++t) {
    std::ranges::transform(starts, column.begin(), [t](const double* start) { return start[t]; });
    squares += std::pow(median<double>(column), 2);
  }
  return std::sqrt(squares / length);
}

/// The slopes outside the QRS complexes, held to a limit so that an artefact cannot rule.
class BetweenBeats {
 public:
  explicit BetweenBeats(const Slopes& slopes)
      : values_(slopes.values.size()), squares_(values_.size()), kept_(values_.size()) {
    for (std::size_t i = 1; i < slopes.r.size(); ++i) {
      for (int t = slopes.r[i - 1] + slopes.qrs_after; t < slopes.r[i] - slopes.qrs_before; ++t) {
        kept_[t] = 1;
        sizes_.push_back(std::abs(slopes.values[t]));
      }
    }
    std::ranges::sort(sizes_);
    const double limit = size_at(0.9);
    for (std::size_t t = 0; t < values_.size(); ++t) {
      values_[t] = kept_[t] * std::clamp(slopes.values[t], -limit, limit);
      squares_[t] = values_[t] * values_[t];
    }
  }

  double size_at(double quantile) const {
    return sizes_.empty() ? 0 : sizes_[static_cast<std::size_t>(quantile * sizes_.size())];
  }

  /// Shrinks towards 0 where the QRS complexes leave few pairs.
  double correlation(int lag) const {
    const int n = static_cast<int>(values_.size()) - lag;
    const double pairs = dot(kept_.data(), &kept_[lag], n);
    const double norm =
        std::sqrt(dot(squares_.data(), &kept_[lag], n) * dot(kept_.data(), &squares_[lag], n));
    return quotient(dot(values_.data(), &values_[lag], n), norm) * pairs / (pairs + 100);
  }

 private:
  std::vector<double> values_, squares_, kept_, sizes_;
};

}  // namespace

AtrialActivity atrial_activity(SignalView signal, double fs, std::span<const Beat> beats,
                               std::span<const Cycle> cycles) {
  const Slopes slopes = slopes_of(signal, fs, beats);
  const double qrs = usual_qrs_slope(slopes);
  const auto relative = [qrs](double size) { return std::log(0.002 + quotient(size, qrs)); };

  std::vector<float> log_rr;
  for (const Cycle& cycle : cycles) log_rr.push_back(cycle.log_rr);
  const float usual_log_rr = median<float>(log_rr);
  const double usual_rr = std::exp(usual_log_rr) * kTraceRate;
  const int length = std::lround(std::clamp<double>(0.3 * usual_rr, kLongestPr / 4, kLongestPr));
  std::vector<const double*> before_all, before_late;
  for (const Cycle& cycle : cycles) {
    before_all.push_back(&slopes.values[slopes.r[cycle.beat] - slopes.qrs_before - length]);
    if (cycle.log_rr >= usual_log_rr - 0.02f) before_late.push_back(before_all.back());
  }

  // Flutter repeats after its period and is opposed after half of it.
  const BetweenBeats between(slopes);
  double flutter = -2, repeat = 0, period = 0;
  for (int lag = kShortestFlutter; lag <= kLongestFlutter; lag += 2) {
    const double full = between.correlation(lag), score = full - between.correlation(lag / 2);
    if (score > flutter) flutter = score, repeat = full, period = lag;
  }
  const double values[] = {likeness(before_all, length),
                           likeness(before_late, length),
                           relative(shared_size(before_all, length)),
                           relative(between.size_at(0.5)),
                           quotient(between.size_at(0.3), between.size_at(0.9)),
                           flutter,
                           repeat,
                           std::max(flutter, 0.0) * (period / kLongestFlutter - 0.75),
                           between.correlation(kSlopeReach * 2)};
  AtrialActivity activity;
  static_assert(std::size(values) == activity.size());
  std::ranges::copy(values, activity.begin());
  return activity;
}

}  // namespace ecgcore::rhythm
