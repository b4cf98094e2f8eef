#include "delineate/cascade.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/dispatch.hpp"

namespace ecgcore {
namespace {

// Every window lies inside a shape if its anchor is within these many ticks of the R peak.
constexpr float kQrsReach = 30, kEarliestP = -78, kLatestT = 108;

// A beat's waves keep this far from the R peaks on either side.
constexpr float kAfterPreviousR = trace_samples(0.12), kBeforeNextR = trace_samples(0.07);

constexpr float kTicksPerSecond = kTraceRate / kTick;
constexpr float kLongAgo = 8 * kTicksPerSecond;
constexpr float kTrendBeats = 6;

// Unlike std::clamp, this never returns NaN.
float limit(float value, float low, float high) { return std::min(high, std::max(low, value)); }

// log2, with straight lines between the powers of two.
float linear_log2(float value) { return std::bit_cast<std::int32_t>(value) * 0x1p-23f - 127; }

simd::TickRange visible_range(const BeatSite& site) {
  float before = site.valid_before, after = site.valid_after;
  if (site.before > 0) {
    before = std::min(before, std::max(site.before - kAfterPreviousR, site.before / 2));
  }
  if (site.after > 0) after = std::min(after, std::max(site.after - kBeforeNextR, site.after / 2));
  return {-before / kTick, after / kTick};
}

}  // namespace

struct Cascade::Beat {
  BeatEstimate estimate;
  float rr;  // in ticks
  float previous_t_fall, previous_t_offset;
  Trend search;  // of the latest search, up to the beat before

  // Inputs of several stages, each of about unit size.
  struct {
    float before, prematurity, own_share, qrs_width, history, after, irregularity;
  } cues;
};

struct Cascade::Batch {
  static constexpr int kMost = WaveModel::kMostRows;

  simd::BeatShape shapes[kMost];
  alignas(64) float inputs[kMost * StageLayout::kMostStride];
  simd::WindowPlace places[kMost];
  Beat beats[kMost];
  int count;
};

void Cascade::Trend::add(float value, float probability) {
  count = std::min(count + 1, kTrendBeats);
  present += (probability - present) / count;
  const float rate = std::min(1.0f, (probability + 0.01f) / (count * (present + 0.01f)));
  if (count > 1) scatter += (std::abs(value - mean) - scatter) / (count - 1);
  mean += (value - mean) * rate;
}

void Cascade::begin(const Trace& trace, const BeatSite& site, simd::BeatShape& shape, Beat& beat) {
  if (site.before == 0) {
    std::ranges::fill(shapes_.inverse_norms, 0.0f);
    beats_ = 0;
    rr_ = {};
  }
  const simd::TickRange visible = beat.estimate.visible = visible_range(site);
  kernels<simd::WaveKernels>().shape(trace.smooth.at(site.r), visible,
                                     beats_++ % simd::RecentShapes::kCount, shapes_, shape);
  beat.estimate.qrs.peak = 0;
  beat.estimate.qrs.present = !shape.flat;

  // In seconds. Where one interval is missing, the other stands in for it.
  constexpr float kSampleSeconds = 1 / kTraceRate;
  const float before = std::min(site.before * kSampleSeconds, 2.0f);
  const float after = site.after * kSampleSeconds;
  const float rr = before > 0 ? before : after > 0 ? after : 1;
  beat.rr = before > 0 ? before * kTicksPerSecond : kLongAgo;

  auto& cues = beat.cues;
  cues.before = 2 * linear_log2(std::max(rr, 0.2f));
  cues.after = after > 0 ? 2 * linear_log2(std::max(after, 0.2f)) : cues.before;
  cues.own_share = 2 * shape.own_share - 1;
  cues.prematurity = rr_.count > 0 ? 3 * limit(rr / rr_.mean - 1, -0.5f, 0.5f) : 0;
  if (before > 0) rr_.add(before, 1);
  cues.irregularity = rr_.count > 0 ? 10 * limit(rr_.scatter / rr_.mean, 0, 0.3f) : 0;
  cues.history = rr_.count * (1 / kTrendBeats);
}

template <WaveStage kStage>
simd::WindowPlace Cascade::place_window(const Beat& beat) {
  const auto& [p, qrs, t, whole] = beat.estimate;
  if constexpr (kStage == kQrsBounds) {
    return {0, whole};
  } else if constexpr (kStage <= kTMarks) {
    return {kStage == kTSearch ? qrs.offset : t.peak, {qrs.offset, whole.last}};
  } else {
    return {kStage == kPSearch ? qrs.onset : p.peak,
            {std::max(whole.first, beat.previous_t_fall), qrs.onset}};
  }
}

// Writes the inputs that follow the window. A stage takes as many as its layout says.
template <WaveStage kStage>
void Cascade::describe(const Beat& beat, float anchor, simd::WindowSummary window, float* context) {
  constexpr bool kIsP = kStage >= kPSearch;
  const auto& [p, qrs, t, whole] = beat.estimate;
  const auto& cues = beat.cues;
  *context++ = linear_log2(window.size) / 2 + 2;
  *context++ = window.drift;
  *context++ = cues.before;
  *context++ = cues.prematurity;
  *context++ = cues.own_share;
  *context++ = std::min(4.0f, 2 * window.residual);
  if constexpr (kStage == kQrsBounds) return;

  *context++ = cues.qrs_width;
  *context++ = cues.history;
  *context++ = kIsP ? cues.irregularity : cues.after;
  *context++ = kIsP ? limit((beat.previous_t_offset - anchor) * 0.05f + 1, -2, 1.5f)
                    : limit((whole.last - anchor) * 0.04f - 2, -2, 2);
  if constexpr (kStage == kTSearch || kStage == kPSearch) return;

  const float from_qrs = anchor - qrs.onset, known = std::min(beat.search.count, 1.0f);
  *context++ = window.sign;
  *context++ = kIsP ? from_qrs * 0.2f + 3 : from_qrs / 8 - 5;
  *context++ = 2 * (kIsP ? p : t).present - 1;
  *context++ = 2 * beat.search.present - known;
  *context++ = known * limit((beat.search.mean - from_qrs) * (1 / 3.0f), -2, 2);
  *context++ = std::min(3.0f, beat.search.scatter / 2);
}

template <WaveStage kStage>
void Cascade::accept(float anchor, const float* ticks, const float* present, Beat& beat) {
  auto& [p, qrs, t, visible] = beat.estimate;
  constexpr bool kIsP = kStage >= kPSearch;
  WaveEstimate& wave = kIsP ? p : t;
  if constexpr (kStage == kQrsBounds) {
    qrs.onset = limit(ticks[0], -kQrsReach, 0);
    qrs.offset = limit(ticks[1], 0, kQrsReach);
    beat.cues.qrs_width = (qrs.offset - qrs.onset) / 4 - 3;
  } else if constexpr (kStage == kTSearch || kStage == kPSearch) {
    Trend& trend = kIsP ? p_peak_ : t_peak_;
    wave.peak = limit(anchor + ticks[0], kIsP ? kEarliestP : 0, kIsP ? 0 : kLatestT);
    wave.present = present[0];
    if (beat.cues.history == 0) trend = {};
    beat.search = trend;
    trend.add(wave.peak - qrs.onset, wave.present);
  } else {
    wave = {anchor + ticks[0], anchor + ticks[1], anchor + ticks[2],
            (present[0] + present[1] + present[2]) * (1 / 3.0f)};
  }
  if constexpr (kStage == kTMarks) {
    beat.previous_t_fall = (last_t_.peak + last_t_.offset) / 2 - beat.rr;
    beat.previous_t_offset = last_t_.offset - beat.rr;
    last_t_ = t;
  }
}

// Stops once it has written the inputs of a stage that the model lacks.
template <WaveStage kStage>
void Cascade::run_from(const WaveModel& model, Batch& batch) {
  constexpr StageLayout kLayout = kStageLayouts[kStage];
  static_assert(kLayout.stride() <= StageLayout::kMostStride);
  auto& [shapes, inputs, places, beats, count] = batch;

  simd::WindowSummary windows[Batch::kMost];
  for (int i = 0; i < count; ++i) places[i] = place_window<kStage>(beats[i]);
  kernels<simd::WaveKernels>().windows[kStage](shapes, places, count, inputs, kLayout.stride(),
                                               windows);
  for (int i = 0; i < count; ++i) {
    describe<kStage>(beats[i], places[i].anchor, windows[i],
                     inputs + i * kLayout.stride() + kLayout.slopes());
  }
  if (kStage == model.stages()) return;

  WaveModel::Marks marks;
  model.locate(kStage, inputs, count, marks);
  for (int i = 0; i < count; ++i) {
    accept<kStage>(places[i].anchor, marks.ticks + i * kLayout.marks,
                   marks.present + i * kLayout.marks, beats[i]);
  }
  if constexpr (kStage + 1 < kWaveStages) {
    run_from<static_cast<WaveStage>(kStage + 1)>(model, batch);
  }
}

void Cascade::run(const WaveModel& model, const Trace& trace, std::span<const BeatSite> sites,
                  BeatEstimate* estimates, TrainingRows* rows) {
  Batch batch;
  batch.count = static_cast<int>(sites.size());
  for (int i = 0; i < batch.count; ++i) begin(trace, sites[i], batch.shapes[i], batch.beats[i]);
  run_from<kQrsBounds>(model, batch);
  for (int i = 0; i < batch.count; ++i) {
    if (model.stages() == kWaveStages) {
      estimates[i] = batch.beats[i].estimate;
    } else {
      const StageLayout& layout = kStageLayouts[model.stages()];
      const float* row = batch.inputs + i * layout.stride();
      rows->inputs.insert(rows->inputs.end(), row, row + layout.inputs());
      rows->anchors.push_back((sites[i].r + double{batch.places[i].anchor} * kTick) * trace.step);
    }
  }
}

}  // namespace ecgcore
