#include "classify/atrial.hpp"

#include <algorithm>

namespace ecgcore {
namespace {

constexpr float kGrowth = 1 + 1.0f / 150;  // per beat
constexpr float kLogShortest = -1.3f;      // 0.27 s
constexpr float kBinWidth = 0.11f;

}  // namespace

void AtrialTemplates::Sums::add(const Sums& other, float weight) {
  rows::add(p, other.p, weight);
  rows::add(traits, other.traits, weight);
}

AtrialTemplates::Sums AtrialTemplates::sums_of(const Profile& beat) {
  return {beat.p,
          {1, beat.traits[Profile::kPSize], beat.traits[Profile::kPProbability],
           beat.traits[Profile::kPr]}};
}

float AtrialTemplates::place_of(const Profile& beat) {
  return std::clamp((beat.traits[Profile::kInterval] - kLogShortest) / kBinWidth, 0.0f,
                    kBins - 1.001f);
}

void AtrialTemplates::admit(const Profile& beat, float weight) {
  gain_ *= kGrowth;
  if (gain_ > 4) {
    for (Sums& bin : bins_) {
      Sums faded;
      if (bin.traits[0] > 0.01f) faded.add(bin, 1 / gain_);
      bin = faded;
    }
    gain_ = 1;
  }
  const float place = place_of(beat);
  const auto bin = static_cast<int>(place);
  const float fraction = place - static_cast<float>(bin);
  const Sums sums = sums_of(beat);
  bins_[bin].add(sums, weight * gain_ * (1 - fraction));
  bins_[bin + 1].add(sums, weight * gain_ * fraction);
}

void AtrialTemplates::write(const Profile& beat, FeatureWriter& out) const {
  const float place = place_of(beat);
  Sums alike, longer, shorter;
  float total = 1e-3f, excess = 0;
  for (int i = 0; i < kBins; ++i) {
    const Sums& bin = bins_[i];
    if (bin.traits[0] == 0) continue;
    const float offset = static_cast<float>(i) - place;
    const float apart = std::clamp(std::abs(offset) - 1.2f, 0.0f, 1.0f);
    total += bin.traits[0] / gain_;
    if (std::abs(offset) < 1.5f) alike.add(bin, std::min(1.5f - std::abs(offset), 1.0f) / gain_);
    if (apart > 0) (offset > 0 ? longer : shorter).add(bin, apart / gain_);
    if (offset > 0) excess += offset * kBinWidth * apart * bin.traits[0] / gain_;
  }
  const Sums own = sums_of(beat);
  alike.add(own, 0.1f);

  // Means are drawn towards "no evidence" while they rest on few beats.
  const auto trust = [](const Sums& sums) { return rows::squash(sums.traits[0], 1.5f); };
  const auto mean = [](const Sums& sums, int trait) {
    return sums.traits[trait] / (sums.traits[0] + 1e-6f);
  };
  out.start("atrial_same_rr");
  out("share", std::sqrt(alike.traits[0] / (total + 0.1f)));
  out("likeness", rows::cosine(beat.p, alike.p));
  out("p_probability", mean(alike, 2));
  for (const Sums* other : {&longer, &shorter}) {
    const float weight = trust(*other);
    out.start(other == &longer ? "atrial_longer_rr" : "atrial_shorter_rr");
    out("share", std::sqrt(other->traits[0] / total));
    out("contrast", weight * std::sqrt(std::abs(1 - rows::cosine(beat.p, other->p))));
    out("mean_contrast", weight * std::sqrt(std::abs(1 - rows::cosine(alike.p, other->p))));
    out("size_change", weight * rows::squash(mean(alike, 1) - mean(*other, 1), 0.5f));
    out("p_probability_change", weight * (mean(alike, 2) - mean(*other, 2)));
  }
  out.start("atrial_longer_rr");
  out("excess", rows::squash(excess / (longer.traits[0] + 0.5f), 0.5f));
}

}  // namespace ecgcore
