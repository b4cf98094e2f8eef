"""Twins of the fractional Fourier transforms in `ecgcore.dsp`."""

from __future__ import annotations

import cmath
import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def _centred_dft(x: NDArray[np.complex128], *, inverse: bool = False) -> NDArray[np.complex128]:
    transform = np.fft.ifft if inverse else np.fft.fft
    return np.fft.fftshift(transform(np.fft.ifftshift(x, -1), norm="ortho"), -1)


def _shear(x: NDArray[np.complex128], order: float) -> NDArray[np.complex128]:
    """A chirp product, a chirp convolution and the product again."""
    size, angle = x.shape[-1], order * math.pi / 2
    phase = -1j * math.pi * (np.arange(size) - size // 2) ** 2 / size
    in_time, in_frequency = np.exp(phase * math.tan(angle / 2)), np.exp(phase * math.sin(angle))
    convolved = _centred_dft(in_frequency * _centred_dft(in_time * x), inverse=True)
    return np.asarray(cmath.exp(0.5j * angle) * in_time * convolved)


def frft(x: ArrayLike, order: float) -> NDArray[np.complex128]:
    z = np.asarray(x, np.complex128)
    order = math.remainder(order, 4)
    while order > 0.5:
        z, order = _centred_dft(z), order - 1
    if order < -0.5:
        return _centred_dft(frft(z, order + 1), inverse=True)
    return _shear(z, order)


def frft_power(x: ArrayLike, order: float, *, window: int = 1024) -> NDArray[np.float64]:
    samples = np.asarray(x, np.float64)
    angle = abs(order) * math.pi / 2
    margin = math.ceil(window * (math.sin(angle) + 1 - math.cos(angle)) / 2) + 16
    padded = np.pad(samples, (margin, window), "edge")
    middles = [
        frft(padded[start : start + window], order)[margin:-margin]
        for start in range(0, len(samples), window - 2 * margin)
    ]
    return np.asarray(np.abs(np.concatenate(middles)[: len(samples)]) ** 2)
