#include "classify/context.hpp"

#include <algorithm>

namespace ecgcore {
namespace {

using rows::squash;
using enum Profile::Trait;

// In a recording, the shapes are learnt this many beats ahead of the one that is labelled.
constexpr std::size_t kShapeLead = 200;

// An unknown interval is taken to be like the one before.
float log_after(const Profile& profile, float seconds) {
  return seconds > 0 ? rows::log(std::min<float>(seconds, BeatSite::kLongestWait / kTraceRate))
                     : profile.traits[kInterval];
}

// The root spreads out small differences, which are the ones that are hard to judge.
float contrast(float cosine) { return std::sqrt(std::abs(1 - cosine)); }

template <std::size_t kSize>
rows::Row<kSize> slopes_of(const rows::Row<kSize>& row) {
  rows::Row<kSize> slopes{};
  for (std::size_t i = 1; i < kSize; ++i) slopes[i] = row[i] - row[i - 1];
  return slopes;
}

void write_qrs_contrast(const Profile& beat, const ShapeLibrary::Cluster& usual,
                        FeatureWriter& out) {
  const auto& qrs = usual.mean.qrs;
  float shifted = -1;
  for (int shift = 0; shift <= 4; ++shift) {
    shifted = std::max(shifted, rows::dot<28>(&beat.qrs[2], &qrs[shift]));
  }
  const float overlap = std::sqrt(rows::dot<28>(&beat.qrs[2], &beat.qrs[2])) + 1e-6f;
  auto residue = beat.qrs;
  rows::add(residue, qrs, -usual.inverse_norm);
  out("qrs", squash(contrast(rows::dot(beat.qrs, qrs) * usual.inverse_norm), 0.4f));
  out("qrs_shifted", squash(contrast(shifted * usual.inverse_norm / overlap), 0.4f));
  out("qrs_slopes", contrast(rows::cosine(slopes_of(beat.qrs), slopes_of(qrs))));
  out("qrs_start", squash(std::sqrt(rows::dot<8>(&residue[4], &residue[4])), 0.2f));
  out("qrs_end", squash(std::sqrt(rows::dot<12>(&residue[20], &residue[20])), 0.2f));
}

// A T wave that points away from its QRS marks a beat that began in the ventricles.
float discordance(const Profile& beat) {
  float area = 0, t = 0;
  for (int i = 8; i < 20; ++i) area += beat.qrs[i] - beat.qrs[3];
  for (int i = 1; i < 11; ++i) t += beat.t[i];
  return -squash(area * t, 3);
}

void write_form(const rows::Row<Profile::kTraitCount>& traits, FeatureWriter& out) {
  out("t_size", traits[Profile::kTSize]);
  out("slope", traits[kSlope]);
  out("spike", traits[kSpike]);
  out("width", traits[kWidth]);
  out("duration", traits[kDuration]);
  out("p_probability", traits[kPProbability]);
}

void write_habits(const rows::Row<Profile::kTraitCount>& traits, FeatureWriter& out) {
  out("earliness", traits[kEarliness]);
  out("pause", traits[kPause]);
  out("unsteadiness", traits[kUnsteadiness]);
  out("repeats", traits[kRepeats]);
}

}  // namespace

void BeatContext::follow(const Profile& profile, const BeatDescription& beat) {
  atrial_.admit(profile, history_.admit(profile, beat, shapes_.usual()));
}

void BeatContext::push(const BeatDescription& beat, FeatureWriter& out) {
  const Profile profile(beat);
  shapes_.admit(profile, beat);
  follow(profile, beat);
  write_shape(profile, beat, out);
  history_.write_past(0, log_after(profile, beat.after), out);
}

void BeatContext::advance(std::span<const BeatDescription> beats, std::size_t index,
                          FeatureWriter& out) {
  const auto lead = [&](std::size_t count, auto take) {
    const std::size_t end = std::min(index + count + 1, beats.size());
    for (std::size_t i = index > 0 ? index + count : 0; i < end; ++i) take(beats[i]);
    return static_cast<int>(end - index - 1);
  };
  lead(kShapeLead, [&](const BeatDescription& beat) { shapes_.admit(Profile(beat), beat); });
  const int later =
      lead(BeatHistory::kReach, [&](const BeatDescription& beat) { follow(Profile(beat), beat); });

  const Profile profile(beats[index]);
  const float after = log_after(profile, later > 0 ? beats[index + 1].before : 0);
  write_shape(profile, beats[index], out);
  history_.write_past(later, after, out);
  history_.write_future(later, after, out);
}

void BeatContext::write_shape(const Profile& profile, const BeatDescription& beat,
                              FeatureWriter& out) const {
  const ShapeLibrary::Cluster& usual = shapes_.usual();
  const ShapeLibrary::Peers peers = shapes_.peers(profile);
  const auto gain = [&](Profile::Trait trait) {
    return profile.traits[trait] - usual.mean.traits[trait];
  };

  out.start("shape");
  write_form(profile.traits, out);
  out("core_width", profile.traits[kCoreWidth]);
  out("discordance", discordance(profile));
  out("hiss", beat.log_hiss);
  out("tremor", beat.log_tremor);
  out("drift", beat.log_drift);

  out.start("shape_change");
  write_qrs_contrast(profile, usual, out);
  out("t", contrast(rows::cosine(profile.t, usual.mean.t)));
  out("size", squash(gain(kSize), 0.5f));
  out("t_size", squash(gain(Profile::kTSize) + gain(kSize), 1));
  out("slope", squash(gain(kSlope), 0.3f));
  out("width", squash(gain(kWidth), 0.4f));
  out("core_width", squash(gain(kCoreWidth), 0.4f));
  out("duration", squash(gain(kDuration), 0.4f));
  out("discordance", discordance(profile) - discordance(usual.mean));

  out.start("shape_usual");
  out("share", usual.weight / shapes_.total_weight());
  out("beats", squash(shapes_.total_weight(), 20));
  out("t_coherence", rows::norm(usual.mean.t));
  out("p_coherence", rows::norm(usual.mean.p));
  out("p_probability", usual.mean.traits[kPProbability]);
  out("unsteadiness", usual.mean.traits[kUnsteadiness]);

  out.start("shape_peers");
  write_form(peers.traits, out);
  write_habits(peers.traits, out);
  out("share", std::sqrt(peers.weight / shapes_.total_weight()));
  out("beats", squash(peers.weight, 5));
  out("nearest_common", squash(std::sqrt(peers.nearest_common), 0.4f));
  out("p_coherence", rows::norm(peers.p) * squash(peers.weight, 1));
  out("p_likeness", rows::cosine(peers.p, usual.mean.p));

  out.start("atrial");
  out("size", beat.log_p_size);
  out("size_change", squash(gain(Profile::kPSize) + gain(kSize), 0.7f));
  out("contrast_to_usual", contrast(rows::cosine(profile.p, usual.mean.p)));
  out("pr", beat.pr);
  atrial_.write(profile, out);
}

std::vector<std::string> beat_feature_names() {
  std::vector<std::string> names;
  std::array<float, 2 * kRecordingFeatureCount> values;
  FeatureWriter out(values.data(), &names);
  const BeatDescription beat;
  BeatContext().advance({&beat, 1}, 0, out);
  return names;
}

}  // namespace ecgcore
