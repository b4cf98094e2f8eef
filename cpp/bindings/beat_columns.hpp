// Beats as the NumPy columns of ecgcore.Beats.
#pragma once

#include <array>
#include <string_view>

#include "arrays.hpp"
#include "ecgcore/intervals.hpp"

namespace ecgcore::bindings {

struct ColumnOptions {
  QtcFormula qtc = QtcFormula::kFridericia;
  bool classified = false;      ///< Adds label, confidence and quality.
  std::int64_t previous_r = 0;  ///< Of the beat before the first, unless that follows a gap.
};

inline QtcFormula qtc_formula(std::string_view name) {
  if (name == "fridericia") return QtcFormula::kFridericia;
  if (name == "bazett") return QtcFormula::kBazett;
  throw InputError("qtc must be 'fridericia' or 'bazett'");
}

inline constexpr std::array kRealColumns = {
    "time_s",  "p_onset", "p_peak",   "p_offset", "qrs_onset", "qrs_offset",
    "t_onset", "t_peak",  "t_offset", "rr_ms",    "pr_ms",     "qrs_ms",
    "qt_ms",   "qtc_ms",  "rt_ms",    "p_ms",     "t_ms"};

struct Column {
  py::str name;
  py::dtype type;
};

/// In order. They are made once, since a stream's every push returns a table.
inline const std::vector<Column>& column_layout() {
  PYBIND11_CONSTINIT static py::gil_safe_call_once_and_store<std::vector<Column>> layout;
  const auto make = [] {
    const py::dtype real = py::dtype::of<double>();
    std::vector<Column> columns{{"r", py::dtype::of<std::int64_t>()}};
    for (const char* name : kRealColumns) columns.push_back({name, real});
    columns.insert(columns.end(),
                   {{"label", py::dtype("U1")}, {"confidence", real}, {"quality", real}});
    return columns;
  };
  return layout.call_once_and_store_result(make).get_stored();
}

inline py::dict beat_columns(std::span<const Beat> beats, double fs, ColumnOptions options = {}) {
  py::dict columns;
  auto next = column_layout().begin();
  const auto add_next = [&] {
    py::array column(next->type, std::ssize(beats));
    columns[next++->name] = column;
    return column.mutable_data();
  };

  auto* r = static_cast<std::int64_t*>(add_next());
  std::array<double*, kRealColumns.size()> reals;
  for (double*& column : reals) column = static_cast<double*>(add_next());
  for (std::size_t i = 0; i < beats.size(); ++i) {
    const Waves& w = beats[i].waves;
    const Intervals t = intervals(beats[i], i > 0 ? r[i - 1] : options.previous_r, fs, options.qtc);
    r[i] = beats[i].r;
    const double row[] = {r[i] / fs, w.p_onset, w.p_peak,   w.p_offset, w.qrs_onset, w.qrs_offset,
                          w.t_onset, w.t_peak,  w.t_offset, t.rr_ms,    t.pr_ms,     t.qrs_ms,
                          t.qt_ms,   t.qtc_ms,  t.rt_ms,    t.p_ms,     t.t_ms};
    static_assert(std::size(row) == kRealColumns.size());
    for (std::size_t k = 0; k < reals.size(); ++k) reals[k][i] = row[k];
  }

  if (options.classified) {
    auto* label = static_cast<char32_t*>(add_next());
    auto* confidence = static_cast<double*>(add_next());
    auto* quality = static_cast<double*>(add_next());
    for (std::size_t i = 0; i < beats.size(); ++i) {
      label[i] = U"NSVFQ"[static_cast<int>(beats[i].label)];
      confidence[i] = beats[i].confidence;
      quality[i] = beats[i].quality;
    }
  }
  return columns;
}

}  // namespace ecgcore::bindings
