#include <pybind11/stl.h>

#include "ecgcore/analyze.hpp"
#include "ecgcore/strip.hpp"
#include "rhythm/fibrillation.hpp"
#include "rhythm/pieces.hpp"
#include "rhythm_results.hpp"

namespace ecgcore::bindings {
namespace {

py::object classify(const py::array& x, double fs, const std::optional<py::bytes>& model_bytes) {
  const SignalView signal = signal_of(x);
  std::optional<ModelFile> model;
  if (model_bytes) model.emplace(bytes_of(*model_bytes));
  const auto result = without_gil([&] {
    const Analysis found = analyze(signal, fs);
    return classify_strip(signal, fs, found.beats, found.episodes, model ? &*model : nullptr);
  });
  if (!result) return py::none();
  return py::make_tuple(result->probabilities, result->rate_bpm);
}

/// A row of features for each item.
template <class Item, class Projection>
py::array_t<float> matrix(const std::vector<Item>& items, Projection row_of) {
  using Row = std::remove_cvref_t<std::invoke_result_t<Projection, const Item&>>;
  py::array_t<float> result({items.size(), std::tuple_size_v<Row>});
  float* out = result.mutable_data();
  for (const Item& item : items) out = std::ranges::copy(std::invoke(row_of, item), out).out;
  return result;
}

py::array_t<float> strip_features(const py::array& x, double fs) {
  const SignalView signal = signal_of(x);
  const auto pieces = without_gil([&] {
    const Analysis found = analyze(signal, fs);
    return rhythm::pieces_of(signal, fs, found.beats, found.episodes);
  });
  return matrix(pieces, &rhythm::Piece::features);
}

py::array_t<float> window_features(const py::array& x, double fs) {
  const SignalView signal = signal_of(x);
  const auto windows = without_gil([&] {
    const Analysis found = analyze(signal, fs);
    const auto unusable = rhythm::ranges_of(EpisodeKind::kUnusable, found.episodes, fs);
    return rhythm::windows_of(found.beats, rhythm::pulses_of(found.beats, unusable, fs), fs);
  });
  return matrix(windows.cues, std::identity());
}

}  // namespace

void bind_rhythm(py::module_ module) {
  module.attr("FEATURE_REVISION") = rhythm::kFeatureRevision;
  module.attr("LEAST_QUALITY") = rhythm::kLeastQuality;
  module.attr("RATE_WINDOW") = rhythm::kRateWindow;
  module.def("summary_keys", [] { return py::tuple(summary_dict({})); });
  module.def("classify", classify);
  module.def("strip_features", strip_features);
  module.def("window_features", window_features);
}

}  // namespace ecgcore::bindings
