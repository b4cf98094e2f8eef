#include <pybind11/pybind11.h>

namespace ecgcore::bindings {

void bind_papers(pybind11::module_) {}

}  // namespace ecgcore::bindings
