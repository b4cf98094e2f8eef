#include "ecgcore/strip.hpp"

#include <cmath>

#include "core/network.hpp"
#include "ecgcore/error.hpp"
#include "rhythm/pieces.hpp"

namespace ecgcore {
namespace {

// Cardiographs round the rate, and call 60 to 100 normal.
constexpr double kSlowestNormal = 59.5, kFastestNormal = 100.5;
constexpr double kRateDoubt = 0.005;  // relative

double logistic(double odds) { return 1 / (1 + std::exp(-odds)); }
double chance_above(double rate, double limit) { return logistic((rate / limit - 1) / kRateDoubt); }

void check_beats(std::span<const Beat> beats, std::int64_t samples) {
  std::int64_t previous = -1;
  for (const Beat& beat : beats) {
    if (beat.r <= previous || beat.r >= samples) {
      throw InputError("the beats must ascend and lie inside the signal; pass this signal's beats");
    }
    previous = beat.r;
  }
}

}  // namespace

std::optional<StripRhythm> classify_strip(SignalView signal, double fs, std::span<const Beat> beats,
                                          std::span<const Episode> episodes,
                                          const ModelFile* model) {
  using namespace rhythm;
  check_sample_rate(fs);
  check_beats(beats, signal.size);
  const std::vector<Piece> pieces = pieces_of(signal, fs, beats, episodes);
  if (pieces.empty()) return std::nullopt;
  const int inputs = pieces.front().features.size();
  const Network network(model ? *model : rhythm_model(), "strip", inputs, 1);

  StripRhythm result;
  for (const Piece& piece : pieces) {
    float odds = 0;
    network.evaluate(piece.features.data(), inputs, 1, &odds);
    const double afib = logistic(odds);
    const double not_slow = chance_above(piece.rate_bpm, kSlowestNormal);
    const double fast = chance_above(piece.rate_bpm, kFastestNormal);
    const double chances[] = {(1 - afib) * (1 - not_slow), (1 - afib) * (not_slow - fast), afib,
                              (1 - afib) * fast};
    for (int k = 0; k < 4; ++k) result.probabilities[k] += chances[k] / pieces.size();
    result.rate_bpm += piece.rate_bpm / pieces.size();
  }
  return result;
}

}  // namespace ecgcore
