// Conversions between NumPy arrays and the core's types.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <span>
#include <utility>
#include <vector>

#include "ecgcore/error.hpp"
#include "ecgcore/signal.hpp"

namespace py = pybind11;

namespace ecgcore::bindings {

/// For small arguments (taps, R peaks), which are copied if they are of another type or layout.
template <class T>
using Contiguous = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::span<const T> span_of(const Contiguous<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

inline SampleType sample_type(const py::array& array) {
  if (array.dtype().equal(py::dtype::of<double>())) return SampleType::kFloat64;
  if (array.dtype().equal(py::dtype::of<float>())) return SampleType::kFloat32;
  if (array.dtype().equal(py::dtype::of<std::int16_t>())) return SampleType::kInt16;
  throw InputError("samples must be float32, float64 or int16");
}

/// A one-dimensional array, in place.
inline SignalView signal_of(const py::array& array) {
  if (array.ndim() != 1) throw InputError("the signal must be one-dimensional");
  return {array.data(), array.shape(0), array.strides(0), sample_type(array)};
}

/// The rows of a two-dimensional array, in place.
inline std::vector<SignalView> rows_of(const py::array& array) {
  if (array.ndim() != 2) throw InputError("the batch must be two-dimensional");
  const SampleType type = sample_type(array);
  std::vector<SignalView> rows;
  rows.reserve(array.shape(0));
  for (py::ssize_t i = 0; i < array.shape(0); ++i) {
    rows.emplace_back(static_cast<const char*>(array.data()) + i * array.strides(0), array.shape(1),
                      array.strides(1), type);
  }
  return rows;
}

/// Hands a vector's memory to NumPy. The shape is one-dimensional unless given.
template <class T>
py::array_t<T> to_array(std::vector<T>&& values, std::vector<py::ssize_t> shape = {}) {
  if (shape.empty()) shape = {std::ssize(values)};
  auto* owner = new std::vector<T>(std::move(values));
  py::capsule release(owner, [](void* p) { delete static_cast<std::vector<T>*>(p); });
  return py::array_t<T>(std::move(shape), owner->data(), release);
}

inline std::span<const std::byte> bytes_of(const py::bytes& bytes) {
  return std::as_bytes(std::span(static_cast<std::string_view>(bytes)));
}

inline py::bytes to_bytes(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

template <class Work>
auto without_gil(Work work) {
  py::gil_scoped_release released;
  return work();
}

}  // namespace ecgcore::bindings
