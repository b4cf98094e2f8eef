#include "classify/vote.hpp"

#include <algorithm>
#include <cmath>

#include "core/dispatch.hpp"
#include "simd/classify/kernels.hpp"

namespace ecgcore {
namespace {

constexpr int kV = static_cast<int>(BeatClass::kV);
constexpr float kDoubt = 0.03f;  // a probability of V nearer to 0 or 1 than this is left alone
constexpr float kLoudestVote = 5;
constexpr float kLoudestBelow = 0.006f;  // a probability that saves taking the logarithm
constexpr float kSway = 0.5f;

float inverse_norm(const BeatDescription& beat) {
  int energy = 1;
  for (int value : beat.qrs) energy += value * value;
  return 1 / std::sqrt(static_cast<float>(energy));
}

float log_odds(float probability) {
  if (probability < kLoudestBelow) return -kLoudestVote;
  return std::clamp(std::log((probability + 1e-4f) / (1 - probability + 1e-4f)), -kLoudestVote,
                    kLoudestVote);
}

}  // namespace

void ShapeVote::admit(const BeatDescription& beat, const Probabilities& probabilities) {
  const std::uint32_t slot = admitted_++ % kVoters;
  std::ranges::copy(beat.qrs, voters_.qrs[slot]);
  voters_.inverse_norms[slot] = inverse_norm(beat);
  voters_.log_sizes[slot] = beat.log_size;
  voters_.log_odds[slot] = log_odds(probabilities[kV]);
}

ShapeVote::Probabilities ShapeVote::revise(const BeatDescription& beat,
                                           Probabilities probabilities) const {
  const float before = probabilities[kV];
  if (before < kDoubt || before > 1 - kDoubt) return probabilities;
  const float pull =
      kernels<simd::ClassifyKernels>().poll(voters_, beat, inverse_norm(beat), log_odds(before));
  probabilities[kV] *= std::exp(kSway * pull);
  float total = 0;
  for (float probability : probabilities) total += probability;
  for (float& probability : probabilities) probability /= total;
  return probabilities;
}

}  // namespace ecgcore
