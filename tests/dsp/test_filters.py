import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, signal

from ecgcore import dsp
from ecgcore.reference import filters as twin

pytestmark = pytest.mark.simd

# Around the sizes of a vector, a tile and a block.
LENGTHS = [*range(1, 36), 127, 128, 129, 1023, 1024, 1025, 2047, 2048, 2049, 4101]


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(3, 1, size)


def test_normalize_spans_minus_one_to_one():
    for size in LENGTHS[1:]:
        x = noise(size)
        scaled = dsp.normalize(x)
        assert (scaled.min(), scaled.max()) == (-1, 1)
        assert_allclose(scaled, twin.normalize(x), atol=1e-15)


def test_normalize_passes_over_gaps_and_survives_flatness():
    nan, inf = np.nan, np.inf
    assert_array_equal(dsp.normalize([nan, 2, inf, 4, -inf, 3] * 3), [nan, -1, nan, 1, nan, 0] * 3)
    assert_array_equal(dsp.normalize([5, 5, nan]), [0, 0, nan])
    assert_array_equal(dsp.normalize([nan, nan]), [nan, nan])


@pytest.mark.parametrize(
    ("low", "high", "length"), [(None, 40, 101), (None, 40, 30), (0.5, None, 721), (5, 15, 64)]
)
def test_design_fir_equals_firwin(low, high, length):
    edges = [edge for edge in (low, high) if edge]
    expected = signal.firwin(length, edges, pass_zero=low is None, fs=360)
    assert_allclose(dsp.design_fir(360, low, high, length=length), expected, atol=1e-14)
    assert_allclose(twin.design_fir(360, low, high, length=length), expected, atol=1e-14)


@pytest.mark.parametrize("length", [1, 2, 7, 8, 25, 32, 33, 101, 1500])
def test_fir_equals_convolve(length):
    taps = noise(length, 1) / length
    for size in LENGTHS:
        x = noise(size)
        assert_allclose(dsp.fir(x, taps), np.convolve(x, taps, "same"), atol=1e-12)
    assert_allclose(dsp.fir(noise(200), taps), twin.fir(noise(200), taps), atol=1e-12)


def test_fir_spreads_nan_no_further_than_its_taps():
    x = noise(500)
    x[250] = np.nan
    assert_array_equal(np.flatnonzero(np.isnan(dsp.fir(x, np.ones(11)))), range(245, 256))


@pytest.mark.parametrize(("fs", "freq", "q"), [(360, 60, 30), (128, 50, 5), (8000, 50, 100)])
def test_notch_equals_filtfilt(fs, freq, q):
    b, a = signal.iirnotch(freq, q, fs)
    for size in LENGTHS:
        x = noise(size)
        expected = signal.filtfilt(b, a, x, padlen=min(9, size - 1))
        assert_allclose(dsp.notch(x, fs, freq, q), expected, atol=1e-10)
    assert_allclose(twin.notch(x, fs, freq, q), expected, atol=1e-10)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 9])
@pytest.mark.parametrize(("fs", "low", "high"), [(360, 8, 20), (360, 0.5, 40), (1000, 0.05, 150)])
def test_bandpass_equals_sosfiltfilt(fs, low, high, order):
    sections = signal.butter(order, [low, high], "bandpass", fs=fs, output="sos")
    for size in [1, 2, 9, 70, 4101]:
        x = noise(size)
        expected = signal.sosfiltfilt(sections, x, padlen=None if size > 60 else min(size - 1, 60))
        assert_allclose(dsp.bandpass(x, fs, low, high, order=order), expected, atol=1e-7)
    assert_allclose(twin.bandpass(x, fs, low, high, order=order), expected, atol=1e-7)


def test_a_filter_comes_to_rest_in_a_flat_stretch():
    x = np.zeros(40_000)
    x[0] = 1
    assert not dsp.bandpass(x, 360, 8, 20)[30_000:].any()


@pytest.mark.parametrize(("fs", "new_fs"), [(360, 128), (128, 360), (500, 250), (257.5, 100)])
def test_resample_equals_its_twin(fs, new_fs):
    for size in [1, 2, 3, 50, 2100]:
        x = noise(size)
        assert_allclose(dsp.resample(x, fs, new_fs), twin.resample(x, fs, new_fs), atol=1e-12)


def test_resample_is_close_to_resample_poly():
    x = noise(3000)
    expected = signal.resample_poly(x, 16, 45, padtype="edge")
    assert_allclose(dsp.resample(x, 360, 128), expected, atol=2e-3)


@pytest.mark.parametrize("new_fs", [100, 128, 359.97, 1000, 100 * np.pi])
def test_resample_keeps_time_and_offset(new_fs):
    def wave(t):
        return 1024 + np.sin(2 * np.pi * 7 * t)

    y = dsp.resample(wave(np.arange(7200) / 360), 360, new_fs)
    assert len(y) == np.ceil(20 * new_fs)
    assert_allclose(y[40:-40], wave(np.arange(len(y)) / new_fs)[40:-40], atol=3e-3)


def test_resample_does_not_alias():
    y = dsp.resample(np.sin(2 * np.pi * 100 * np.arange(3600) / 360), 360, 128)
    assert np.abs(y[20:-20]).max() < 2e-3


def test_resample_to_the_same_rate_changes_nothing():
    assert_array_equal(dsp.resample(noise(50), 360, 360), noise(50))


@pytest.mark.parametrize("width", [1, 3, 5, 9, 31, 217])
def test_running_median_equals_scipy_and_its_twin(width):
    for x in (noise(600), noise(600).round(), np.arange(600.0), -np.arange(600.0)):
        assert_array_equal(dsp.running_median(x, width), ndimage.median_filter(x, width))
    for x in map(noise, range(1, 20)):
        assert_array_equal(dsp.running_median(x, width), twin.running_median(x, width))
