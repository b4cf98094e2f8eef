#include "classify/vote.hpp"

#include <algorithm>

#include "classify/rows.hpp"

namespace ecgcore {
namespace {

constexpr int kV = static_cast<int>(BeatClass::kV);
constexpr float kDoubt = 0.03f;  // a probability of V nearer to 0 or 1 than this is left alone
constexpr float kLoudestVote = 5;
constexpr float kSameShape = 0.025f;
constexpr float kSway = 0.5f;

template <class Shape>
float dot(const Shape& a, const Shape& b) {
  int sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return static_cast<float>(sum);
}

}  // namespace

ShapeVote::Voter ShapeVote::voter_of(const BeatDescription& beat,
                                     const Probabilities& probabilities) {
  const float log_odds = rows::log((probabilities[kV] + 1e-4f) / (1 - probabilities[kV] + 1e-4f));
  return {beat.qrs, 1 / std::sqrt(dot(beat.qrs, beat.qrs) + 1), beat.log_size,
          std::clamp(log_odds, -kLoudestVote, kLoudestVote)};
}

void ShapeVote::admit(const BeatDescription& beat, const Probabilities& probabilities) {
  voters_[admitted_++ % kVoters] = voter_of(beat, probabilities);
}

ShapeVote::Probabilities ShapeVote::revise(const BeatDescription& beat,
                                           Probabilities probabilities) const {
  const float before = probabilities[kV];
  if (before < kDoubt || before > 1 - kDoubt) return probabilities;
  const Voter own = voter_of(beat, probabilities);
  float pull = 0, weights = 1;
  for (std::size_t i = 0; i < std::min<std::uint64_t>(admitted_, kVoters); ++i) {
    const Voter& other = voters_[i];
    const float growth = own.log_size - other.log_size;
    const float likeness = dot(own.qrs, other.qrs) * own.inverse_norm * other.inverse_norm;
    const float weight = rows::falloff(1 - likeness + 0.2f * growth * growth, kSameShape);
    pull += weight * (other.log_odds - own.log_odds);
    weights += weight;
  }
  probabilities[kV] *= std::exp(kSway * pull / weights);
  float total = 0;
  for (float probability : probabilities) total += probability;
  for (float& probability : probabilities) probability /= total;
  return probabilities;
}

}  // namespace ecgcore
