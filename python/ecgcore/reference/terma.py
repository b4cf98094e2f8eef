"""Plain versions of the TERMA block generator and detectors."""

from __future__ import annotations

import math
from functools import partial
from itertools import groupby
from statistics import median_low
from typing import TYPE_CHECKING

import numpy as np

from ecgcore.reference.stretch import HIGH_RATE, LOW_RATE, Stretch, largest_deflection, nearest

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def terma_blocks(
    y: NDArray[np.float64],
    fs: float,
    *,
    event_s: float = 0.097,
    cycle_s: float = 0.611,
    beta: float = 0.08,
    local_offset: bool = False,
) -> list[tuple[int, int]]:
    def moving_average(seconds: float) -> NDArray[np.float64]:
        reach = int(seconds * fs / 2)
        return np.convolve(np.pad(y, reach), np.ones(2 * reach + 1), "valid") / (2 * reach + 1)

    level = _local_means(y, math.ceil(fs)) if local_offset else y.mean()
    above = moving_average(event_s) > moving_average(cycle_s) + beta * level
    blocks, start = [], 0
    for is_above, run in groupby(above.tolist()):
        end = start + len(list(run))
        if is_above and end - start >= nearest(event_s * fs):
            blocks.append((start, end))
        start = end
    return blocks


def _local_means(y: NDArray[np.float64], second: int) -> NDArray[np.float64]:
    starts = range(0, len(y), second)
    means = [y[max(0, start - 5 * second) : start + 6 * second].mean() for start in starts]
    least = max(0.2 * median_low(means), 1e-8 * max(means))
    return np.repeat([max(mean, least) for mean in means], second)[: len(y)]


def terma(
    x: ArrayLike,
    fs: float,
    *,
    order: float = 0,
    front_end: str = "butterworth",
    local_offset: bool = True,
    refractory_s: float = 0.25,
    refine: bool = True,
) -> NDArray[np.int64]:
    if front_end == "butterworth":
        stretch = Stretch(x, fs, LOW_RATE)
        filtered = stretch.band(8, 20)
    else:
        stretch = Stretch(x, fs, HIGH_RATE)
        filtered = stretch.wavelet_band(0.5 if front_end == "wavelet" else 8, 16)
    power = stretch.power(filtered, order)

    peaks: list[int] = []
    for start, end in terma_blocks(power, stretch.rate, local_offset=local_offset):
        peak = start + int(np.argmax(power[start:end]))
        if not peaks or peak - peaks[-1] >= refractory_s * stretch.rate:
            peaks.append(peak)
        elif power[peak] > power[peaks[-1]]:
            peaks[-1] = peak

    if not refine:
        return stretch.to_peaks(power, peaks)
    ecg, reach = stretch.band(1, 30), stretch.samples(0.06)
    return stretch.to_peaks(ecg, [largest_deflection(ecg, peak, reach) for peak in peaks])


terma_frft = partial(terma, order=0.01)
