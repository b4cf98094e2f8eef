#include <pybind11/stl.h>

#include "arrays.hpp"
#include "output/rows.hpp"

namespace ecgcore::bindings {
namespace {

// Fewer take less time than handing the GIL to another thread and back.
constexpr py::ssize_t kRowsWorthReleasing = 128;

decltype(TextColumn::values) values_of(const py::array& array, py::ssize_t rows) {
  if (array.ndim() != 1 || array.shape(0) != rows || !(array.flags() & py::array::c_style)) {
    throw InputError("a column must be one-dimensional, contiguous and as long as the table");
  }
  const py::dtype type = array.dtype();
  const void* data = array.data();
  if (type.equal(py::dtype::of<double>())) return static_cast<const double*>(data);
  if (type.equal(py::dtype::of<float>())) return static_cast<const float*>(data);
  if (type.equal(py::dtype::of<std::int64_t>())) return static_cast<const std::int64_t*>(data);
  if (type.kind() == 'U') {
    return Words{static_cast<const char32_t*>(data), type.itemsize() / sizeof(char32_t)};
  }
  throw InputError("a column must be float64, float32, int64 or text");
}

py::bytes format_arrays(const std::vector<py::array>& arrays,
                        const std::vector<std::string>& before, const std::vector<int>& decimals,
                        std::string_view ending, std::string_view absent) {
  if (before.size() != arrays.size() || decimals.size() != arrays.size()) {
    throw InputError("each column needs its own leading text and number of decimals");
  }
  const py::ssize_t rows = arrays.empty() ? 0 : arrays[0].size();
  std::vector<TextColumn> columns;
  columns.reserve(arrays.size());
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    columns.push_back({before[i], values_of(arrays[i], rows), decimals[i]});
  }
  const auto format = [&] { return format_rows(columns, rows, ending, absent); };
  return rows < kRowsWorthReleasing ? format() : without_gil(format);
}

}  // namespace

void bind_output(py::module_ module) { module.def("format_rows", format_arrays); }

}  // namespace ecgcore::bindings
