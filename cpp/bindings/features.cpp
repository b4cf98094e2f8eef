#include "ecgcore/features.hpp"

#include <pybind11/stl.h>

#include <cstring>

#include "arrays.hpp"
#include "ecgcore/beat_windows.hpp"
#include "ecgcore/morphology.hpp"
#include "ecgcore/paper_waves.hpp"

namespace ecgcore::bindings {
namespace {

using Peaks = Contiguous<std::int64_t>;
using Tolerance = std::optional<double>;

// Calls fill(out) without the GIL.
template <class Fill>
py::array_t<double> table(py::ssize_t rows, py::ssize_t columns, Fill fill) {
  py::array_t<double> result({rows, columns});
  double* out = result.mutable_data();
  without_gil([&] { fill(out); });
  return result;
}

template <class Feature, class... Options>
py::array_t<double> per_window(const py::array& x, int width, Feature feature, Options... options) {
  const std::vector<SignalView> rows = rows_of(x);
  return table(std::ssize(rows), width, [&](double* out) { feature(rows, options..., out); });
}

}  // namespace

void bind_features(py::module_ module) {
  module.def("ar", [](const py::array& x, int order, bool burg) {
    using enum features::ArMethod;
    return per_window(x, order, features::ar, order, burg ? kBurg : kYuleWalker);
  });
  module.def("moments", [](const py::array& x) {
    return per_window(x, features::kMomentCount, features::moments);
  });
  module.def("sample_entropy", [](const py::array& x, int order, Tolerance tolerance) {
    return per_window(x, 1, features::sample_entropy, order, tolerance);
  });
  module.def("approximate_entropy", [](const py::array& x, int order, Tolerance tolerance) {
    return per_window(x, 1, features::approximate_entropy, order, tolerance);
  });
  module.def("recurrence_entropy", [](const py::array& x, int order, int delay, Tolerance radius) {
    return per_window(x, 1, features::recurrence_entropy, order, delay, radius);
  });
  module.def("beat_windows", [](const py::array& x, const Peaks& r, int before, int after) {
    const SignalView signal = signal_of(x);
    const auto peaks = span_of(r);
    return table(r.size(), py::ssize_t{before} + after,
                 [&](double* out) { features::beat_windows(signal, peaks, before, after, out); });
  });
  module.def("morphology", [](const py::array& x, double fs, const Peaks& r) {
    const SignalView signal = signal_of(x);
    const auto peaks = span_of(r);
    return table(r.size(), sizeof(features::Morphology) / sizeof(double), [&](double* out) {
      const auto waves = papers::dehghany_waves(signal, fs, peaks);
      const auto rows = features::morphology(signal, fs, peaks, waves);
      if (!rows.empty()) std::memcpy(out, rows.data(), rows.size() * sizeof rows[0]);
    });
  });
  module.def("mean_window", [](const py::array& x, const Peaks& r, int before, int after) {
    const SignalView signal = signal_of(x);
    const auto peaks = span_of(r);
    return to_array(
        without_gil([&] { return features::mean_window(signal, peaks, before, after); }));
  });
}

}  // namespace ecgcore::bindings
