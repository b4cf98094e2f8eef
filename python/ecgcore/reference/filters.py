"""Twins of the filters in `ecgcore.dsp`."""

from __future__ import annotations

import cmath
import math
import statistics
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import ArrayLike, NDArray

Biquad = tuple[float, float, float, float, float]  # b0, b1, b2, a1, a2


def floats(x: ArrayLike) -> list[float]:
    return [float(value) for value in np.asarray(x)]


def mirrored(x: Sequence[float], index: int) -> float:
    """x[index], with x continued as ... c b a | a b c | c b a ..."""
    index %= 2 * len(x)
    return x[min(index, 2 * len(x) - 1 - index)]


def normalize(x: ArrayLike) -> NDArray[np.float64]:
    samples = floats(x)
    least, span = min(samples), max(samples) - min(samples)
    return np.array([2 * (value - least) / span - 1 if span else 0.0 for value in samples])


def design_fir(
    fs: float, low: float | None, high: float | None, *, length: int = 101
) -> NDArray[np.float64]:
    lower = 2 * low / fs if low else 0.0
    upper = 2 * high / fs if high else 1.0
    t = np.arange(length) - (length - 1) / 2
    taps = np.hamming(length) * (upper * np.sinc(upper * t) - lower * np.sinc(lower * t))
    unit_gain_at = 0 if lower == 0 else 1 if upper == 1 else (lower + upper) / 2
    return np.array(taps / np.sum(taps * np.cos(np.pi * unit_gain_at * t)))


def fir(x: ArrayLike, taps: ArrayLike) -> NDArray[np.float64]:
    samples, weights = floats(x), floats(taps)
    full = [0.0] * (len(samples) + len(weights) - 1)
    for i, sample in enumerate(samples):
        for k, weight in enumerate(weights):
            full[i + k] += sample * weight
    shorter, longer = sorted([len(samples), len(weights)])
    return np.array(full[(shorter - 1) // 2 :][:longer])


def _run_biquads(samples: list[float], sections: list[Biquad]) -> list[float]:
    for b0, b1, b2, a1, a2 in sections:
        x1 = x2 = samples[0]  # as if the input had always had its first value
        y1 = y2 = x1 * (b0 + b1 + b2) / (1 + a1 + a2)
        filtered = []
        for x0 in samples:
            y0 = b0 * x0 + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2
            x1, x2, y1, y2 = x0, x1, y0, y1
            filtered.append(y0)
        samples = filtered
    return samples


def _zero_phase(x: ArrayLike, sections: list[Biquad]) -> NDArray[np.float64]:
    samples = floats(x)
    pad = min(6 * len(sections) + 3, len(samples) - 1)
    head = [2 * samples[0] - samples[i] for i in range(pad, 0, -1)]
    tail = [2 * samples[-1] - samples[-1 - i] for i in range(1, pad + 1)]
    forwards = _run_biquads(head + samples + tail, sections)
    both_ways = _run_biquads(forwards[::-1], sections)[::-1]
    return np.array(both_ways[pad : pad + len(samples)])


def notch(x: ArrayLike, fs: float, freq: float, q: float = 30) -> NDArray[np.float64]:
    angle = 2 * math.pi * freq / fs
    gain = 1 / (1 + math.tan(angle / q / 2))
    middle = -2 * gain * math.cos(angle)
    return _zero_phase(x, [(gain, middle, gain, middle, 2 * gain - 1)])


def bandpass(
    x: ArrayLike, fs: float, low: float, high: float, *, order: int = 2
) -> NDArray[np.float64]:
    lower, upper = math.tan(math.pi * low / fs), math.tan(math.pi * high / fs)
    width = upper - lower

    # Analogue sections width · s / (s² + c · s + d), from the poles of the low-pass prototype.
    denominators = [(width, lower * upper)] if order % 2 else []
    for k in range(order // 2):
        half = cmath.rect(width / 2, math.pi * (2 * k + 1 + order) / (2 * order))
        root = cmath.sqrt(half**2 - lower * upper)
        denominators += [(-2 * pole.real, abs(pole) ** 2) for pole in (half + root, half - root)]

    sections = []
    for c, d in denominators:
        a0 = 1 + c + d
        sections.append((width / a0, 0.0, -width / a0, 2 * (d - 1) / a0, (1 - c + d) / a0))
    return _zero_phase(x, sections)


def resample(x: ArrayLike, fs: float, new_fs: float) -> NDArray[np.float64]:
    samples = floats(x)
    up, down = (Fraction(str(new_fs)) / Fraction(str(fs))).as_integer_ratio()
    half = 10 * max(up, down)
    taps = floats(np.sinc(np.linspace(-10, 10, 2 * half + 1)) * np.kaiser(2 * half + 1, 5))
    out = []
    for centre in range(0, len(samples) * up, down):  # in steps of the common multiple of the rates
        total = gain = 0.0
        for i in range(math.ceil((centre - half) / up), (centre + half) // up + 1):
            tap = taps[half + i * up - centre]
            total += tap * samples[min(max(i, 0), len(samples) - 1)]
            gain += tap
        out.append(total / gain)
    return np.array(out)


def running_median(x: ArrayLike, width: int) -> NDArray[np.float64]:
    samples = floats(x)
    padded = [mirrored(samples, i - width // 2) for i in range(len(samples) + width - 1)]
    return np.array([statistics.median(padded[i : i + width]) for i in range(len(samples))])
