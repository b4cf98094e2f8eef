#include "classify/shapes.hpp"

#include <algorithm>

namespace ecgcore {
namespace {

constexpr float kMemory = 1 - 1.0f / 600;  // per beat
constexpr float kForgotten = 0.3f;
constexpr float kFastestDrift = 1.0f / 200;
constexpr float kClusterRadius = 0.07f;

template <std::size_t kSize>
rows::Row<kSize> unit_row(const std::array<std::int8_t, kSize>& shape) {
  int energy = 0;
  for (int value : shape) energy += value * value;
  const float factor = 1 / (std::sqrt(static_cast<float>(energy)) + 1e-3f);
  rows::Row<kSize> row;
  for (std::size_t i = 0; i < kSize; ++i) row[i] = factor * static_cast<float>(shape[i]);
  return row;
}

float log_width(float seconds) { return rows::log(seconds + 0.01f); }

}  // namespace

Profile::Profile(const BeatDescription& beat)
    : qrs(unit_row(beat.qrs)), t(unit_row(beat.t)), p(unit_row(beat.p)) {
  const float interval = beat.before > 0 ? beat.before : beat.after > 0 ? beat.after : 1;
  traits = {beat.log_size,
            beat.log_t_size,
            beat.log_p_size,
            beat.log_slope,
            beat.log_tremor,
            beat.log_spike,
            log_width(beat.width),
            log_width(beat.core_width),
            log_width(beat.qrs_duration > 0 ? beat.qrs_duration : beat.width),
            beat.p_probability,
            beat.pr,
            rows::log(std::min(interval, 4.0f))};
}

void Profile::blend(const Profile& other, float rate) {
  rows::blend(qrs, other.qrs, rate);
  rows::blend(t, other.t, rate);
  rows::blend(p, other.p, rate);
  rows::blend(traits, other.traits, rate);
}

float ShapeLibrary::Cluster::distance(const Profile& beat) const {
  const float growth = beat.traits[Profile::kSize] - mean.traits[Profile::kSize];
  return std::abs(1 - rows::dot(beat.qrs, mean.qrs) * inverse_norm) +
         0.2f * std::min(growth * growth, 2.0f);
}

void ShapeLibrary::admit(Profile beat, const BeatDescription& description) {
  std::uint32_t nearest = 0, lightest = 0;
  float least = INFINITY;
  for (std::uint32_t i = 0; i < kCapacity; ++i) {
    Cluster& cluster = clusters_[i];
    cluster.weight = cluster.weight > kForgotten ? cluster.weight * kMemory : 0;
    if (cluster.weight < clusters_[lightest].weight) lightest = i;
    if (cluster.weight == 0) continue;
    // Heavy clusters pull harder, so that those which have grown alike do not both live on.
    const float distance = cluster.distance(beat) + 0.02f / (1 + 0.05f * cluster.weight);
    if (distance < least) least = distance, nearest = i;
  }
  if (least > kClusterRadius + 0.02f) {
    nearest = lightest;
    clusters_[nearest].weight = 0;
  }

  const float interval = beat.traits[Profile::kInterval];
  if (total_weight_ == 0) recent_interval_ = last_interval_ = interval;
  const float pause = description.after > 0 ? rows::log(description.after) - interval : 0;
  beat.traits[Profile::kEarliness] = rows::squash(recent_interval_ - interval, 0.3f);
  beat.traits[Profile::kPause] = rows::squash(pause, 0.3f);
  beat.traits[Profile::kUnsteadiness] = rows::squash(std::abs(interval - last_interval_), 0.1f);
  beat.traits[Profile::kRepeats] = nearest == last_;
  total_weight_ = total_weight_ * kMemory + 1;
  recent_interval_ += (interval - recent_interval_) / std::min(total_weight_, 8.0f);
  last_interval_ = interval;
  last_ = nearest;

  Cluster& cluster = clusters_[nearest];
  cluster.weight += 1;
  cluster.mean.blend(beat, std::max(1 / cluster.weight, kFastestDrift));
  cluster.inverse_norm = 1 / (rows::norm(cluster.mean.qrs) + 1e-6f);
  choose_usual();
}

void ShapeLibrary::choose_usual() {
  float best = -INFINITY;
  for (std::uint32_t i = 0; i < kCapacity; ++i) {
    const Cluster& cluster = clusters_[i];
    if (cluster.weight < 0.04f * total_weight_) continue;
    const auto& traits = cluster.mean.traits;
    const float score =
        rows::log(cluster.weight) - traits[Profile::kWidth] - traits[Profile::kDuration] +
        traits[Profile::kSlope] + 1.5f * traits[Profile::kPProbability] -
        2 * std::max(traits[Profile::kEarliness], 0.0f) - std::max(traits[Profile::kPause], 0.0f);
    if (score > best) best = score, usual_ = i;
  }
}

ShapeLibrary::Peers ShapeLibrary::peers(const Profile& beat) const {
  Peers peers;
  for (const Cluster& cluster : clusters_) {
    if (cluster.weight == 0) continue;
    const float distance = cluster.distance(beat);
    if (cluster.weight > 0.1f * total_weight_) {
      peers.nearest_common = std::min(peers.nearest_common, distance);
    }
    const float weight = cluster.weight * rows::falloff(distance, kClusterRadius);
    if (weight < 0.02f) continue;
    rows::add(peers.p, cluster.mean.p, weight);
    rows::add(peers.traits, cluster.mean.traits, weight);
    peers.weight += weight;
  }
  constexpr float kOwnWeight = 0.1f;  // for a beat whose cluster has been dropped
  rows::add(peers.p, beat.p, kOwnWeight);
  rows::add(peers.traits, beat.traits, kOwnWeight);
  peers.weight += kOwnWeight;
  rows::scale(peers.p, 1 / peers.weight);
  rows::scale(peers.traits, 1 / peers.weight);
  return peers;
}

}  // namespace ecgcore
