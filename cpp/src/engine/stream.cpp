#include "ecgcore/stream.hpp"

#include <mutex>

#include "classify/classifier.hpp"
#include "core/bytes.hpp"
#include "ecgcore/error.hpp"
#include "engine/pipeline.hpp"

namespace ecgcore {
namespace {

// A saved stream is the fields of every stage, as their `visit` methods list them. Changing any of
// them needs a new version here, and a migration from the old.
constexpr std::uint32_t kFormatVersion = 2;
constexpr std::string_view kDetectorMagic = "ECGSTRMD", kAnalyzerMagic = "ECGSTRMA";

template <class State>
std::vector<std::byte> save_state(std::string_view magic, State& state) {
  const std::lock_guard turn(state.mutex);
  ByteWriter writer(magic, kFormatVersion);
  writer(state.fs, state);
  return writer.finish();
}

template <class State>
std::unique_ptr<State> restore_state(std::span<const std::byte> saved, std::string_view magic,
                                     const std::string& what) {
  ByteReader reader(saved, magic, kFormatVersion, "saved " + what);
  if (reader.version() < kFormatVersion) {
    throw InputError("this " + what + " was saved by a build before the first release; start anew");
  }
  double fs = 0;
  reader(fs);
  auto state = std::make_unique<State>(fs);
  reader(*state);
  reader.require_end();
  return state;
}

void check_open(bool ended) {
  if (ended) throw InputError("this stream ended with flush(); start a new one for more samples");
}

}  // namespace

struct StreamDetector::State {
  explicit State(double rate) : fs(rate), detector(rate) {}

  template <class Archive>
  void visit(Archive& archive) {
    archive(ended, detector);
  }

  double fs;
  Detector detector;
  bool ended = false;
  std::mutex mutex;
};

StreamDetector::StreamDetector(double fs) : state_(std::make_unique<State>(fs)) {}
StreamDetector::StreamDetector(std::span<const std::byte> saved)
    : state_(restore_state<State>(saved, kDetectorMagic, "StreamDetector")) {}
StreamDetector::StreamDetector(StreamDetector&&) noexcept = default;
StreamDetector& StreamDetector::operator=(StreamDetector&&) noexcept = default;
StreamDetector::~StreamDetector() = default;

std::vector<std::int64_t> StreamDetector::push(SignalView chunk) {
  const std::lock_guard turn(state_->mutex);
  check_open(state_->ended);
  std::vector<std::int64_t> peaks;
  state_->detector.push(chunk, nullptr, [&](auto found) { append_samples(found, peaks); });
  return peaks;
}

std::vector<std::int64_t> StreamDetector::flush() {
  const std::lock_guard turn(state_->mutex);
  std::vector<std::int64_t> peaks;
  if (!std::exchange(state_->ended, true)) append_samples(state_->detector.finish(nullptr), peaks);
  return peaks;
}

std::vector<std::byte> StreamDetector::save() const { return save_state(kDetectorMagic, *state_); }
double StreamDetector::fs() const { return state_->fs; }

struct StreamAnalyzer::State {
  explicit State(double rate) : fs(rate), pipeline(rate) {}

  template <class Archive>
  void visit(Archive& archive) {
    archive(ended, has_own_model, last_r, pipeline, classifier);
  }

  void use(std::shared_ptr<const BeatModel> own) {
    has_own_model = own != nullptr;
    model = own ? std::move(own) : BeatModel::bundled();
  }

  NewBeats label(MeasuredBeats measured) {
    NewBeats result{std::move(measured.beats), last_r};
    for (std::size_t i = 0; i < result.beats.size(); ++i) {
      classifier.label(*model, measured.descriptions[i], result.beats[i]);
      last_r = result.beats[i].r;
    }
    return result;
  }

  double fs;
  Pipeline pipeline;
  StreamClassifier classifier;
  std::shared_ptr<const BeatModel> model;
  std::int64_t last_r = 0;
  bool has_own_model = false;
  bool ended = false;
  std::mutex mutex;
};

StreamAnalyzer::StreamAnalyzer(double fs, std::shared_ptr<const BeatModel> model)
    : state_(std::make_unique<State>(fs)) {
  state_->use(std::move(model));
}

StreamAnalyzer::StreamAnalyzer(std::span<const std::byte> saved,
                               std::shared_ptr<const BeatModel> model)
    : state_(restore_state<State>(saved, kAnalyzerMagic, "StreamAnalyzer")) {
  if (state_->has_own_model && !model) {
    throw InputError("this stream was saved with its own beat model; pass that model again");
  }
  state_->use(std::move(model));
}

StreamAnalyzer::StreamAnalyzer(StreamAnalyzer&&) noexcept = default;
StreamAnalyzer& StreamAnalyzer::operator=(StreamAnalyzer&&) noexcept = default;
StreamAnalyzer::~StreamAnalyzer() = default;

NewBeats StreamAnalyzer::push(SignalView chunk) {
  const std::lock_guard turn(state_->mutex);
  check_open(state_->ended);
  MeasuredBeats measured;
  state_->pipeline.push(chunk, measured, nullptr);
  return state_->label(std::move(measured));
}

NewBeats StreamAnalyzer::flush() {
  const std::lock_guard turn(state_->mutex);
  MeasuredBeats measured;
  if (!std::exchange(state_->ended, true)) state_->pipeline.finish(measured, nullptr);
  return state_->label(std::move(measured));
}

std::vector<std::byte> StreamAnalyzer::save() const { return save_state(kAnalyzerMagic, *state_); }
double StreamAnalyzer::fs() const { return state_->fs; }

}  // namespace ecgcore
