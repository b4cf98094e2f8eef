"""Runs of marked beats, and the random variations of them that the delineator is fitted on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ecgcore.datasets.waves import MarkedLead

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]

FS = 250
P, QRS, T = slice(0, 3), slice(3, 5), slice(5, 8)

_LONGEST_RUN = 12
_LEAD_IN, _LEAD_OUT = round(0.6 * FS), round(0.9 * FS)

# A beat is cut at its P onset and offset, QRS onset and offset, and T offset. These are the
# segments that start there.
_P, _PR, _QRS, _ST_T, _REST = range(5)


@dataclass(frozen=True, eq=False)
class Strip:
    """Consecutive beats at `FS`. A NaN peak is an absent wave, unless the wave is not `known`."""

    patient: str
    signal: Floats
    r: Floats
    marks: Floats
    p_known: NDArray[np.bool_]
    t_known: NDArray[np.bool_]


def strips_of(lead: MarkedLead) -> list[Strip]:
    """The lead's runs of consecutive marked beats, scaled to a QRS of height 1."""
    from scipy.signal import resample_poly

    signal = resample_poly(lead.signal, FS, round(lead.fs), padtype="edge")
    r, marks = lead.r * FS / lead.fs, lead.marks * FS / lead.fs
    rr = np.diff(r)
    skips = np.flatnonzero(rr > 2.2 * np.percentile(rr, 25)) + 1 if len(rr) else []
    strips = []
    for whole in np.split(np.arange(len(r)), skips):
        if len(whole) < 3:
            continue
        for run in np.array_split(whole, -(-len(whole) // _LONGEST_RUN)):
            start = max(0, int(r[run[0]]) - _LEAD_IN)
            piece = signal[start : int(r[run[-1]]) + _LEAD_OUT]
            height = np.median(np.ptp(_around(piece, r[run] - start, 15), axis=1))
            # LUDB's marks begin and end with a QRS complex.
            p_known = (run > 0) | np.isfinite(marks[run, 1])
            t_known = (run < len(r) - 1) | np.isfinite(marks[run, 6])
            piece = (piece - np.median(piece)) / height
            strips.append(
                Strip(lead.patient, piece, r[run] - start, marks[run] - start, p_known, t_known)
            )
    return strips


def vary(strip: Strip, noise: Floats, rng: np.random.Generator) -> Strip:
    """The strip as another heart or recorder might give it. `noise` has a row for each kind."""
    beats = len(strip.r)
    marks = strip.marks.copy()
    gain = np.tile(np.exp(rng.normal(0, [0.3, 0, 0, 0.3, 0])), (beats, 1))
    stretch = np.exp(
        rng.normal(0, 0.07)
        + rng.normal(0, [0.08, 0.25, 0.08, 0.09, 0.3])
        + rng.normal(0, [0.02, 0.08, 0.01, 0.025, 0.1], (beats, 5))
    )
    if rng.random() < 0.15:  # tachycardia
        stretch[:, _ST_T] *= rng.uniform(0.7, 0.95)
        stretch[:, _REST] *= rng.uniform(0.05, 0.5)
    elif rng.random() < 0.1:  # a long PR, or a long QT
        stretch[:, _PR] *= rng.uniform(1, 4)
    elif rng.random() < 0.1:
        stretch[:, [_ST_T, _REST]] *= rng.uniform(1.1, 1.6)
    for segment in (_P, _ST_T):
        gain[:, segment] *= -1 if rng.random() < 0.1 else 1

    fibrillating = rng.random() < 0.08
    no_p = np.full(beats, fibrillating or rng.random() < 0.02)
    if fibrillating:
        stretch[:, _REST] *= rng.uniform(0.05, 1.3, beats)
    elif rng.random() < 0.25:
        no_p |= _add_ectopy(stretch, gain, rng)
    gain[no_p, _P] = 0
    marks[no_p, P] = np.nan
    if rng.random() < 0.015:
        gain[:, _ST_T] = 0
        marks[:, T] = np.nan

    cuts = _cuts(strip)
    time = np.arange(len(strip.signal))
    chords = np.interp(time, cuts, strip.signal[cuts])
    gains = np.repeat(np.append(1, gain), np.diff(cuts, prepend=0, append=len(time)))
    signal = chords + gains * (strip.signal - chords)

    old = np.concatenate([[0], cuts, time[-1:]])
    new = np.append(0, np.cumsum(np.diff(old) * np.append(1, stretch)))
    signal = np.interp(np.interp(np.arange(new[-1]), new, old), time, signal)
    marks, r = np.interp(marks, old, new), np.interp(strip.r, old, new)

    if fibrillating:
        signal += _fibrillatory_waves(len(signal), rng)
    if rng.random() < 0.12:
        signal += _u_waves(signal, marks, rng)
    r = _move_r(signal, r, marks, rng)
    signal += _noise(len(signal), noise, rng)
    return _crop(replace(strip, signal=signal, r=r, marks=marks), rng)


def _around(signal: Floats, centres: Floats, reach: int) -> Floats:
    return signal.take(centres.astype(int)[:, None] + np.arange(-reach, reach + 1), mode="clip")


def _cuts(strip: Strip) -> NDArray[np.int64]:
    """Ascending segment starts, five a beat; typical ones stand in for absent marks."""
    marks = strip.marks[:, [0, 2, 3, 4, 7]]
    typical = strip.r[:, None] + np.array([-0.2, -0.1, -0.045, 0.05, 0.33]) * FS
    cuts = np.maximum.accumulate(np.where(np.isnan(marks), typical, marks).ravel())
    return np.clip(cuts, 0, len(strip.signal) - 1).astype(np.int64)


def _add_ectopy(stretch: Floats, gain: Floats, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Makes some beats early, and atrial or ventricular. Returns which are ventricular."""
    early = rng.random(len(gain)) < 0.25
    stretch[np.roll(early, -1), _REST] *= rng.uniform(0.02, 0.5)
    if rng.random() < 0.4:
        gain[early, _P] *= rng.choice([-1, 1]) * rng.uniform(0.7, 1.3)
        return np.zeros_like(early)
    sign = rng.choice([-1, 1])
    stretch[early, :_QRS] *= rng.uniform(0.1, 1)
    stretch[early, _QRS] *= rng.uniform(1.3, 1.9)
    gain[early, _QRS] *= sign * rng.uniform(0.8, 1.8)
    gain[early, _ST_T] *= -sign * rng.uniform(1, 2.5)
    return early


def _fibrillatory_waves(length: int, rng: np.random.Generator) -> Floats:
    time, knots = np.arange(length), np.arange(0, length + FS // 4, FS // 4)
    rate = np.interp(time, knots, rng.uniform(4.5, 8) * rng.lognormal(0, 0.2, len(knots)))
    size = np.interp(time, knots, rng.uniform(0, 0.05) * rng.lognormal(0, 0.4, len(knots)))
    phase = 2 * np.pi * np.cumsum(rate) / FS
    waves: Floats = size * (np.sin(phase) + 0.3 * np.sin(2 * phase))
    return waves


def _u_waves(signal: Floats, marks: Floats, rng: np.random.Generator) -> Floats:
    """A low hump after each T wave that has room for it."""
    waves = np.zeros(len(signal))
    hump = np.hanning(rng.uniform(0.16, 0.26) * FS // 1) * rng.uniform(0.1, 0.45)
    next_beats = np.append(np.fmin(marks[1:, 0], marks[1:, 3]), len(signal))
    for peak, end, next_beat in zip(marks[:, 6], marks[:, 7], next_beats, strict=True):
        if end + len(hump) < next_beat:
            height = signal[int(peak)] - signal[int(end)]
            waves[int(end) : int(end) + len(hump)] = hump * height
    return waves


def _move_r(signal: Floats, r: Floats, marks: Floats, rng: np.random.Generator) -> Floats:
    """R peaks as some detector might place them: mostly on the largest deflection."""
    onset, offset = np.fmin(marks[:, 3], r - 2), np.fmax(marks[:, 4], r + 2)
    choice = rng.random()
    if choice < 0.6:
        places = np.linspace(onset, offset, 40, axis=1).round().astype(int)
        values = signal.take(places, mode="clip")
        r = places[np.arange(len(r)), np.abs(values - values[:, :1]).argmax(axis=1)]
    elif choice < 0.8:
        r = onset + rng.uniform(0.15, 0.8) * (offset - onset)
    return np.round(r + rng.normal(0, 0.3, len(r)))


def _noise(length: int, recorded: Floats, rng: np.random.Generator) -> Floats:
    noise = rng.normal(0, 0.003 * rng.lognormal(0, 0.9), length)
    for kind, share, size in zip(recorded, (0.5, 0.15, 0.3), (0.15, 0.04, 0.02), strict=True):
        if rng.random() < share:
            start = rng.integers(len(kind) - length)
            noise += rng.normal(0, size) * kind[start : start + length]
    return noise


def _crop(strip: Strip, rng: np.random.Generator) -> Strip:
    """Starts and ends the strip near a beat, as recordings do. A wave that is cut is absent."""
    first, last = rng.integers(2), len(strip.r) - 1 - rng.integers(2)
    start = max(0, int(strip.r[first] - rng.uniform(0.1, 0.7) * FS))
    end = min(len(strip.signal), int(strip.r[last] + rng.uniform(0.15, 1) * FS))
    kept = (strip.r >= start) & (strip.r < end) & (np.diff(strip.r, prepend=-1) > 0)
    marks = strip.marks[kept] - start
    marks[marks[:, 0] < 0, P] = np.nan
    marks[marks[:, 7] >= end - start, T] = np.nan
    return Strip(
        strip.patient,
        strip.signal[start:end].astype(np.float32),
        strip.r[kept] - start,
        marks,
        strip.p_known[kept],
        strip.t_known[kept],
    )
