import numpy as np
import pytest
from numpy.polynomial.hermite import hermval
from numpy.testing import assert_allclose

from ecgcore import dsp
from ecgcore.reference import frft as twin

pytestmark = pytest.mark.simd

ORDERS = [0, 1e-9, 0.01, 0.3, 0.5, 0.77, 1, 1.5, 1.9, 2, 2.5, 3, 4, -0.01, -0.5, -1.2, -2, 1001.25]
SIZES = [*range(1, 10), 16, 31, 32, 64, 100, 128, 255, 256, 512, 1000, 1024, 2048, 4096]


def noise(shape):
    real, imag = np.random.default_rng(0).normal(size=(2, *np.atleast_1d(shape)))
    return real + 1j * imag


def axis(size):
    return (np.arange(size) - size // 2) * np.sqrt(2 * np.pi / size)


def packets(size):
    """A signal of no symmetry that lies well inside the time-frequency plane."""
    t = axis(size)
    return np.exp(-((t - 2) ** 2) / 2 + 3j * t) + 0.5 * np.exp(-((t + 3) ** 2))


@pytest.mark.parametrize("size", [128, 255, 1000])
@pytest.mark.parametrize("degree", [0, 1, 2, 7, 20])
def test_hermite_gauss_functions_are_eigenfunctions(size, degree):
    x = hermval(axis(size), [0] * degree + [1]) * np.exp(-(axis(size) ** 2) / 2)
    x /= np.linalg.norm(x)
    for order in ORDERS:
        assert_allclose(dsp.frft(x, order), np.exp(-0.5j * np.pi * order * degree) * x, atol=1e-10)


def test_order_one_is_the_centred_dft():
    for size in [*SIZES, 8192, 16_384, 32_768, 10_007]:
        x = noise(size)
        expected = np.fft.fftshift(np.fft.fft(np.fft.ifftshift(x), norm="ortho"))
        assert_allclose(dsp.frft(x, 1), expected, atol=1e-12)


@pytest.mark.parametrize("size", [256, 301])
@pytest.mark.parametrize(("a", "b"), [(0.01, 0.01), (0.3, 0.4), (0.9, 0.9), (1.7, -0.6), (2.5, 3)])
def test_orders_add(size, a, b):
    x = packets(size)
    assert_allclose(dsp.frft(dsp.frft(x, a), b), dsp.frft(x, a + b), atol=1e-10)


@pytest.mark.parametrize("size", [1, 2, 7, 100, 256])
def test_any_signal_keeps_its_energy_and_comes_back(size):
    x = noise(size)
    for order in ORDERS:
        rotated = dsp.frft(x, order)
        assert np.linalg.norm(rotated) == pytest.approx(np.linalg.norm(x), rel=1e-12)
        assert_allclose(dsp.frft(rotated, -order), x, atol=1e-12)


@pytest.mark.parametrize("size", [400, 401])
@pytest.mark.parametrize("order", [0.5, 0.8, 1, 1.3, -0.7])
def test_equals_the_direct_sum_over_the_continuous_kernel(size, order):
    t, u = np.meshgrid(axis(size), axis(size))
    angle = order * np.pi / 2
    phase = (t**2 + u**2) / 2 / np.tan(angle) - t * u / np.sin(angle)
    expected = np.sqrt((1 - 1j / np.tan(angle)) / size) * np.exp(1j * phase) @ packets(size)
    middle = slice(size // 4, -size // 4)  # further out, the sampled kernel aliases
    assert_allclose(dsp.frft(packets(size), order)[middle], expected[middle], atol=1e-9)


@pytest.mark.parametrize("order", [0.01, 0.5, 0.8, 1.6, -1.2, -2])
def test_equals_its_twin(order):
    for size in SIZES:
        assert_allclose(dsp.frft(noise(size), order), twin.frft(noise(size), order), atol=1e-10)


def test_batches_run_along_the_last_axis_and_keep_nan_to_its_row():
    x = noise((2, 3, 50))
    x[1, 1, 7] = np.nan
    assert_allclose(dsp.frft(x, 0.7), twin.frft(x, 0.7), atol=1e-12)
    assert dsp.frft(np.empty((0, 8)), 0.7).shape == (0, 8)


def test_complex_input_may_be_single_precision_or_a_list():
    x = noise(20).astype(np.complex64)
    for form in (x, x.tolist()):
        assert_allclose(dsp.frft(form, 0.3), twin.frft(x, 0.3), atol=1e-12)


@pytest.mark.parametrize(
    ("order", "window"), [(0.01, 1024), (0, 256), (-0.25, 128), (0.1, 720), (0.01, 4096)]
)
def test_windowed_power_equals_its_twin(order, window):
    for size in [1, 100, 5000]:
        x = noise(size).real
        expected = twin.frft_power(x, order, window=window)
        assert_allclose(dsp.frft_power(x, order, window=window), expected, atol=2e-5)


def test_windowed_power_leaves_pulses_in_place_across_every_seam():
    x = np.exp(-(((np.arange(100_000) % 250 - 125) / 6) ** 2))
    power = dsp.frft_power(x, 0.01).reshape(-1, 250)
    assert set(power.argmax(axis=1)) == {125}
    assert_allclose(power.sum(axis=1), np.sum(x[:250] ** 2), rtol=0.02)
