"""What every function owes its caller, whatever it computes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ecgcore import InputError, dsp

CALLS = {
    "normalize": dsp.normalize,
    "fir": lambda x: dsp.fir(x, [1, 2, 3]),
    "notch": lambda x: dsp.notch(x, 360, 60),
    "bandpass": lambda x: dsp.bandpass(x, 360, 1, 40),
    "resample": lambda x: dsp.resample(x, 360, 250),
    "running_median": lambda x: dsp.running_median(x, 5),
    "wavedec": lambda x: np.concatenate(dsp.wavedec(x, 4)),
    "waverec": lambda x: dsp.waverec([x, x]),
    "wavelet_denoise": lambda x: dsp.wavelet_denoise(x, 360),
    "frft": lambda x: dsp.frft(x, 0.7),
    "frft_power": lambda x: dsp.frft_power(x, 0.01),
    "emd": dsp.emd,
    "emd_denoise": lambda x: dsp.emd_denoise(x, 360),
}
REFUSE_GAPS = ["notch", "bandpass", "running_median", "frft_power", "emd", "emd_denoise"]
X = np.random.default_rng(0).integers(-999, 999, 2501).astype(np.float64)
X.flags.writeable = False


def test_every_function_of_a_signal_is_covered():
    assert {*CALLS, "design_fir"} == set(dsp.__all__)


@pytest.mark.simd
@pytest.mark.parametrize("name", CALLS)
def test_type_and_layout_do_not_matter(name):
    forms = [
        X.astype(np.float32),
        X.astype(np.int16),
        X.astype(">i4"),
        X.tolist(),
        np.column_stack([X, -X])[:, 0],
        np.column_stack([X, X, X]).astype(np.int16)[:, 1],
        X[::-1].copy()[::-1],
        np.frombuffer(b"\0" + X.tobytes(), offset=1),
    ]
    expected = CALLS[name](X)
    for form in forms:
        before = np.array(form)
        assert_allclose(CALLS[name](form), expected, atol=1e-9)
        assert np.array_equal(form, before)


@pytest.mark.parametrize("name", CALLS)
def test_empty_gives_empty(name):
    assert CALLS[name]([]).size == 0


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("x", [3.0, None, "ecg", ["a", "b"], [[1, 2], [3]]])
def test_what_is_not_a_signal_is_refused(name, x):
    with pytest.raises(InputError):
        CALLS[name](x)


@pytest.mark.parametrize("name", REFUSE_GAPS)
@pytest.mark.parametrize(("index", "value"), [(0, np.nan), (1234, np.inf), (2500, -np.inf)])
def test_a_gap_that_would_spoil_the_result_is_named(name, index, value):
    x = X.copy()
    x[index] = value
    with pytest.raises(InputError, match=rf"x\[{index}\] is {value}.*fill the gap"):
        CALLS[name](x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dsp.notch(np.ones((99, 2)), 360, 60), "one lead is needed"),
        (lambda: dsp.notch(X, 100, 60), "holds only 0 to 50 Hz"),
        (lambda: dsp.notch(X, 0, 60), "fs is 0"),
        (lambda: dsp.notch(X, "360", 60), "fs is '360'"),
        (lambda: dsp.notch(X, 360, 60, q=0.1), "choose q above"),
        (lambda: dsp.bandpass(X, 360, 40, 1), "low < high"),
        (lambda: dsp.bandpass(X, 360, 1, 180), "which is 180 Hz"),
        (lambda: dsp.bandpass(X, 360, 1, 40, order=99), "order is 99"),
        (lambda: dsp.bandpass(X, 360, 1, 40, order=2.5), "whole number"),
        (lambda: dsp.design_fir(360, 1, None, length=100), "length of 101"),
        (lambda: dsp.design_fir(360, None, 200), "which is 180 Hz"),
        (lambda: dsp.fir(X, []), "taps is empty"),
        (lambda: dsp.resample(X, 360, 0), "above 0"),
        (lambda: dsp.resample(X, 1e-3, 1e3), "within a factor"),
        (lambda: dsp.running_median(X, 4), "odd number"),
        (lambda: dsp.wavedec(X, -1), "level is -1"),
        (lambda: dsp.wavedec(X, 10**6), "level is 1000000"),
        (lambda: dsp.waverec([]), "list that wavedec returns"),
        (lambda: dsp.waverec(dsp.wavedec(X, 3)[::-1]), "does not fit"),
        (lambda: dsp.waverec([X, None]), "a band of coeffs"),
        (lambda: dsp.waverec([X, [X, X]]), "differ only in their last axis"),
        (lambda: dsp.wavelet_denoise(X, 360, low=20), "below high"),
        (lambda: dsp.wavelet_denoise(X, 360, low=0), "above 0"),
        (lambda: dsp.frft(X, np.nan), "order is nan"),
        (lambda: dsp.frft_power(X, 1), "order is 1"),
        (lambda: dsp.frft_power(X, 0.01, window=8), "window is 8"),
        (lambda: dsp.frft_power(1e30 * X, 0.01), "scale it down"),
        (lambda: dsp.emd(X, -1), "max_imfs is -1"),
        (lambda: dsp.emd(X, tolerance=5), "share of a mode's energy"),
        (lambda: dsp.emd_denoise(X, 1 / 360), "not the time between samples"),
    ],
)
def test_bad_arguments_are_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
