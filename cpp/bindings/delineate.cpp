#include "ecgcore/delineate.hpp"

#include "beat_columns.hpp"
#include "delineate/delineator.hpp"

namespace ecgcore::bindings {
namespace {

py::dict table(SignalView, double fs, std::span<const std::int64_t> r, std::span<const Waves> waves,
               std::string_view qtc) {
  std::vector<Beat> beats(r.size());
  for (std::size_t i = 0; i < r.size(); ++i) beats[i] = {.r = r[i], .waves = waves[i]};
  mark_gaps(beats, {});
  return beat_columns(beats, fs, {.qtc = qtc_formula(qtc)});
}

py::dict delineate_columns(const py::array& x, double fs, const Contiguous<std::int64_t>& r,
                           std::string_view qtc) {
  const SignalView signal = signal_of(x);
  const auto peaks = span_of(r);
  return table(signal, fs, peaks, without_gil([&] { return delineate(signal, fs, peaks); }), qtc);
}

py::dict columns_of_marks(const py::array& x, double fs, const Contiguous<std::int64_t>& r,
                          const Contiguous<double>& marks, std::string_view qtc) {
  if (marks.ndim() != 2 || marks.shape(0) != r.size() || marks.shape(1) != 8) {
    throw InputError("marks must have a row of eight for each R peak");
  }
  std::vector<Waves> waves(r.size());
  const double* m = marks.data();
  for (Waves& row : waves) {
    row = {m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7]};
    m += 8;
  }
  return table(signal_of(x), fs, span_of(r), waves, qtc);
}

py::dict delineate_with(const WaveModel& model, const py::array& x, double fs,
                        const Contiguous<std::int64_t>& r) {
  const SignalView signal = signal_of(x);
  const auto peaks = span_of(r);
  const auto waves = without_gil([&] { return delineate(signal, fs, peaks, model); });
  return table(signal, fs, peaks, waves, "fridericia");
}

py::tuple rows_for_next_stage(const WaveModel& model, const py::array& x, double fs,
                              const Contiguous<std::int64_t>& r) {
  const SignalView signal = signal_of(x);
  TrainingRows rows = without_gil([&] { return training_rows(signal, fs, span_of(r), model); });
  const int inputs = kStageLayouts[model.stages()].inputs();
  return py::make_tuple(to_array(std::move(rows.inputs), {r.size(), inputs}),
                        to_array(std::move(rows.anchors)));
}

}  // namespace

void bind_delineate(py::module_ module) {
  module.def("delineate", delineate_columns);
  module.def("columns_of_marks", columns_of_marks);

  module.attr("REVISION") = WaveModel::kRevision;
  module.attr("HEAT_BINS") = simd::kHeatBins;
  module.attr("TICK_S") = kTick / kTraceRate;
  py::class_<WaveModel>(module, "WaveModel")
      .def(py::init([](const py::bytes& bytes) { return WaveModel(bytes_of(bytes)); }))
      .def("delineate", delineate_with)
      .def("training_rows", rows_for_next_stage);
}

}  // namespace ecgcore::bindings
