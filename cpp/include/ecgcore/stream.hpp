// Live analysis in constant memory. Calls on one stream from several threads take turns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "ecgcore/beat.hpp"
#include "ecgcore/beat_model.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore {

/// Returns exactly the samples of `detect`, each at most 2.5 s late.
class StreamDetector {
 public:
  explicit StreamDetector(double fs);
  /// Goes on from `save`. Throws InputError for damaged bytes or a newer format.
  explicit StreamDetector(std::span<const std::byte> saved);
  StreamDetector(StreamDetector&&) noexcept;
  StreamDetector& operator=(StreamDetector&&) noexcept;
  ~StreamDetector();

  /// The R peaks that have become certain, counted from the stream's first sample.
  std::vector<std::int64_t> push(SignalView chunk);

  /// Ends the stream and returns its last peaks. A later `push` throws InputError.
  std::vector<std::int64_t> flush();

  std::vector<std::byte> save() const;
  double fs() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct NewBeats {
  std::vector<Beat> beats;
  std::int64_t previous_r = 0;  ///< Of the beat before these, which `intervals` needs.
};

/// Returns delineated and labelled beats, each at most 2.5 s after the beat that follows it.
class StreamAnalyzer {
 public:
  /// The bundled model is used if `model` is null.
  explicit StreamAnalyzer(double fs, std::shared_ptr<const BeatModel> model = nullptr);
  /// Goes on from `save`. A stream that had its own model needs it again.
  explicit StreamAnalyzer(std::span<const std::byte> saved,
                          std::shared_ptr<const BeatModel> model = nullptr);
  StreamAnalyzer(StreamAnalyzer&&) noexcept;
  StreamAnalyzer& operator=(StreamAnalyzer&&) noexcept;
  ~StreamAnalyzer();

  NewBeats push(SignalView chunk);
  NewBeats flush();

  std::vector<std::byte> save() const;
  double fs() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ecgcore
