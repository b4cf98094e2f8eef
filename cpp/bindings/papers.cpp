#include <pybind11/stl.h>

#include "arrays.hpp"
#include "ecgcore/pan_tompkins.hpp"
#include "ecgcore/paper_waves.hpp"
#include "ecgcore/terma.hpp"

namespace ecgcore::bindings {
namespace {

using PeakArray = Contiguous<std::int64_t>;

// Calls method(signal, arguments...) without the GIL.
template <class Method, class... Arguments>
auto run(Method method, const py::array& x, Arguments... arguments) {
  const SignalView signal = signal_of(x);
  return without_gil([&] { return method(signal, arguments...); });
}

py::array_t<double> wave_rows(const std::vector<Waves>& waves) {
  std::vector<double> marks;
  for (const Waves& w : waves) {
    marks.insert(marks.end(), {w.p_onset, w.p_peak, w.p_offset, w.qrs_onset, w.qrs_offset,
                               w.t_onset, w.t_peak, w.t_offset});
  }
  return to_array(std::move(marks), {std::ssize(waves), 8});
}

}  // namespace

void bind_papers(py::module_ module) {
  using namespace papers;

  module.def("terma_blocks", [](const py::array& y, double fs, double event_s, double cycle_s,
                                double beta, bool local_offset) {
    std::vector<std::int64_t> bounds;
    for (SampleRange block :
         run(terma_blocks, y, fs, BlockRule{event_s, cycle_s, beta, local_offset})) {
      bounds.insert(bounds.end(), {block.begin, block.end});
    }
    const py::ssize_t count = std::ssize(bounds) / 2;
    return to_array(std::move(bounds), {count, 2});
  });
  module.def("terma", [](const py::array& x, double fs, std::uint8_t front_end, double frft_order,
                         double beta, bool local_offset, double refractory_s, bool refine) {
    const TermaOptions options{FrontEnd{front_end},
                               frft_order,
                               {.beta = beta, .local_offset = local_offset},
                               refractory_s,
                               refine};
    return to_array(run(terma, x, fs, options));
  });
  module.def("kmeans_threshold", [](const Contiguous<double>& values) {
    const auto view = span_of(values);
    return without_gil([&] { return kmeans_threshold({view.begin(), view.end()}); });
  });
  module.def("lmmd", [](const py::array& x, std::optional<double> threshold) {
    Extrema extrema = run(lmmd, x, threshold);
    return py::make_tuple(to_array(std::move(extrema.maxima)), to_array(std::move(extrema.minima)));
  });
  module.def("pan_tompkins_lmmd", [](const py::array& x, double fs, bool search_back,
                                     bool reject_t_waves) {
    return to_array(run(pan_tompkins_lmmd, x, fs, PanTompkinsOptions{search_back, reject_t_waves}));
  });
  module.def("aziz_waves", [](const py::array& x, double fs, const PeakArray& r, bool with_frft) {
    return wave_rows(run(aziz_waves, x, fs, span_of(r), with_frft));
  });
  module.def("mastoi_waves", [](const py::array& x, double fs, const PeakArray& r) {
    return wave_rows(run(mastoi_waves, x, fs, span_of(r)));
  });
  module.def("dehghany_waves", [](const py::array& x, double fs, const PeakArray& r) {
    return wave_rows(run(dehghany_waves, x, fs, span_of(r)));
  });
}

}  // namespace ecgcore::bindings
