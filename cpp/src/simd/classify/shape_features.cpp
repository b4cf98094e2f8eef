// How a beat's shape compares with the usual one, and what is known of the beats like it.
#include "simd/classify/parts.hpp"

namespace ecgcore::simd::ECGCORE_TARGET {
namespace {

using enum Profile::Trait;

// The beats that look like a given one.
struct Peers {
  Peers(const ProfileColumns& own, const ShapeLibrary& shapes);

  Floats p[kPSize];
  Floats traits[kTraitCount];
  Floats weight{};
  Floats nearest_common = splat(2.0f);  // distance to the nearest cluster that is no rarity
};

Peers::Peers(const ProfileColumns& own, const ShapeLibrary& shapes) {
  Mixture mixture;
  for (int k = 0; k < ShapeLibrary::kCapacity; ++k) {
    if (shapes.weights[k] == 0) continue;
    const Floats distance =
        shape_distance(dot<kQrsSize>(own.qrs, shapes.means[k].qrs) * shapes.inverse_norms[k],
                       own.traits[kSize] - shapes.sizes[k]);
    if (shapes.weights[k] > 0.1f * shapes.total_weight) {
      nearest_common = min(nearest_common, distance);
    }
    Floats share = shapes.weights[k] * falloff(distance, kClusterRadius);
    share = where(share >= 0.02f, share);
    mixture.set(k, share);
    weight += share;
  }
  mixture.sum(shapes.means[0].p, kProfileFloats, kPSize, p);
  mixture.sum(shapes.means[0].traits, kProfileFloats, kTraitCount, traits);

  constexpr float kOwnWeight = 0.1f;  // for a beat whose cluster has been dropped
  weight += kOwnWeight;
  const Floats scale = 1.0f / weight;
  for (int i = 0; i < kPSize; ++i) p[i] = (p[i] + kOwnWeight * own.p[i]) * scale;
  for (int i = 0; i < kTraitCount; ++i)
    traits[i] = (traits[i] + kOwnWeight * own.traits[i]) * scale;
}

void write_qrs_contrast(const Floats* own, const float* usual, float inverse_norm,
                        FeatureWriter& out) {
  Floats shifted = splat(-1.0f);
  for (int shift = 0; shift <= 4; ++shift) shifted = max(shifted, dot<28>(own + 2, usual + shift));
  const Floats overlap = sqrt(dot<28>(own + 2, own + 2)) + 1e-6f;

  Floats product{}, squares{};
  float usual_squares = 0;
  for (int i = 1; i < kQrsSize; ++i) {
    const Floats slope = own[i] - own[i - 1];
    const float usual_slope = usual[i] - usual[i - 1];
    product += slope * usual_slope;
    squares += slope * slope;
    usual_squares += usual_slope * usual_slope;
  }
  const auto residue = [&](int first, int end) {
    Floats sum{};
    for (int i = first; i < end; ++i) {
      const Floats difference = own[i] - usual[i] * inverse_norm;
      sum += difference * difference;
    }
    return squash(sqrt(sum), 0.2f);
  };
  out("qrs", squash(contrast(dot<kQrsSize>(own, usual) * inverse_norm), 0.4f));
  out("qrs_shifted", squash(contrast(shifted * inverse_norm / overlap), 0.4f));
  out("qrs_slopes", contrast(cosine_from(product, squares * usual_squares)));
  out("qrs_start", residue(4, 12));
  out("qrs_end", residue(20, kQrsSize));
}

// A T wave that points away from its QRS marks a beat that began in the ventricles.
template <class T>
T discordance(const T* qrs, const T* t) {
  T qrs_area{}, t_area{};
  for (int i = 8; i < 20; ++i) qrs_area += qrs[i] - qrs[3];
  for (int i = 1; i < 11; ++i) t_area += t[i];
  return -squash(qrs_area * t_area, 3.0f);
}

void write_form(const Floats* traits, FeatureWriter& out) {
  out("t_size", traits[kSizeOfT]);
  out("slope", traits[kSlope]);
  out("spike", traits[kSpike]);
  out("width", traits[kWidth]);
  out("duration", traits[kDuration]);
  out("p_probability", traits[kPProbability]);
}

}  // namespace

void write_shape(BeatBatch beats, const ProfileColumns& own, const ShapeLibrary& shapes,
                 FeatureWriter& out) {
  const int cluster = usual_cluster(shapes);
  const Profile& usual = shapes.means[cluster];
  const auto gain = [&](Profile::Trait trait) { return own.traits[trait] - usual.traits[trait]; };
  const Floats own_discordance = discordance(own.qrs, own.t);

  out.start("shape");
  write_form(own.traits, out);
  out("core_width", own.traits[kCoreWidth]);
  out("discordance", own_discordance);
  out("hiss", column(beats, &BeatDescription::log_hiss));
  out("tremor", own.traits[kTremor]);
  out("drift", column(beats, &BeatDescription::log_drift));

  out.start("shape_change");
  write_qrs_contrast(own.qrs, usual.qrs, shapes.inverse_norms[cluster], out);
  out("t", contrast(cosine<kTSize>(own.t, usual.t)));
  out("size", squash(gain(kSize), 0.5f));
  out("t_size", squash(gain(kSizeOfT) + gain(kSize), 1.0f));
  out("slope", squash(gain(kSlope), 0.3f));
  out("width", squash(gain(kWidth), 0.4f));
  out("core_width", squash(gain(kCoreWidth), 0.4f));
  out("duration", squash(gain(kDuration), 0.4f));
  out("discordance", own_discordance - discordance(usual.qrs, usual.t));

  out.start("shape_usual");
  out("share", shapes.weights[cluster] / shapes.total_weight);
  out("beats", squash(shapes.total_weight, 20.0f));
  out("t_coherence", sqrt(dot<kTSize>(usual.t, usual.t)));
  out("p_coherence", sqrt(dot<kPSize>(usual.p, usual.p)));
  out("p_probability", usual.traits[kPProbability]);
  out("unsteadiness", usual.traits[kUnsteadiness]);

  const Peers peers(own, shapes);
  out.start("shape_peers");
  write_form(peers.traits, out);
  out("earliness", peers.traits[kEarliness]);
  out("pause", peers.traits[kPause]);
  out("unsteadiness", peers.traits[kUnsteadiness]);
  out("repeats", peers.traits[kRepeats]);
  out("share", sqrt(peers.weight / shapes.total_weight));
  out("beats", squash(peers.weight, 5.0f));
  out("nearest_common", squash(sqrt(peers.nearest_common), 0.4f));
  out("p_coherence", sqrt(dot<kPSize>(peers.p, peers.p)) * squash(peers.weight, 1.0f));
  out("p_likeness", cosine<kPSize>(peers.p, usual.p));

  out.start("atrial");
  out("size", own.traits[kSizeOfP]);
  out("size_change", squash(gain(kSizeOfP) + gain(kSize), 0.7f));
  out("contrast_to_usual", contrast(cosine<kPSize>(own.p, usual.p)));
  out("pr", own.traits[kPr]);
}

}  // namespace ecgcore::simd::ECGCORE_TARGET
