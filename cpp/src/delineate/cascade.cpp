#include "delineate/cascade.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/dispatch.hpp"

namespace ecgcore {
namespace {

// Every window lies inside a shape if its anchor is within these many ticks of the R peak.
constexpr float kQrsReach = 30, kEarliestP = -78, kLatestT = 108;

constexpr float kTicksPerSecond = kTraceRate / kTick;
constexpr float kLongAgo = 8 * kTicksPerSecond;
constexpr float kTrendBeats = 6;

// Unlike std::clamp, this never returns NaN.
float limit(float value, float low, float high) { return std::min(high, std::max(low, value)); }

// log2, with straight lines between the powers of two.
float linear_log2(float value) { return std::bit_cast<std::int32_t>(value) * 0x1p-23f - 127; }

}  // namespace

struct Cascade::Beat {
  BeatShape shape;
  BeatEstimate estimate;
  float before, after;  // RR intervals in seconds; a guess where there is none
  float prematurity, irregularity, history;
  WaveEstimate previous_t;
  Trend search;  // of the latest search, up to the beat before
};

void Cascade::Trend::add(float value, float probability) {
  count = std::min(count + 1, kTrendBeats);
  present += (probability - present) / count;
  const float rate = std::min(1.0f, (probability + 0.01f) / (count * (present + 0.01f)));
  if (count > 1) scatter += (std::abs(value - mean) - scatter) / (count - 1);
  mean += (value - mean) * rate;
}

void Cascade::begin(const Trace& trace, const BeatSite& site, Beat& beat) {
  shapes_.add(trace, site, beat.shape);
  beat.estimate = {.p = {}, .qrs = {}, .t = {}, .visible = beat.shape.visible};
  const float before = std::min<float>(site.before / kTraceRate, 2),
              after = site.after / kTraceRate;
  if (before == 0) rr_ = {};
  beat.before = before > 0 ? before : after > 0 ? after : 1;
  beat.after = after > 0 ? after : beat.before;
  beat.prematurity = rr_.count > 0 ? limit(beat.before / rr_.mean - 1, -0.5f, 0.5f) : 0;
  if (before > 0) rr_.add(before, 1);
  beat.irregularity = rr_.count > 0 ? limit(rr_.scatter / rr_.mean, 0, 0.3f) : 0;
  beat.history = rr_.count / kTrendBeats;
}

// Writes a stage's inputs, each of about unit size, and returns its anchor.
float Cascade::describe(WaveStage stage, const Beat& beat, float* inputs) {
  const auto& [p, qrs, t, whole] = beat.estimate;
  const bool is_p = stage >= kPSearch;
  simd::TickRange visible = whole;
  if (is_p) {
    const float t_fall = (beat.previous_t.peak + beat.previous_t.offset) / 2;
    visible = {std::max(whole.first, t_fall), qrs.onset};
  } else if (stage != kQrsBounds) {
    visible.first = qrs.offset;
  }
  const float anchor = std::array{0.0f, qrs.offset, t.peak, qrs.onset, p.peak}[stage];
  const StageLayout& layout = kStageLayouts[stage];
  const simd::WindowSummary window = kernels<simd::WaveKernels>().window(
      beat.shape.own.data(), beat.shape.average.data(),
      {anchor + layout.start, layout.count, layout.stride, visible, layout.upright}, inputs);

  float* context = inputs + 2 * layout.count;
  std::fill_n(context, StageLayout::kContext, 0.0f);
  *context++ = linear_log2(window.size) / 2 + 2;
  *context++ = limit(window.drift, -3, 3);
  *context++ = limit(2 * window.residual, 0, 4);
  *context++ = 2 * beat.shape.own_share - 1;
  *context++ = 2 * linear_log2(std::max(beat.before, 0.2f));
  *context++ = 3 * beat.prematurity;
  if (stage == kQrsBounds) return anchor;

  const float from_qrs = anchor - qrs.onset;
  *context++ = (qrs.offset - qrs.onset) / 4 - 3;
  *context++ = is_p ? limit(beat.previous_t.offset - anchor, -60, 10) / 20 + 1
                    : limit(whole.last - anchor, 0, 100) / 25 - 2;
  *context++ = is_p ? 10 * beat.irregularity : 2 * linear_log2(std::max(beat.after, 0.2f));
  *context++ = beat.history;
  if (!layout.upright) return anchor;

  *context++ = window.sign;
  *context++ = is_p ? from_qrs / 5 + 3 : from_qrs / 8 - 5;
  *context++ = 2 * (is_p ? p : t).present - 1;
  if (beat.search.count > 0) {
    *context++ = 2 * beat.search.present - 1;
    *context++ = limit((beat.search.mean - from_qrs) / 3, -2, 2);
    *context++ = limit(beat.search.scatter / 2, 0, 3);
  }
  return anchor;
}

void Cascade::accept(WaveStage stage, float anchor, Marks marks, Beat& beat) {
  auto& [p, qrs, t, visible] = beat.estimate;
  const bool first = beat.history == 0;
  const auto found = [&](WaveEstimate& wave, Trend& trend, float low, float high) {
    wave.peak = limit(anchor + marks[0].ticks, low, high);
    wave.present = marks[0].present;
    if (first) trend = {};
    beat.search = trend;
    trend.add(wave.peak - qrs.onset, wave.present);
  };
  const auto marked = [&]() -> WaveEstimate {
    return {anchor + marks[0].ticks, anchor + marks[1].ticks, anchor + marks[2].ticks,
            (marks[0].present + marks[1].present + marks[2].present) / 3};
  };
  switch (stage) {
    case kQrsBounds:
      qrs = {limit(marks[0].ticks, -kQrsReach, 0), 0, limit(marks[1].ticks, 0, kQrsReach),
             beat.shape.flat ? 0.0f : 1.0f};
      break;
    case kTSearch:
      found(t, t_peak_, 0, kLatestT);
      break;
    case kTMarks: {
      const float rr = first ? kLongAgo : beat.before * kTicksPerSecond;
      beat.previous_t = {.peak = last_t_.peak - rr, .offset = last_t_.offset - rr};
      last_t_ = t = marked();
      break;
    }
    case kPSearch:
      found(p, p_peak_, kEarliestP, 0);
      break;
    default:
      p = marked();
  }
}

void Cascade::run(const WaveModel& model, const Trace& trace, std::span<const BeatSite> sites,
                  BeatEstimate* estimates, TrainingRows* rows) {
  constexpr int kMost = WaveModel::kMostRows;
  const int count = static_cast<int>(sites.size());
  Beat beats[kMost];
  alignas(64) float inputs[kMost * StageLayout::kMostInputs];
  float anchors[kMost];
  WaveModel::Mark marks[kMost * StageLayout::kMostMarks];

  for (int i = 0; i < count; ++i) begin(trace, sites[i], beats[i]);
  for (int index = 0; index < kWaveStages; ++index) {
    const auto stage = static_cast<WaveStage>(index);
    const StageLayout& layout = kStageLayouts[stage];
    for (int i = 0; i < count; ++i) {
      anchors[i] = describe(stage, beats[i], inputs + i * layout.inputs());
    }
    if (stage == model.stages()) {
      rows->inputs.insert(rows->inputs.end(), inputs, inputs + count * layout.inputs());
      for (int i = 0; i < count; ++i) {
        rows->anchors.push_back((sites[i].r + double{anchors[i]} * kTick) * trace.step);
      }
      return;
    }
    model.locate(stage, inputs, count, marks);
    for (int i = 0; i < count; ++i) accept(stage, anchors[i], marks + i * layout.marks, beats[i]);
  }
  for (int i = 0; i < count; ++i) estimates[i] = beats[i].estimate;
}

}  // namespace ecgcore
