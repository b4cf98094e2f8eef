#include <pybind11/pybind11.h>

namespace ecgcore::bindings {

void bind_rhythm(pybind11::module_) {}

}  // namespace ecgcore::bindings
