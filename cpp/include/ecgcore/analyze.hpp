#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "ecgcore/beat_model.hpp"
#include "ecgcore/rhythm.hpp"
#include "ecgcore/signal.hpp"

namespace ecgcore {

struct AnalysisOptions {
  std::shared_ptr<const BeatModel> model;  ///< The bundled one if null.
  QtcFormula qtc = QtcFormula::kFridericia;
};

struct Analysis {
  std::vector<Beat> beats;
  std::vector<Episode> episodes;
  Summary summary;
};

/// Finds, delineates and labels the beats of one lead, and lists its episodes.
Analysis analyze(SignalView signal, double fs, const AnalysisOptions& options = {});

/// The same for R peaks that were found in another way.
Analysis analyze_at(SignalView signal, double fs, std::span<const std::int64_t> r,
                    const AnalysisOptions& options = {});

/// `analyze` for a recording that comes in pieces. It keeps the beats, not the samples.
class Analyzer {
 public:
  explicit Analyzer(double fs, AnalysisOptions options = {});
  Analyzer(Analyzer&&) noexcept;
  Analyzer& operator=(Analyzer&&) noexcept;
  ~Analyzer();

  /// Makes room for a recording of this length, which saves growing as the beats come.
  void reserve(std::int64_t samples);

  void push(SignalView piece);

  /// Ends the recording. Further calls throw InputError.
  Analysis finish();

 private:
  struct State;
  State& state();

  std::unique_ptr<State> state_;
};

}  // namespace ecgcore
