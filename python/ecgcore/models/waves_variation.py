"""Random variations of marked beats, which stand in for the patients that the databases lack."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ecgcore.models.waves_strips import FS, P, Strip, T

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]

# A beat's eight marks start eight segments. Gains and stretches have a column for each.
_P, _PR, _QRS, _ST_T, _REST = slice(0, 2), 2, 3, slice(4, 7), 7

_FAINTEST_P = 0.015  # of the QRS height


def vary(strip: Strip, donor: Strip, noise: Floats, rng: np.random.Generator) -> Strip:
    """The strip as another heart or recorder might give it.

    Its waves are mixed with the `donor`'s, scaled and stretched; its rhythm may change; and `noise`
    is added, which has a row each for wander, electrode motion and muscle.
    """
    beats = len(strip.r)
    marks = strip.marks.copy()
    gain, stretch = _gains(beats, rng), _stretches(beats, rng)
    rhythm = rng.choice(
        ["same", "ectopic", "fibrillation", "flutter", "junctional", "paced"],
        p=[0.61, 0.19, 0.07, 0.04, 0.04, 0.05],
    )
    no_p = np.full(beats, rhythm in ("fibrillation", "flutter", "junctional"))
    if rhythm == "ectopic":
        no_p = _add_ectopy(stretch, gain, rng)
    elif rhythm == "fibrillation":
        stretch[:, _REST] *= rng.uniform(0.05, 1.3, beats)
    elif rhythm == "flutter" and rng.random() < 0.5:
        _conduct_two_to_one(strip, stretch, rng.uniform(0.38, 0.48))
    elif rhythm == "paced":
        no_p[:] = rng.random() < 0.5
        _widen(strip, stretch, rng.uniform(0.14, 0.22))
    elif rng.random() < 0.2:
        _widen(strip, stretch, rng.uniform(0.11, 0.2))
    gain[no_p, _P] = 0
    marks[no_p, P] = np.nan
    if rng.random() < 0.01:
        gain[:, _ST_T] = 0
        marks[:, T] = np.nan

    signal, marks, r = _warp(strip, _reshape(strip, donor, gain, rng), marks, stretch, rng)

    if rhythm == "fibrillation":
        signal += _fibrillatory_waves(len(signal), rng)
    elif rhythm == "flutter":
        signal += _flutter_waves(len(signal), r, rng)
    elif rhythm == "paced":
        signal += _pacing_spikes(len(signal), marks[:, 3], rng)
    if rng.random() < 0.15:
        signal += _u_waves(signal, marks, rng)
    r = _move_r(signal, r, marks, rng)
    signal += _noise(len(signal), noise, rng)
    if rng.random() < 0.15:
        signal = _high_pass(signal, rng.uniform(0.1, 1))
    # LUDB marks a P wave in leads that do not show it, which would teach the networks to guess.
    p_known = strip.p_known & (
        np.isnan(marks[:, 1]) | (abs(strip.heights[0] * gain[:, 0]) > _FAINTEST_P)
    )
    marks[~p_known, P] = np.nan
    return _crop(replace(strip, signal=signal, r=r, marks=marks, p_known=p_known), rng)


def _gains(beats: int, rng: np.random.Generator) -> Floats:
    gain = np.ones((beats, 8))
    gain[:, _P] = rng.lognormal(-0.1, 0.4) * (-1 if rng.random() < 0.05 else 1)
    gain[:, _ST_T] = rng.lognormal(-0.1, 0.5) * (-1 if rng.random() < 0.08 else 1)
    return gain


def _stretches(beats: int, rng: np.random.Generator) -> Floats:
    of_strip = rng.normal(0, 0.07) + rng.normal(0, [0.12, 0.12, 0.3, 0.08, 0.3, 0.15, 0.15, 0.3])
    of_beat = rng.normal(0, [0.02, 0.02, 0.08, 0.01, 0.05, 0.02, 0.02, 0.1], (beats, 8))
    stretch: Floats = np.exp(of_strip + of_beat)
    if rng.random() < 0.1:  # a late left atrium
        stretch[:, _P.stop - 1] *= rng.uniform(1.2, 2)
    kind = rng.random()
    if kind < 0.15:  # tachycardia
        stretch[:, _ST_T] *= rng.uniform(0.7, 0.95)
        stretch[:, _REST] *= rng.uniform(0.05, 0.5)
    elif kind < 0.25:  # first-degree block
        stretch[:, _PR] *= rng.uniform(1, 4)
    elif kind < 0.37:  # bradycardia, or a long QT
        stretch[:, _ST_T.start :] *= rng.uniform(1.1, 1.7)
    return stretch


def _widen(strip: Strip, stretch: Floats, qrs_s: float) -> None:
    stretch[:, _QRS] = qrs_s * FS / np.mean(strip.knots[:, 4] - strip.knots[:, 3])


def _conduct_two_to_one(strip: Strip, stretch: Floats, rr_s: float) -> None:
    """Shortens all but the QRS complexes, and the rest between beats most, to reach `rr_s`."""
    lengths = np.diff(strip.knots.ravel(), append=len(strip.signal)).reshape(-1, 8)
    stretch[:, :_QRS] *= 0.6
    stretch[:, _REST] *= 0.15
    others = np.arange(8) != _QRS
    room = np.maximum(rr_s * FS - (lengths * stretch)[:, _QRS], 0.2 * FS)
    stretch[:, others] *= (room / ((lengths * stretch)[:, others].sum(axis=1) + 1))[:, None]


def _per_sample(strip: Strip, of_segment: Floats, before: float) -> Floats:
    lengths = np.diff(strip.knots.ravel(), prepend=0, append=len(strip.signal))
    return np.repeat(np.append(before, of_segment), lengths)


def _reshape(strip: Strip, donor: Strip, gain: Floats, rng: np.random.Generator) -> Floats:
    """The signal with other waves between the same marks."""
    waves = _mixed_waves(strip, donor, rng) if rng.random() < 0.8 else strip.waves
    signal = strip.signal - strip.waves + _per_sample(strip, gain, 1) * waves
    _, p_peak, p_offset, onset, offset = strip.knots[:, :5].T
    if rng.random() < 0.3:
        signal += _st_deviation(strip, gain[0, 5] * strip.heights[1], rng)
    if rng.random() < 0.08:  # a biphasic or notched P wave
        heights = gain[:, 0] * strip.heights[0] * np.isfinite(strip.marks[:, 1])
        signal += _lobes(len(signal), p_peak, p_offset, heights * rng.uniform(-1.2, 0.3))
    if rng.random() < 0.15:  # a slurred start or end of the QRS complex
        width = rng.uniform(0.3, 0.7) * (offset - onset)
        start = onset if rng.random() < 0.3 else offset - width
        signal += _lobes(len(signal), start, start + width, np.full(len(start), rng.normal(0, 0.3)))
    if rng.random() < 0.04:  # a saturated amplifier
        base = np.median(signal)
        limit = rng.uniform(0.4, 0.9) * np.median(np.abs(signal[strip.r.astype(int)] - base)) + 0.1
        signal = np.clip(signal, base - limit, base + limit)
    return signal


def _warp(
    strip: Strip, signal: Floats, marks: Floats, stretch: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """The signal, the marks and the R peaks, with each segment stretched."""
    time = np.arange(len(signal))
    old = np.concatenate([[0.0], strip.knots.ravel(), time[-1:]])
    new = np.append(0, np.cumsum(np.diff(old) * np.append(1, stretch)))
    if rng.random() < 0.5:  # a conduction delay slows one end of the complex, mostly the last
        ends = 8 * np.arange(len(marks)) + _QRS + 2
        middle = rng.uniform(0.3, 0.7)
        old, new = (
            np.insert(knots, ends, knots[ends - 1] + share * (knots[ends] - knots[ends - 1]))
            for knots, share in ((old, middle), (new, middle * rng.uniform(0.5, 1.2)))
        )
    signal = np.interp(np.interp(np.arange(new[-1]), new, old), time, signal)
    return signal, np.interp(marks, old, new), np.interp(strip.r, old, new)


def _lobes(length: int, starts: Floats, ends: Floats, heights: Floats) -> Floats:
    """Half a sine wave from each start to its end."""
    places = np.linspace(starts, ends, 7, axis=1)
    levels = np.outer(heights, np.sin(np.linspace(0, np.pi, 7)))
    return np.interp(np.arange(length), places.ravel(), levels.ravel())


def _mixed_waves(strip: Strip, donor: Strip, rng: np.random.Generator) -> Floats:
    """Blends in the donor's waves, warped so that its marks fall on the strip's."""
    beats = rng.integers(len(donor.r), size=len(strip.r))
    places = np.interp(
        np.arange(len(strip.signal)), strip.knots.ravel(), donor.knots[beats].ravel()
    )
    warped = np.interp(places, np.arange(len(donor.waves)), donor.waves)
    share, scale = np.zeros((2, len(strip.r), 8))
    share[:, _QRS], scale[:, _QRS] = rng.uniform(0, 0.6), rng.choice([-1, 1])
    for segments, peak, ratio in zip(
        (_P, _ST_T), (1, 6), strip.heights / donor.heights, strict=True
    ):
        in_both = np.isfinite(strip.marks[:, peak] + donor.marks[beats, peak])
        share[in_both, segments], scale[:, segments] = rng.uniform(0, 0.7), ratio
    kept, added = _per_sample(strip, 1 - share, 1), _per_sample(strip, share * scale, 0)
    return kept * strip.waves + added * warped


def _st_deviation(strip: Strip, t_height: float, rng: np.random.Generator) -> Floats:
    """Shifts the J point and the ST segment, and is over by the T peak."""
    onset, j, t_onset, t_peak = strip.knots[:, 3:7].T
    size = t_height * rng.normal(-0.2, 0.5)
    places = np.column_stack([(onset + j) / 2, j, (j + 2 * t_onset) / 3, t_peak])
    levels = np.tile([0, size * rng.uniform(0.2, 1), size, 0], len(j))
    shift = np.interp(np.arange(len(strip.signal)), places.ravel(), levels)
    return np.convolve(shift, np.hanning(11) / 5, "same")


def _add_ectopy(stretch: Floats, gain: Floats, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Makes some beats early, and atrial or ventricular. Returns which are ventricular."""
    early = rng.random(len(gain)) < 0.25
    stretch[np.roll(early, -1), _REST] *= rng.uniform(0.02, 0.5)
    if rng.random() < 0.5:
        gain[early, _P] *= rng.choice([-1, 1]) * rng.uniform(0.7, 1.3)
        return np.zeros_like(early)
    sign = rng.choice([-1, 1])
    stretch[early, :_QRS] *= rng.uniform(0.1, 1)
    stretch[early, _QRS] *= rng.uniform(1.3, 1.9)
    gain[early, _QRS] *= sign * rng.uniform(0.8, 1.8)
    gain[early, _ST_T] *= -sign * rng.uniform(1, 2.5)
    return early


def _flutter_waves(length: int, r: Floats, rng: np.random.Generator) -> Floats:
    """A sawtooth near 300 a minute, of which each beat is a whole number of cycles."""
    places = np.concatenate([[r[0] - 2 * FS], r, [r[-1] + 3 * FS]])
    cycles = np.maximum(1, np.round(np.diff(places) / FS * rng.uniform(4, 5.5)))
    phase = 2 * np.pi * (np.interp(np.arange(length), places, np.append(0, cycles.cumsum())))
    phase += rng.uniform(0, 2 * np.pi)
    sawtooth: Floats = np.sin(phase) + rng.uniform(-0.4, 0.4) * np.sin(2 * phase)
    return rng.uniform(0.04, 0.25) * sawtooth


def _pacing_spikes(length: int, onsets: Floats, rng: np.random.Generator) -> Floats:
    spikes = np.zeros(length)
    spikes[np.minimum(onsets[np.isfinite(onsets)].astype(int) + rng.integers(1, 6), length - 1)] = 1
    return np.convolve(spikes, [0.5, 1, 0.5], "same") * rng.normal(0, 1)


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
    if choice < 0.55:
        places = np.linspace(onset, offset, 40, axis=1).round().astype(int)
        values = signal.take(places, mode="clip")
        r = places[np.arange(len(r)), np.abs(values - values[:, :1]).argmax(axis=1)]
    elif choice < 0.85:
        r = onset + rng.uniform(0.1, 0.85) * (offset - onset)
    return np.round(r + rng.normal(0, 0.3, len(r)))


def _noise(length: int, recorded: Floats, rng: np.random.Generator) -> Floats:
    noise = rng.normal(0, 0.002 * rng.lognormal(0, 0.9), length)
    for kind, share, size in zip(recorded, (0.5, 0.15, 0.3), (0.1, 0.03, 0.015), strict=True):
        if rng.random() < share:
            start = rng.integers(len(kind) - length)
            noise += rng.normal(0, size) * kind[start : start + length]
    return noise


def _high_pass(signal: Floats, cutoff_hz: float) -> Floats:
    """A recorder's causal filter, which bends the ST segment."""
    from scipy.signal import lfilter

    pole = np.exp(-2 * np.pi * cutoff_hz / FS)
    return np.asarray(lfilter([1, -1], [1, -pole], signal - signal[0]))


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
