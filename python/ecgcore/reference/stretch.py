"""What the twins of the papers' methods share. Unlike the core, they need a signal without gaps."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ecgcore.reference.filters import bandpass
from ecgcore.reference.frft import frft_power
from ecgcore.reference.wavelet import wavelet_denoise

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

LOW_RATE = 120
HIGH_RATE = 240


class Stretch:
    """A signal whose rate is divided by the largest whole number that leaves `least_rate`."""

    def __init__(self, x: ArrayLike, fs: float, least_rate: float) -> None:
        self.step = step = max(1, int(fs / least_rate))
        self.rate = fs / step
        triangle = (step - abs(np.arange(1 - step, step))) / step**2
        padded = np.pad(np.asarray(x, np.float64), step - 1, "edge")
        self.values = np.convolve(padded, triangle, "valid")[::step]

    def samples(self, seconds: float) -> int:
        return nearest(seconds * self.rate)

    def band(self, low: float, high: float) -> NDArray[np.float64]:
        return bandpass(self.values, self.rate, low, min(high, 0.45 * self.rate), order=2)

    def wavelet_band(self, low: float, high: float) -> NDArray[np.float64]:
        return wavelet_denoise(self.values, self.rate, low=low, high=high)

    def power(self, y: NDArray[np.float64], frft_order: float) -> NDArray[np.float64]:
        if frft_order == 0:
            return y**2
        return frft_power(y, frft_order, window=2 ** int(math.log2(max(256, self.samples(5)))))

    def to_peaks(self, y: NDArray[np.float64], indices: list[int]) -> NDArray[np.int64]:
        """Extrema of `y`, as input samples."""
        peaks = {nearest(self.step * interpolate_peak(y, index)) for index in indices}
        return np.array(sorted(peaks), np.int64)


def nearest(value: float) -> int:
    return math.floor(value + 0.5)


def largest_deflection(y: NDArray[np.float64], centre: int, reach: int) -> int:
    around = range(max(0, centre - reach), min(len(y), centre + reach + 1))
    return max(around, key=lambda i: abs(y[i]))


def interpolate_peak(y: NDArray[np.float64], index: int) -> float:
    """The top of the parabola through an extremum and its neighbours."""
    if index in (0, len(y) - 1):
        return index
    rise, fall = float(y[index] - y[index - 1]), float(y[index] - y[index + 1])
    return index + (rise - fall) / (rise + fall) / 2 if rise * fall > 0 else index
