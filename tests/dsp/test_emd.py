import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ecgcore import dsp
from ecgcore.reference import emd as twin
from ecgcore.simulation import simulate


def noise(size):
    return np.random.default_rng(size).normal(size=size)


def sign_changes(x):
    return np.count_nonzero(np.diff(x < 0))


@pytest.mark.simd
@pytest.mark.parametrize("size", [1, 2, 3, 4, 5, 6, 9, 17, 64, 1501])
def test_equals_its_twin_and_sums_to_the_input(size):
    for x in (noise(size), (3 * noise(size)).round().cumsum()):
        rows = dsp.emd(x)
        assert_allclose(rows, twin.emd(x), atol=1e-9)
        assert_allclose(rows.sum(axis=0), x, atol=1e-12)


@pytest.mark.parametrize("phase", range(6))
def test_separates_two_tones_and_a_trend(phase):
    t = np.arange(4000) / 400
    fast, slow, trend = np.sin(2 * np.pi * 20 * t), 2 * np.sin(2 * np.pi * 2 * t + phase), 0.3 * t
    rows = dsp.emd(fast + slow + trend)
    found = np.array([rows[0], rows[1], rows[2:].sum(axis=0)])
    error = np.abs(found - [fast, slow, trend])
    assert error[0, 100:-100].max() < 0.01
    assert error[0].max() < 0.3
    assert error[:, 800:-800].max() < 0.05  # an end can disturb a few periods of a mode


def test_modes_oscillate_about_zero_and_grow_slower():
    modes = dsp.emd(noise(5000), tolerance=1e-4)[:-1]
    crossings = np.array([sign_changes(mode) for mode in modes])
    extrema = np.array([sign_changes(np.diff(mode)) for mode in modes])
    assert np.all(np.diff(crossings) < 0)
    assert np.all(extrema - crossings <= 1 + 0.02 * extrema)


@pytest.mark.parametrize("max_imfs", [0, 1, 4])
def test_max_imfs_leaves_the_earlier_modes_alone(max_imfs):
    rows = dsp.emd(noise(2000), max_imfs)
    assert len(rows) == max_imfs + 1
    assert_array_equal(rows[:-1], dsp.emd(noise(2000))[:max_imfs])


@pytest.mark.parametrize("x", [np.ones(50), np.arange(50.0), np.hanning(50), 1 + 1e-15 * noise(50)])
def test_what_does_not_oscillate_is_all_residue(x):
    assert_array_equal(dsp.emd(x), [x])


@pytest.mark.parametrize("scale", [1e-30, 1e-3, 1e30])
def test_units_do_not_matter(scale):
    assert_allclose(dsp.emd(scale * noise(500)) / scale, dsp.emd(noise(500)), atol=1e-9)


@pytest.mark.simd
@pytest.mark.parametrize(("fs", "size"), [(360, 1800), (128, 999), (360, 9), (360, 1)])
def test_denoiser_equals_its_twin(fs, size):
    x = simulate(10, fs, noise=0.05, seed=1).signal[:size]
    assert_allclose(dsp.emd_denoise(x, fs), twin.emd_denoise(x, fs), atol=1e-9)


@pytest.mark.parametrize(("fs", "seconds"), [(128, 30), (360, 10), (360, 60), (1000, 10)])
def test_denoiser_removes_noise_and_wander(fs, seconds):
    clean = simulate(seconds, fs, noise=0, seed=2).signal
    hiss = 0.05 * noise(len(clean))
    wander = 0.5 * np.sin(2 * np.pi * 0.2 * np.arange(len(clean)) / fs)
    error = dsp.emd_denoise(clean + hiss + wander, fs) - clean
    assert error.std() < 0.25 * wander.std()
    assert np.diff(error).std() < 0.7 * np.diff(hiss).std()
