import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose

from ecgcore import dsp
from ecgcore.reference import wavelet as twin

pytestmark = [pytest.mark.simd, pytest.mark.filterwarnings("ignore:Level value of")]


def noise(shape):
    return np.random.default_rng(0).normal(size=shape)


def assert_same_bands(actual, expected):
    for ours, theirs in zip(actual, expected, strict=True):
        assert_allclose(ours, theirs, atol=1e-11)


@pytest.mark.parametrize("level", [0, 1, 2, 5, 9])
def test_both_ways_equal_pywavelets_at_every_small_length(level):
    for size in [*range(1, 70), *range(1020, 1032), 2048, 2049, 4096, 70_001]:
        x = noise(size)
        bands = dsp.wavedec(x, level)
        assert_same_bands(bands, pywt.wavedec(x, "db4", "symmetric", level))
        assert_allclose(dsp.waverec(bands)[:size], x, atol=1e-12)
        edited = [band + noise(len(band)) for band in bands]
        assert_allclose(dsp.waverec(edited), pywt.waverec(edited, "db4"), atol=1e-11)


@pytest.mark.parametrize("size", [1, 6, 33, 1500])
def test_both_ways_equal_their_twins(size):
    bands = dsp.wavedec(noise(size), 4)
    assert_same_bands(bands, twin.wavedec(noise(size), 4))
    assert_allclose(dsp.waverec(bands), twin.waverec(bands), atol=1e-12)


def test_batches_run_along_the_last_axis():
    x = noise((2, 3, 90))
    bands = dsp.wavedec(x, 3)
    assert_same_bands(bands, pywt.wavedec(x, "db4", level=3))
    assert_allclose(dsp.waverec(bands), x, atol=1e-12)
    assert dsp.waverec(dsp.wavedec(np.empty((0, 90)), 3)).shape == (0, 90)


def test_nan_spreads_as_in_pywavelets():
    x = noise(300)
    x[150] = np.nan
    assert_same_bands(dsp.wavedec(x, 3), pywt.wavedec(x, "db4", level=3))


@pytest.mark.parametrize("high", [16, None])
@pytest.mark.parametrize(("fs", "size"), [(360, 3001), (128, 1280), (1000, 5), (40, 100)])
def test_denoising_equals_its_twin(fs, size, high):
    x = noise(size)
    expected = twin.wavelet_denoise(x, fs, high=high)
    assert_allclose(dsp.wavelet_denoise(x, fs, high=high), expected, atol=1e-12)


def test_denoising_equals_the_papers_two_steps_away_from_the_ends():
    x = noise(4000).cumsum()
    first = pywt.wavedec(x, "db4", level=9)
    first[0][:] = 0
    second = pywt.wavedec(pywt.waverec(first, "db4"), "db4", level=6)
    for band in second[-3:]:
        band[:] = 0
    expected = pywt.waverec(second, "db4")
    assert_allclose(dsp.wavelet_denoise(x, 360)[60:-60], expected[60:-60], atol=1e-10)


@pytest.mark.parametrize("fs", [128, 250, 360, 500, 1000])
def test_denoising_keeps_the_same_band_at_any_rate(fs):
    def gain(hz):
        tone = np.sin(2 * np.pi * hz * np.arange(100 * fs) / fs)
        return dsp.wavelet_denoise(tone, fs)[20 * fs : -20 * fs].std() / tone.std()

    assert gain(0.1) < 0.05
    assert min(gain(1.2), gain(8)) > 0.98
    assert gain(60) < 0.1
