// Arrays, functions and the lock of the interpreter. Arrays come as buffers, so that no version of
// NumPy is compiled in.
#pragma once

#include "base/stopwatch.h"
#include "calls.h"

#include <pybind11/complex.h>
#include <pybind11/stl.h>

namespace resolvent::python {

namespace py = pybind11;

/// A view of an array in C's order, which the caller keeps alive. Its last axis runs down a column.
template <typename Entry>
Eigen::Map<Matrix<Entry>> table_of(const py::buffer &array) {
  const py::buffer_info info = array.request();
  const bool is_compact = PyBuffer_IsContiguous(info.view(), 'C') != 0;
  require(is_compact && info.format == py::format_descriptor<Entry>::format() && info.ndim <= 2,
          "the engine was given an array of the wrong kind");
  return {static_cast<Entry *>(info.ptr), info.shape.back(), info.ndim == 2 ? info.shape[0] : 1};
}

inline std::vector<double> list_of(const py::buffer &array) {
  const Table<double> table = table_of<double>(array);
  return {table.data(), table.data() + table.size()};
}

/// From SciPy's CSR format, with sorted indices of 32 bits.
inline LocalMatrix matrix_of(const py::object &csr) {
  const auto [rows, columns] = csr.attr("shape").cast<std::pair<Index, Index>>();
  const Table<double> values = table_of<double>(csr.attr("data"));
  return Eigen::Map<const LocalMatrix>(rows, columns, values.size(),
                                       table_of<int>(csr.attr("indptr")).data(),
                                       table_of<int>(csr.attr("indices")).data(), values.data());
}

template <typename Entries>
py::bytes bytes_of(const Entries &entries) {
  return {reinterpret_cast<const char *>(entries.data()), entries.size() * sizeof(entries[0])};
}

/// An object that may be copied and dropped without the interpreter's lock.
inline std::shared_ptr<py::object> shared(py::object object) {
  return {new py::object(std::move(object)), [](py::object *held) {
            const py::gil_scoped_acquire lock;
            delete held;
          }};
}

/// Runs Python's handlers of signals, and `progress` unless it is None, some times a second.
inline Poll poll_with(const py::object &progress) {
  constexpr double interval = 0.05;
  return [&progress, since = std::make_shared<Stopwatch>()](double part) {
    if (since->seconds() < interval)
      return;
    const py::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0)
      throw py::error_already_set();
    if (!progress.is_none())
      progress(part);
    *since = {};
  };
}

} // namespace resolvent::python
