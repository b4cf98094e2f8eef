"""Twins of the db4 functions in `ecgcore.dsp`, for one lead."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ecgcore.reference.filters import floats, mirrored

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import ArrayLike, NDArray


def _scaling_filter() -> list[float]:
    """Daubechies' construction: four zeros at -1, and her polynomial's roots inside |z| = 1."""
    zeros = [-1.0] * 4
    for y in np.roots([20, 10, 4, 1]):
        zeros.append(min(np.roots([1, 4 * y - 2, 1]), key=abs))
    taps = np.poly(zeros).real
    return floats(taps * math.sqrt(2) / taps.sum())


LOW = _scaling_filter()
HIGH = [(-1) ** k * tap for k, tap in enumerate(reversed(LOW))]


def _filter_and_halve(x: list[float], taps: list[float]) -> list[float]:
    padded = [mirrored(x, i) for i in range(-6, len(x) + 7)]
    starts = range(0, len(x) + 6, 2)
    return [sum(tap * padded[start + k] for k, tap in enumerate(taps)) for start in starts]


def wavedec(x: ArrayLike, level: int) -> list[NDArray[np.float64]]:
    approximation, details = floats(x), []
    for _ in range(level):
        details.append(_filter_and_halve(approximation, HIGH))
        approximation = _filter_and_halve(approximation, LOW)
    return [np.array(band) for band in (approximation, *reversed(details))]


def waverec(coeffs: Sequence[ArrayLike]) -> NDArray[np.float64]:
    approximation, *details = map(floats, coeffs)
    for band in details:
        finer = [0.0] * (2 * len(band) + 6)
        for i, detail in enumerate(band):
            for k in range(8):
                finer[2 * i + k] += LOW[k] * approximation[i] + HIGH[k] * detail
        approximation = finer[6:-6]
    return np.array(approximation)


def level_of(fs: float, freq: float) -> int:
    return max(round(math.log2(5 / 7 * fs / freq)), 1)


def wavelet_denoise(
    x: ArrayLike, fs: float, *, low: float = 0.5, high: float | None = 16
) -> NDArray[np.float64]:
    bands = wavedec(x, level_of(fs, low))
    bands[0][:] = 0
    for level in range(1, level_of(fs, high or fs)):
        bands[-level][:] = 0
    return waverec(bands)[: np.size(x)]
