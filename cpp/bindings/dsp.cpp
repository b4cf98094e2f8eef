#include <pybind11/stl.h>

#include <complex>
#include <numeric>
#include <optional>

#include "arrays.hpp"
#include "ecgcore/emd.hpp"
#include "ecgcore/fir.hpp"
#include "ecgcore/frft.hpp"
#include "ecgcore/iir.hpp"
#include "ecgcore/median.hpp"
#include "ecgcore/normalize.hpp"
#include "ecgcore/resample.hpp"
#include "ecgcore/wavelet.hpp"

namespace ecgcore::bindings {
namespace {

// A new array that `fill(data)` fills without the GIL.
template <class T = double, class Fill>
py::array_t<T> filled(std::vector<py::ssize_t> shape, Fill fill) {
  py::array_t<T> out(std::move(shape));
  T* data = out.mutable_data();
  without_gil([&] { fill(data); });
  return out;
}

// Binds `filter(signal, arguments..., out)`, whose output is as long as its input.
template <class T, class... Arguments, class Filter>
void def_filter(py::module_& module, const char* name, Filter filter) {
  module.def(name, [filter](const py::array& samples, Arguments... arguments) {
    const SignalView x = signal_of(samples);
    return filled<T>({x.size}, [&](T* out) { filter(x, arguments..., out); });
  });
}

void bind_filters(py::module_& module) {
  def_filter<double>(module, "normalize", normalize);
  def_filter<double, std::int64_t>(module, "running_median", running_median);
  def_filter<double, const Contiguous<double>&>(
      module, "fir", [](SignalView x, const Contiguous<double>& taps, double* out) {
        filter_fir(x, span_of(taps), out);
      });
  def_filter<double, double, double, double>(
      module, "notch", [](SignalView x, double fs, double freq, double q, double* out) {
        const Biquad section = design_notch(fs, freq, q);
        filter_zero_phase(x, {&section, 1}, out);
      });
  def_filter<double, double, double, double, int>(
      module, "bandpass",
      [](SignalView x, double fs, double low, double high, int order, double* out) {
        filter_zero_phase(x, design_bandpass(fs, low, high, order), out);
      });
  module.def("design_fir", [](double fs, double low, double high, std::int64_t count) {
    return to_array(without_gil([&] { return design_fir(fs, low, high, count); }));
  });
  module.attr("MAX_RESAMPLE_FACTOR") = kMaxResampleFactor;
  module.def("resample", [](const py::array& samples, std::int64_t up, std::int64_t down) {
    const SignalView x = signal_of(samples);
    return filled({resampled_size(x.size, up, down)},
                  [&](double* out) { resample(x, up, down, out); });
  });
}

void bind_wavelets(py::module_& module) {
  module.def("wavelet_level", wavelet_level);
  def_filter<double, int, int>(module, "keep_wavelet_details", keep_wavelet_details);
  module.def("wavedec", [](const py::array& batch, int level) {
    const std::vector<SignalView> rows = rows_of(batch);
    const std::vector<std::int64_t> sizes = wavelet_band_sizes(batch.shape(1), level);
    const py::ssize_t total = std::reduce(sizes.begin(), sizes.end());
    const auto values = filled({std::ssize(rows) * total}, [&](double* out) {
      std::vector<double*> bands;
      for (const std::int64_t size : sizes) {
        bands.push_back(std::exchange(out, out + size * std::ssize(rows)));
      }
      for (const SignalView row : rows) {
        wavedec(row, bands);
        for (int band = 0; band <= level; ++band) bands[band] += sizes[band];
      }
    });
    return py::make_tuple(values, sizes);
  });
  module.def("waverec", [](const std::vector<py::array>& batches) {
    std::vector<std::vector<SignalView>> rows;
    std::vector<SignalView> bands;
    for (const py::array& batch : batches) {
      rows.push_back(rows_of(batch));
      bands.emplace_back().size = batch.shape(1);
      if (rows.back().size() != rows[0].size()) throw InputError("the bands differ in rows");
    }
    const std::int64_t size = waverec_size(bands);
    return filled({std::ssize(rows[0]), size}, [&](double* out) {
      for (std::size_t row = 0; row < rows[0].size(); ++row, out += size) {
        for (std::size_t band = 0; band < bands.size(); ++band) bands[band] = rows[band][row];
        waverec(bands, {out, out + size});
      }
    });
  });
}

void bind_frft(py::module_& module) {
  module.def("frft", [](const py::array& real, const std::optional<py::array>& imag, double order) {
    const std::vector<SignalView> re = rows_of(real);
    const std::vector<SignalView> im = imag ? rows_of(*imag) : std::vector<SignalView>();
    return filled<std::complex<double>>({real.shape(0), real.shape(1)},
                                        [&](auto* out) { frft(re, im, order, out); });
  });
  def_filter<float, double, std::int64_t>(module, "frft_power", frft_power);
}

void bind_emd(py::module_& module) {
  module.def("emd", [](const py::array& samples, int max_imfs, double tolerance) {
    const SignalView x = signal_of(samples);
    std::vector<double> rows = without_gil([&] { return emd(x, max_imfs, tolerance); });
    const py::ssize_t count = x.size > 0 ? std::ssize(rows) / x.size : 1;
    return to_array(std::move(rows), {count, x.size});
  });
  def_filter<double, double>(module, "emd_denoise", emd_denoise);
}

}  // namespace

void bind_dsp(pybind11::module_ module) {
  bind_filters(module);
  bind_wavelets(module);
  bind_frft(module);
  bind_emd(module);
}

}  // namespace ecgcore::bindings
