#include "arrays.hpp"
#include "beat_columns.hpp"
#include "ecgcore/analyze.hpp"
#include "ecgcore/stream.hpp"
#include "rhythm_results.hpp"

namespace ecgcore::bindings {
namespace {

using Model = std::shared_ptr<BeatModel>;

py::tuple to_python(const Analysis& analysis, double fs, QtcFormula qtc) {
  return py::make_tuple(beat_columns(analysis.beats, fs, {.qtc = qtc, .classified = true}),
                        episode_rows(analysis.episodes), summary_dict(analysis.summary));
}

py::tuple to_python(const NewBeats& found, double fs, std::string_view qtc) {
  return beat_columns(
      found.beats, fs,
      {.qtc = qtc_formula(qtc), .classified = true, .previous_r = found.previous_r});
}

template <class Stream>
py::class_<Stream> bind_stream(py::module_& module, const char* name) {
  return py::class_<Stream>(module, name)
      .def_property_readonly("fs", &Stream::fs)
      .def("save",
           [](const Stream& self) { return to_bytes(without_gil([&] { return self.save(); })); });
}

}  // namespace

void bind_engine(py::module_ module) {
  module.def("analyze", [](const py::iterable& blocks, std::int64_t samples, double fs, Model model,
                           std::string_view qtc) {
    const AnalysisOptions options{std::move(model), qtc_formula(qtc)};
    Analyzer analyzer(fs, options);
    analyzer.reserve(samples);
    for (py::handle block : blocks) {
      const auto array = block.cast<py::array>();
      const SignalView piece = signal_of(array);
      without_gil([&] { analyzer.push(piece); });
    }
    return to_python(without_gil([&] { return analyzer.finish(); }), fs, options.qtc);
  });

  module.def("analyze_at", [](const py::array& x, const Contiguous<std::int64_t>& r, double fs,
                              Model model, std::string_view qtc) {
    const AnalysisOptions options{std::move(model), qtc_formula(qtc)};
    const SignalView signal = signal_of(x);
    return to_python(without_gil([&] { return analyze_at(signal, fs, span_of(r), options); }), fs,
                     options.qtc);
  });

  bind_stream<StreamDetector>(module, "StreamDetector")
      .def(py::init([](const py::bytes& saved) { return StreamDetector(bytes_of(saved)); }))
      .def(py::init<double>())
      .def("push",
           [](StreamDetector& self, const py::array& x) {
             const SignalView chunk = signal_of(x);
             return to_array(without_gil([&] { return self.push(chunk); }));
           })
      .def("flush", [](StreamDetector& self) {
        return to_array(without_gil([&] { return self.flush(); }));
      });

  bind_stream<StreamAnalyzer>(module, "StreamAnalyzer")
      .def(py::init([](const py::bytes& saved, Model model) {
        return StreamAnalyzer(bytes_of(saved), std::move(model));
      }))
      .def(py::init<double, Model>())
      .def("push",
           [](StreamAnalyzer& self, const py::array& x, std::string_view qtc) {
             const SignalView chunk = signal_of(x);
             return to_python(without_gil([&] { return self.push(chunk); }), self.fs(), qtc);
           })
      .def("flush", [](StreamAnalyzer& self, std::string_view qtc) {
        return to_python(without_gil([&] { return self.flush(); }), self.fs(), qtc);
      });
}

}  // namespace ecgcore::bindings
