#include "detect/detector.hpp"

#include "core/dispatch.hpp"
#include "ecgcore/detect.hpp"

namespace ecgcore {
namespace {

// An R mark lies at most this far before its candidate.
constexpr int kLargestMove = 2 * simd::kSearchReach + 3;

// The part of the wait before a beat that its own P wave and QRS onset may fill.
constexpr int kRunUp = trace_samples(0.25);

// Without a first beat to compare with, a longer wait cannot be called quiet.
constexpr double kLongestLeadInSeconds = 3;

}  // namespace

std::span<const Detection> Detector::finish(std::vector<SampleRange>* unusable) {
  conditioner_.finish();
  advance(true, unusable);
  const std::int64_t end = conditioner_.samples_pushed();
  if (last_sample_ < 0 && unusable != nullptr) unusable->push_back({0, end});
  close_silence(static_cast<std::int64_t>(end / conditioner_.trace().step), end, unusable);
  return detections_;
}

void Detector::close(std::vector<SampleRange>* unusable) {
  conditioner_.discard_before(conditioner_.trace().smooth.end(), unusable);
}

std::span<const Detection> Detector::advance(bool last, std::vector<SampleRange>* unusable) {
  const Trace& trace = conditioner_.trace();
  finder_.find(conditioner_, *model_, observer_, candidates_);
  const std::int64_t decidable = finder_.frontier() - (last ? 0 : Judge::kLookAhead);

  detections_.clear();
  const auto undue = std::ranges::lower_bound(candidates_, decidable, {}, &Candidate::anchor);
  const int due = static_cast<int>(undue - candidates_.begin());
  for (int first = 0; first < due; first += Placer::kBatch) {
    decide(std::span(candidates_).subspan(first), std::min(Placer::kBatch, due - first), unusable);
  }
  candidates_.erase(candidates_.begin(), undue);
  frontier_ = decidable - kLargestMove;
  if (!last && last_sample_ >= 0) silence_.watch(trace.wide, frontier_ - kRunUp);
  return detections_;
}

// Decides on the first `count` candidates. Only the judging is serial, so the rest is done in
// batches.
void Detector::decide(std::span<Candidate> candidates, int count,
                      std::vector<SampleRange>* unusable) {
  const Tape& smooth = conditioner_.trace().smooth;
  const std::int64_t origin = candidates[0].anchor;
  int anchors[Placer::kBatch] = {};
  simd::Shape shapes[Placer::kBatch];
  for (int i = 0; i < count; ++i) anchors[i] = static_cast<int>(candidates[i].anchor - origin);
  kernels<simd::DetectKernels>().shapes(smooth.at(origin), anchors, count, shapes);

  Judge::Verdict beats[Placer::kBatch];
  int found = 0;
  for (int i = 0; i < count; ++i) {
    found += judge_.decide(smooth, candidates.subspan(i), shapes[i], model_->context, observer_,
                           beats[found]);
  }
  Placer::Mark marks[Placer::kBatch];
  placer_.place(conditioner_, std::span(beats, found), marks);
  for (int i = 0; i < found; ++i) add_detection(beats[i], marks[i], unusable);
}

void Detector::add_detection(const Judge::Verdict& verdict, Placer::Mark mark,
                             std::vector<SampleRange>* unusable) {
  const std::int64_t sample = mark.sample;
  if (sample <= last_sample_) return;
  const bool hidden = close_silence(verdict.anchor, sample, unusable);
  const bool broken = conditioner_.gaps().signal_around(sample, sample).begin > last_sample_;
  detections_.push_back({sample, verdict.quality(), hidden || broken});
  silence_.restart(verdict.anchor, mark.height);
  last_sample_ = sample;
}

// Ends the wait that began at the last beat, and returns whether beats may have been hidden in it.
bool Detector::close_silence(std::int64_t until, std::int64_t sample,
                             std::vector<SampleRange>* unusable) {
  bool hidden = sample > kLongestLeadInSeconds * conditioner_.fs();
  if (last_sample_ >= 0) {
    silence_.watch(conditioner_.trace().wide, until - kRunUp);
    hidden = silence_.was_noisy();
  }
  if (hidden && unusable != nullptr) unusable->push_back({last_sample_ + 1, sample});
  return hidden;
}

std::vector<Detection> detect_all(Detector detector, SignalView signal,
                                  std::vector<SampleRange>* unusable) {
  std::vector<Detection> all;
  const auto collect = [&](auto found) { all.insert(all.end(), found.begin(), found.end()); };
  detector.push(signal, unusable, collect);
  collect(detector.finish(unusable));
  detector.close(unusable);
  return all;
}

void append_samples(std::span<const Detection> detections, std::vector<std::int64_t>& samples) {
  for (const Detection& detection : detections) samples.push_back(detection.sample);
}

std::vector<std::int64_t> detect(SignalView signal, double fs) {
  std::vector<std::int64_t> peaks;
  append_samples(detect_all(Detector(fs), signal), peaks);
  return peaks;
}

}  // namespace ecgcore
