#include "arrays.hpp"
#include "condition/conditioner.hpp"

namespace ecgcore::bindings {

void bind_detect(py::module_ module) {
  module.def("trace", [](const py::array& x, double fs) {
    const SignalView signal = signal_of(x);
    Conditioner conditioner(fs);
    without_gil([&] {
      conditioner.push(signal);
      conditioner.finish();
    });
    const Trace& trace = conditioner.trace();
    const auto size = static_cast<py::ssize_t>(signal.size / trace.step);
    return py::make_tuple(py::array_t<float>(size, trace.wide.at(0)),
                          py::array_t<float>(size, trace.smooth.at(0)));
  });
}

}  // namespace ecgcore::bindings
