// Learning the AtrialTemplates, and comparing a beat's P wave with them.
#include "simd/classify/parts.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {
namespace {

using enum Profile::Trait;

constexpr int kBins = AtrialTemplates::kBins;
constexpr float kGrowth = 1 + 1.0f / 150;  // per beat
constexpr float kLogShortest = -1.3f;      // 0.27 s
constexpr float kBinWidth = 0.11f;

template <class T>
ECGCORE_INLINE T place_of(T log_interval) {
  return min(max((log_interval - kLogShortest) * (1 / kBinWidth), 0.0f), kBins - 1.001f);
}

void rescale(AtrialTemplates& atrial, float factor) {
  for (int bin = 0; bin < kBins; ++bin) {
    const float kept = atrial.weights[bin] > 0.01f ? factor : 0;
    for (float& value : atrial.p[bin]) value *= kept;
    for (float& value : atrial.traits[bin]) value *= kept;
    atrial.weights[bin] *= kept;
  }
}

// The templates of some of the bins, summed.
struct Sums {
  static constexpr int kTraits = 8;
  static_assert(kSizeOfP < kTraits && kPProbability < kTraits);

  template <class Share>
  Sums(const AtrialTemplates& atrial, Floats place, Share share_at) {
    const float per_gain = 1 / (1 + atrial.excess_gain);
    Mixture mixture;
    for (int bin = 0; bin < kBins; ++bin) {
      if (atrial.weights[bin] == 0) continue;
      const Floats offset = static_cast<float>(bin) - place;
      const Floats share = clamp(share_at(offset), 0, 1) * per_gain;
      mixture.set(bin, share);
      weight += share * atrial.weights[bin];
      moment += share * atrial.weights[bin] * offset;
    }
    mixture.sum(atrial.p[0], kPaddedPSize, kPSize, p);
    mixture.sum(atrial.traits[0], kTraitCount, kTraits, traits);
  }

  void add(const ProfileColumns& beats, float share) {
    for (int i = 0; i < kPSize; ++i) p[i] += share * beats.p[i];
    for (int i = 0; i < kTraits; ++i) traits[i] += share * beats.traits[i];
    weight += share;
  }

  Floats mean(Profile::Trait trait) const { return traits[trait] / (weight + 1e-6f); }

  Floats p[kPSize];
  Floats traits[kTraits];
  Floats weight{}, moment{};
};

void write_other(const Floats* p, const Sums& alike, const Sums& other, float total,
                 FeatureWriter& out) {
  // Means are drawn towards "no evidence" while they rest on few beats.
  const Floats trust = squash(other.weight, 1.5f);
  out("share", sqrt(other.weight / total));
  out("contrast", trust * contrast(cosine<kPSize>(p, other.p)));
  out("mean_contrast", trust * contrast(cosine<kPSize>(alike.p, other.p)));
  out("size_change", trust * squash(alike.mean(kSizeOfP) - other.mean(kSizeOfP), 0.5f));
  out("p_probability_change", trust * (alike.mean(kPProbability) - other.mean(kPProbability)));
}

}  // namespace

void learn_atrial(const Profile& beat, float weight, AtrialTemplates& atrial) {
  float gain = (1 + atrial.excess_gain) * kGrowth;
  if (gain > 4) {
    rescale(atrial, 1 / gain);
    gain = 1;
  }
  atrial.excess_gain = gain - 1;
  const auto add = [&](int bin, float share) {
    add_row<kPaddedPSize>(atrial.p[bin], beat.p, share);
    add_row<kTraitCount>(atrial.traits[bin], beat.traits, share);
    atrial.weights[bin] += share;
  };
  const float place = place_of(beat.traits[kInterval]);
  const int bin = static_cast<int>(place);
  const float fraction = place - static_cast<float>(bin);
  add(bin, weight * gain * (1 - fraction));
  add(bin + 1, weight * gain * fraction);
}

void write_atrial(const ProfileColumns& own, const AtrialTemplates& atrial, FeatureWriter& out) {
  const Floats place = place_of(own.traits[kInterval]);
  Sums alike(atrial, place, [](Floats offset) { return 1.5f - abs(offset); });
  const Sums longer(atrial, place, [](Floats offset) { return offset - 1.2f; });
  const Sums shorter(atrial, place, [](Floats offset) { return -offset - 1.2f; });
  alike.add(own, 0.1f);
  float total = 0;
  for (float weight : atrial.weights) total += weight;
  total = total / (1 + atrial.excess_gain) + 1e-3f;

  out.start("atrial_same_rr");
  out("share", sqrt(alike.weight / (total + 0.1f)));
  out("likeness", cosine<kPSize>(own.p, alike.p));
  out("p_probability", alike.mean(kPProbability));
  out.start("atrial_longer_rr");
  write_other(own.p, alike, longer, total, out);
  out.start("atrial_shorter_rr");
  write_other(own.p, alike, shorter, total, out);
  out.start("atrial_longer_rr");
  out("excess", squash(kBinWidth * longer.moment / (longer.weight + 0.5f), 0.5f));
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
