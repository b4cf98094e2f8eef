#include <pybind11/pybind11.h>

namespace ecgcore::bindings {

void bind_io(pybind11::module_) {}

}  // namespace ecgcore::bindings
