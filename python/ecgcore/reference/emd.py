"""Twins of the empirical mode decomposition and its denoiser in `ecgcore.dsp`."""

from __future__ import annotations

import math
import statistics
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import CubicSpline

from ecgcore.reference.filters import floats, running_median
from ecgcore.reference.wavelet import level_of, wavedec, waverec

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def _extrema(x: NDArray[np.float64]) -> list[int]:
    """Maxima and minima in turn; a flat one counts once, at its middle."""
    steps = [(i, b > a) for i, (a, b) in enumerate(pairwise(floats(x))) if a != b]
    return [(i + 1 + j) // 2 for (i, rose), (j, rises) in pairwise(steps) if rose != rises]


def _end_value(x: NDArray[np.float64], end: int, maxima: list[int]) -> float:
    """`maxima` are the two nearest to the end, nearest first, or the only one."""
    nearest, second = maxima[0], maxima[-1]
    gap, spacing = abs(end - nearest), abs(nearest - second)
    return float(max(x[end], x[nearest] + (x[nearest] - x[second]) * gap / max(gap, spacing)))


def _upper_envelope(x: NDArray[np.float64], extrema: list[int]) -> NDArray[np.float64]:
    maxima = extrema[::2] if x[extrema[0]] > x[extrema[1]] else extrema[1::2]
    knots = [0, *maxima, len(x) - 1]
    values = [_end_value(x, 0, maxima[:2]), *x[maxima], _end_value(x, knots[-1], maxima[:-3:-1])]
    return np.asarray(CubicSpline(knots, values, bc_type="natural")(np.arange(len(x))))


def _sift(mode: NDArray[np.float64], tolerance: float) -> NDArray[np.float64]:
    for _ in range(50):
        extrema = _extrema(mode)
        if len(extrema) < 3:
            break
        mean = (_upper_envelope(mode, extrema) - _upper_envelope(-mode, extrema)) / 2
        if np.sum(mean**2) < tolerance * np.sum(mode**2):
            return mode - mean
        mode = mode - mean
    return mode


def emd(x: ArrayLike, max_imfs: int = 10, *, tolerance: float = 0.05) -> NDArray[np.float64]:
    rest = np.array(x, np.float64)
    rounding_noise = 1e-12 * np.max(np.abs(rest))
    modes = []
    for _ in range(max_imfs):
        extrema = _extrema(rest)
        if len(extrema) < 3 or np.max(np.abs(np.diff(rest[extrema]))) <= rounding_noise:
            break
        modes.append(_sift(rest, tolerance))
        rest = rest - modes[-1]
    return np.array([*modes, rest])


def _threshold_details(x: NDArray[np.float64], level: int) -> NDArray[np.float64]:
    approximation, *details = wavedec(x, level)
    noise = statistics.median_high(np.abs(details[-1])) / 0.6745
    threshold = noise * math.sqrt(2 * math.log(len(x)))
    kept = [np.where(np.abs(band) < threshold, 0, band) for band in details]
    return waverec([approximation, *kept])[: len(x)]


def emd_denoise(x: ArrayLike, fs: float) -> NDArray[np.float64]:
    rows = emd(x, 10)
    frequencies = np.count_nonzero(np.diff(rows < 0), axis=1) / 2 * fs / rows.shape[1]
    first_slow = min(8, len(rows) - 1, *np.flatnonzero(frequencies < 0.7))
    first_clean = min(2, first_slow)
    fast, clean, slow = (part.sum(axis=0) for part in np.split(rows, [first_clean, first_slow]))
    baseline = running_median(slow, int(0.6 * fs) | 1)
    return np.asarray(_threshold_details(fast, level_of(fs, 32)) + clean + slow - baseline)
