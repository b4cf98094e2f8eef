#include "rhythm_results.hpp"

namespace ecgcore::bindings {

void bind_rhythm(py::module_ module) {
  module.def("summary_keys", [] { return py::tuple(summary_dict({})); });
}

}  // namespace ecgcore::bindings
