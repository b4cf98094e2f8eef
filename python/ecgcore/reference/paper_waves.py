"""Plain versions of the papers' delineators, for R peaks that are at least 0.2 s apart."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ecgcore.beats import WAVE_COLUMNS
from ecgcore.reference.stretch import HIGH_RATE, Stretch, interpolate_peak
from ecgcore.reference.terma import terma_blocks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

Marks = dict[str, float]


class _Frame(NamedTuple):
    """The room that a beat's marks have. Limits are inclusive."""

    p_first: int
    qrs_first: int
    r: int
    qrs_last: int
    t_last: int


Marker = Callable[[_Frame], Marks]


def _delineate(
    prepare: Callable[[Stretch, list[int]], Marker], x: ArrayLike, fs: float, r: ArrayLike
) -> NDArray[np.float64]:
    stretch = Stretch(x, fs, HIGH_RATE)
    last, reach = len(stretch.values) - 1, int(0.15 * stretch.rate)
    peaks = np.minimum(last, (np.asarray(r) + stretch.step // 2) // stretch.step).tolist()
    mark = prepare(stretch, peaks)
    rows, free_from, qrs_first = [], 0, max(0, peaks[0] - reach)
    for peak, following in zip(peaks, [*peaks[1:], None], strict=True):
        next_first, qrs_last = 0, min(last, peak + reach)
        t_last = min(last, peak + stretch.samples(0.65))
        if following is not None:
            middle = (peak + following) // 2
            next_first, qrs_last = max(following - reach, middle + 1), min(qrs_last, middle)
            t_last = min(t_last, next_first - 1, peak + int(0.7 * (following - peak)))
        p_first = max(free_from, peak - stretch.samples(0.3))
        marks = mark(_Frame(p_first, qrs_first, peak, qrs_last, t_last))
        rows.append([stretch.step * marks.get(column, math.nan) for column in WAVE_COLUMNS])
        free_from, qrs_first = math.ceil(max([qrs_last, *marks.values()])) + 1, next_first
    return np.array(rows, np.float64)


def _aziz(stretch: Stretch, r: list[int], frft_order: float) -> Marker:
    before, after = stretch.samples(0.083), stretch.samples(0.166)
    starts = [max(0, peak - before) for peak in r]
    y = stretch.wavelet_band(0.5, 16)
    y -= np.interp(np.arange(len(y)), starts, y[starts])
    for start, peak in zip(starts, r, strict=True):
        y[start : peak + after + 1] = 0
    power = stretch.power(y, frft_order)
    blocks = terma_blocks(power, stretch.rate, event_s=0.04, cycle_s=0.11, beta=0)
    tops = np.array([start + np.argmax(power[start:end]) for start, end in blocks])

    def mark(frame: _Frame) -> Marks:
        inside = {
            "p_peak": tops[(tops >= frame.p_first) & (tops < frame.r - before)],
            "t_peak": tops[(tops > frame.r + after) & (tops <= frame.t_last)],
        }
        return {
            name: interpolate_peak(power, found[np.argmax(power[found])])
            for name, found in inside.items()
            if len(found)
        }

    return mark


class _Wave(NamedTuple):
    height: float
    sign: int
    first: int
    peak: int
    last: int


class _Windows:
    """The searches of Mastoi and Dehghany."""

    def __init__(self, stretch: Stretch) -> None:
        self.samples, self.clearance = stretch.samples, stretch.samples(0.02)
        self.sharp, self.smooth = stretch.band(0.5, 40), stretch.band(0.5, 20)

    def mastoi(self, frame: _Frame) -> Marks:
        y, r = self.sharp, frame.r
        sign = 1 if 2 * y[r] >= y[frame.qrs_first] + y[frame.qrs_last] else -1
        before = range(max(frame.qrs_first, r - self.samples(0.05)), r + 1)
        after = range(r, min(frame.qrs_last, r + self.samples(0.06)) + 1)
        q, s = (min(side, key=lambda i: sign * y[i]) for side in (before, after))
        marks = self.qrs_bounds(frame, q, s)
        window = r - self.samples(75 / 360), r + self.samples(125 / 360)
        for name, wave in self.waves(frame, marks, *window).items():
            flank = self.samples(0.1 if name == "p" else 0.2)
            marks[f"{name}_onset"] = self.foot(wave, max(wave.first, wave.peak - flank))
            marks[f"{name}_peak"] = interpolate_peak(self.smooth, wave.peak)
            marks[f"{name}_offset"] = self.foot(wave, min(wave.last, wave.peak + flank))
        return marks

    def dehghany(self, frame: _Frame) -> Marks:
        marks = self.qrs_bounds(frame, frame.r, frame.r)
        for name, wave in self.waves(frame, marks, frame.p_first, frame.t_last).items():
            marks[f"{name}_peak"] = interpolate_peak(self.smooth, wave.peak)
            if name == "t":
                marks["t_offset"] = self.end_by_area(wave)
        return marks

    def qrs_bounds(self, frame: _Frame, left: int, right: int) -> Marks:
        """Where the signal first stays flat, going outwards from `left` and `right`."""
        y, needed, marks = self.sharp, max(1, self.samples(0.012)), Marks()
        flat = 0.06 * np.max(abs(np.diff(y[frame.qrs_first : frame.qrs_last + 1])))
        for name, path in (
            ("qrs_onset", range(min(left, frame.r - self.clearance), frame.qrs_first, -1)),
            ("qrs_offset", range(max(right, frame.r + self.clearance), frame.qrs_last)),
        ):
            for k in range(len(path) - needed + 1):
                if all(abs(y[i + path.step] - y[i]) < flat for i in path[k : k + needed]):
                    marks[name] = path[k]
                    break
        return marks

    def waves(self, frame: _Frame, qrs: Marks, earliest: int, latest: int) -> dict[str, _Wave]:
        p_last = int(qrs.get("qrs_onset", frame.qrs_first)) - self.clearance
        t_first = int(qrs.get("qrs_offset", frame.qrs_last)) + self.clearance
        least = 0.03 * np.ptp(self.sharp[frame.qrs_first : frame.qrs_last + 1])
        turns = {
            "p": self.turns(frame.p_first, p_last, earliest, p_last),
            "t": self.turns(t_first, frame.t_last, t_first + self.clearance, latest),
        }
        highest = {name: max(found, default=None) for name, found in turns.items()}
        return {name: wave for name, wave in highest.items() if wave and wave.height > least}

    def turns(self, first: int, last: int, earliest: int, latest: int) -> Iterator[_Wave]:
        y = self.smooth
        for i in range(max(earliest, first + 1), min(latest, last - 1) + 1):
            if (y[i] > y[i - 1]) == (y[i] > y[i + 1]):
                sign = 1 if y[i] > y[i - 1] else -1
                yield _Wave(sign * self.above_chord(first, last, i), sign, first, i, last)

    def above_chord(self, a: int, b: int, i: int) -> float:
        y = self.smooth
        return float(y[i] - y[a] - (y[b] - y[a]) * (i - a) / (b - a))

    def foot(self, wave: _Wave, limit: int) -> int:
        flank = range(limit, wave.peak) if limit < wave.peak else range(wave.peak + 1, limit + 1)
        return min(flank, key=lambda i: wave.sign * self.above_chord(wave.peak, limit, i))

    def end_by_area(self, wave: _Wave) -> int:
        y, width = self.smooth, self.samples(0.128)

        def area(t: int) -> float:
            return float(wave.sign * sum(y[max(0, t - k)] - y[t] for k in range(width)))

        return max(
            range(wave.peak + 1, min(wave.last, wave.peak + self.samples(0.2)) + 1), key=area
        )


WAVE_METHODS = {
    "terma": partial(_delineate, partial(_aziz, frft_order=0)),
    "terma_frft": partial(_delineate, partial(_aziz, frft_order=0.01)),
    "pan_tompkins_lmmd": partial(_delineate, lambda stretch, _: _Windows(stretch).mastoi),
    "dehghany": partial(_delineate, lambda stretch, _: _Windows(stretch).dehghany),
}
