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

inline py::dict beat_columns(std::span<const Beat> beats, double fs, ColumnOptions options = {}) {
  static constexpr std::array kRealColumns = {
      "time_s",  "p_onset", "p_peak",   "p_offset", "qrs_onset", "qrs_offset",
      "t_onset", "t_peak",  "t_offset", "rr_ms",    "pr_ms",     "qrs_ms",
      "qt_ms",   "qtc_ms",  "rt_ms",    "p_ms",     "t_ms"};
  py::dict columns;
  const auto add = [&](const char* name, const py::dtype& type) {
    py::array column(type, std::ssize(beats));
    columns[name] = column;
    return column.mutable_data();
  };

  auto* r = static_cast<std::int64_t*>(add("r", py::dtype::of<std::int64_t>()));
  const py::dtype real = py::dtype::of<double>();
  std::array<double*, kRealColumns.size()> reals;
  for (std::size_t k = 0; k < reals.size(); ++k) {
    reals[k] = static_cast<double*>(add(kRealColumns[k], real));
  }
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
    auto* label = static_cast<char32_t*>(add("label", py::dtype("U1")));
    auto* confidence = static_cast<double*>(add("confidence", real));
    auto* quality = static_cast<double*>(add("quality", real));
    for (std::size_t i = 0; i < beats.size(); ++i) {
      label[i] = U"NSVFQ"[static_cast<int>(beats[i].label)];
      confidence[i] = beats[i].confidence;
      quality[i] = beats[i].quality;
    }
  }
  return columns;
}

}  // namespace ecgcore::bindings
