"""Plain versions of LMMD cancellation, its threshold, and the detector of Mastoi 2024."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ecgcore.reference.stretch import LOW_RATE, Stretch, largest_deflection

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def kmeans_threshold(values: Sequence[float]) -> float:
    ordered = sorted(values)

    def squared_error(cut: int) -> float:
        return float(cut * np.var(ordered[:cut]) + (len(ordered) - cut) * np.var(ordered[cut:]))

    if ordered[0] == ordered[-1]:
        return ordered[0]
    cut = min(range(1, len(ordered)), key=squared_error)
    return (ordered[cut - 1] + ordered[cut]) / 2


def lmmd(signal: ArrayLike, *, threshold: float | None = None) -> tuple[list[int], list[int]]:
    x: list[float] = np.asarray(signal, np.float64).tolist()
    steps = [
        (i, after > before) for i, (before, after) in enumerate(pairwise(x)) if after != before
    ]
    if not steps:
        return [], []
    is_maximum = {i: rose for (_, rose), (i, rises) in pairwise(steps) if rises != rose}

    def cancel(limit: float) -> tuple[list[int], list[float]]:
        turns, cancelled = [0, *is_maximum, len(x) - 1], []
        while len(turns) > 1:
            least, at = min((abs(x[a] - x[b]), k) for k, (a, b) in enumerate(pairwise(turns)))
            if least > limit:
                break
            del turns[at : at + 2]
            cancelled.append(least)
        return [i for i in turns if i in is_maximum], cancelled

    left = cancel(kmeans_threshold(cancel(np.inf)[1]) if threshold is None else threshold)[0]
    return [i for i in left if is_maximum[i]], [i for i in left if not is_maximum[i]]


def pan_tompkins_lmmd(x: ArrayLike, fs: float) -> NDArray[np.int64]:
    stretch = Stretch(x, fs, LOW_RATE)
    beats = _Decider(_find_candidates(stretch), stretch).run()

    ecg = stretch.band(1, 30)
    window, margin, reach = (stretch.samples(seconds) for seconds in (10, 0.2, 0.06))
    peaks, extrema, covered = [], [], 0
    for beat in beats:
        if beat >= covered:
            covered = beat + window
            end = min(len(ecg), covered + margin)
            start = max(0, end - window - 2 * margin)
            extrema = [start + i for side in lmmd(ecg[start:end]) for i in side]
        near = [i for i in extrema if abs(i - beat) <= reach]
        peaks.append(max(near or [largest_deflection(ecg, beat, reach)], key=lambda i: abs(ecg[i])))
    return stretch.to_peaks(ecg, peaks)


class _Candidate(NamedTuple):
    at: int
    heights: NDArray[np.float64]  # integrated and filtered; each has its own threshold
    slope: float


def _find_candidates(stretch: Stretch) -> list[_Candidate]:
    filtered = stretch.band(5, 15)
    outer = 1 if stretch.rate >= 100 else 0
    slope = np.pad(np.convolve(filtered, np.array([outer, 2, 0, -2, -outer]) / 8, "valid"), 2)
    reach = stretch.samples(0.075)
    integrated = np.convolve(np.pad(slope**2, reach), np.ones(2 * reach + 1), "valid")
    rises = np.diff(integrated, prepend=-1, append=-1) > 0

    peaks: list[int] = []
    for peak in np.flatnonzero(rises[:-1] & ~rises[1:]).tolist():
        if not peaks or peak - peaks[-1] >= stretch.samples(0.2):
            peaks.append(peak)
        elif integrated[peak] > integrated[peaks[-1]]:
            peaks[-1] = peak

    candidates = []
    for peak in peaks:
        at = largest_deflection(filtered, peak, reach)
        heights = np.array([np.sqrt(integrated[peak]), abs(filtered[at])])
        candidates.append(
            _Candidate(at, heights, abs(slope[largest_deflection(slope, peak, reach)]))
        )
    highest = max(peak.heights[0] for peak in candidates)
    return [peak for peak in candidates if peak.heights[0] > 1e-5 * highest]


class _Decider:
    def __init__(self, candidates: list[_Candidate], stretch: Stretch) -> None:
        self.candidates, self.stretch = candidates, stretch
        self.least = 0.25 * self.beat_heights(candidates)
        self.beats: list[_Candidate] = []
        self.after_last_beat = self.irregular_run = 0
        self.intervals: list[int] = []
        self.regular: list[int] = []
        self.learn(0)

    def run(self) -> list[int]:
        i = learnt_at = 0
        while i < len(self.candidates):
            now = self.candidates[i].at
            self.search_back(i, now)
            silent_from = max(learnt_at, self.after_last_beat)
            if now - self.candidates[silent_from].at > self.stretch.samples(3):
                self.learn(silent_from)
                learnt_at, i = i, silent_from
            peak = self.candidates[i]
            if self.is_qrs(peak, 1):
                self.accept(i, 0.125)
            else:
                self.noise += (np.minimum(peak.heights, self.signal) - self.noise) / 8
            i += 1
        self.search_back(i, len(self.stretch.values))
        return [beat.at for beat in self.beats]

    def beat_heights(self, peaks: list[_Candidate]) -> NDArray[np.float64]:
        """What a peak reaches once in 2.5 s."""
        rank = int((peaks[-1].at - peaks[0].at) / self.stretch.rate / 2.5)
        descending = np.sort([peak.heights for peak in peaks], axis=0)[::-1]
        return np.asarray(descending[min(rank, len(peaks) - 1)])

    def learn(self, first: int) -> None:
        until = self.candidates[first].at + self.stretch.samples(8)
        ahead = [peak for peak in self.candidates[first:] if peak.at < until]
        self.signal: NDArray[np.float64] = np.maximum(self.least, self.beat_heights(ahead))
        self.noise: NDArray[np.float64] = 0.1 * self.signal

    def is_qrs(self, peak: _Candidate, share: float) -> bool:
        thresholds = share * (self.noise + 0.3 * (self.signal - self.noise))
        is_t_wave = any(
            peak.at - last.at < 0.36 * self.stretch.rate and peak.slope < 0.6 * last.slope
            for last in self.beats[-1:]
        )
        return all(peak.heights > thresholds) and not is_t_wave

    def accept(self, i: int, weight: float) -> None:
        peak = self.candidates[i]
        if self.beats:
            self.add_interval(peak.at - self.beats[-1].at)
        step = np.minimum(peak.heights, 2 * self.signal) - self.signal
        self.signal = np.maximum(self.least, self.signal + weight * step)
        self.beats.append(peak)
        self.after_last_beat = i + 1

    def add_interval(self, interval: int) -> None:
        usual = fmean(self.regular[-8:] or [interval])
        self.intervals.append(interval)
        is_regular = 0.92 * usual <= interval <= 1.16 * usual
        self.irregular_run = 0 if is_regular else self.irregular_run + 1
        if is_regular:
            self.regular.append(interval)
        elif self.irregular_run >= 8:
            self.regular = self.intervals[-8:]

    def search_back(self, end: int, now: int) -> None:
        while self.beats:
            overdue = now - self.beats[-1].at > 1.66 * fmean(
                self.regular[-8:] or [self.stretch.rate]
            )
            skipped = range(max(self.after_last_beat, end - 32), end)
            passing = [i for i in skipped if overdue and self.is_qrs(self.candidates[i], 0.5)]
            if not passing:
                return
            self.accept(max(passing, key=lambda i: self.candidates[i].heights[0]), 0.25)
