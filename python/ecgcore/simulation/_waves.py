"""The shapes of the simulated waves. Each is exactly zero outside its marks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from ecgcore.simulation._timing import Timeline

_PHASE = np.linspace(0, 1, 2049)
_SAMPLES_PER_PASS = 1 << 16

_Lobes = list[tuple[float, float, float, float]]  # start, peak, end and height

# The range of the width in seconds, and heights in mV.
_QRS: dict[str, tuple[tuple[float, float], _Lobes]] = {
    "narrow": ((0.08, 0.1), [(0, 0.14, 0.3, -0.1), (0.15, 0.45, 0.7, 1.2), (0.5, 0.72, 1, -0.25)]),
    "wide": ((0.135, 0.165), [(0, 0.35, 0.7, 1.1), (0.35, 0.68, 1, 0.55)]),
    "paced": ((0.16, 0.19), [(0, 0.02, 0.04, 0.5), (0.03, 0.42, 0.85, -1.3), (0.6, 0.8, 1, -0.2)]),
    "ventricular": ((0.135, 0.17), [(0, 0.42, 0.75, 1.7), (0.55, 0.78, 1, -0.35)]),
}
# Heights as a share of the QRS's.
_T: dict[str, _Lobes] = {
    "normal": [(0, 0.6, 1, 0.25)],
    "tall": [(0, 0.58, 1, 0.85)],
    "inverted": [(0, 0.6, 1, -0.25)],
    "biphasic": [(0, 0.35, 0.62, -0.15), (0.42, 0.72, 1, 0.22)],
}
QRS_SHAPES = ("narrow", "wide", "paced")
T_SHAPES = tuple(_T)


@dataclass(frozen=True)
class Morphology:
    qrs: str
    t_wave: str
    p_wave: bool
    u_wave: bool


def _shape(lobes: _Lobes, power: float, rng: np.random.Generator) -> NDArray[np.float64]:
    """The sum of `lobes` over _PHASE, a little different for each heart."""
    shape = np.zeros(len(_PHASE))
    for start, peak, end, height in lobes:
        apex = peak + rng.uniform(-0.05, 0.05) * (end - start)
        ramp = np.interp(_PHASE, (start, apex, end), (0, np.pi / 2, 0))
        shape += height * rng.uniform(0.8, 1.2) * np.sin(ramp) ** power
    return shape


def _peak_phase(shape: NDArray[np.float64]) -> float:
    return float(_PHASE[np.argmax(np.abs(shape))])


@dataclass(frozen=True)
class _Canvas:
    signal: NDArray[np.float64]
    fs: float

    def draw(
        self, shape: NDArray[np.float64], onset_s: ArrayLike, offset_s: ArrayLike, gain: ArrayLike
    ) -> None:
        """Adds `shape` between each onset and its offset. The copies must not overlap."""
        onset, offset, gains = np.broadcast_arrays(onset_s, offset_s, gain)
        onset, offset = onset * self.fs, offset * self.fs
        first, end = np.clip(np.ceil([onset, offset]), 0, len(self.signal)).astype(np.intp)
        counts = end - first
        steps = (len(shape) - 1) / (offset - onset)
        per_pass = max(1, _SAMPLES_PER_PASS // counts.max(initial=1))
        for at in range(0, len(counts), per_pass):
            part = slice(at, at + per_pass)
            n = counts[part]
            index = np.arange(n.sum()) + np.repeat(first[part] - (np.cumsum(n) - n), n)
            phase = (index - np.repeat(onset[part], n)) * np.repeat(steps[part], n)
            self.signal[index] += shape[(phase + 0.5).astype(np.intp)] * np.repeat(gains[part], n)


def draw_beats(
    signal: NDArray[np.float64],
    fs: float,
    timeline: Timeline,
    morphology: Morphology,
    rng: np.random.Generator,
) -> dict[str, NDArray[np.float64]]:
    """Adds every beat to `signal`, and returns the wave marks in seconds."""
    canvas = _Canvas(signal, fs)
    time, cycle = timeline.time_s, timeline.cycle_s
    ventricular = timeline.label == "V"
    size, qtc, pr, p_width = rng.uniform((0.7, 0.38, 0.14, 0.085), (1.3, 0.43, 0.185, 0.11))
    gain = size * (1 + 0.04 * np.sin(1.5 * time))
    rr_after = np.diff(time, append=np.inf)
    room = np.minimum(rr_after, np.diff(time, prepend=-np.inf))
    qrs_onset, qrs_offset, t_peak_phase = np.empty((3, len(time)))

    t_waves = []
    for name, chosen in ((morphology.qrs, ~ventricular), ("ventricular", ventricular)):
        widths, lobes = _QRS[name]
        qrs = _shape(lobes, 1.7, rng) * (rng.choice((-1, 1)) if name == "ventricular" else 1)
        width = np.minimum(rng.uniform(*widths), (0.35 if name == "narrow" else 0.5) * room[chosen])
        qrs_onset[chosen] = time[chosen] - _peak_phase(qrs) * width
        qrs_offset[chosen] = qrs_onset[chosen] + width
        canvas.draw(qrs, qrs_onset[chosen], qrs_offset[chosen], gain[chosen])
        # The T wave of a wide complex points away from it.
        height = qrs[np.argmax(np.abs(qrs))] * (1 if name == "narrow" else -1)
        t_wave = height * _shape(
            _T["normal" if name == "ventricular" else morphology.t_wave], 1.7, rng
        )
        t_peak_phase[chosen] = _peak_phase(t_wave)
        t_waves.append((t_wave, chosen))

    qt = qtc * np.cbrt(cycle) + 0.6 * np.maximum(qrs_offset - qrs_onset - 0.1, 0)
    t_offset = qrs_onset + np.minimum(qt, 0.82 * rr_after)
    t_onset = qrs_offset + 0.3 * (t_offset - qrs_offset)
    for t_wave, chosen in t_waves:
        canvas.draw(t_wave, t_onset[chosen], t_offset[chosen], gain[chosen])

    haste = np.minimum(cycle, 1.3) ** 0.35
    p_onset = qrs_onset - pr * haste * np.where(timeline.label == "S", 0.9, 1)
    p_offset = p_onset + p_width * haste
    p_peak = np.full(len(time), np.nan)
    has_p = ~timeline.fibrillating & (morphology.p_wave and morphology.qrs != "paced")
    for label, height in (("N", 0.14), ("S", rng.choice((-0.1, 0.09)))):
        p_wave = _shape([(0, 0.5, 1, height)], 1.4, rng)
        chosen = has_p & (timeline.label == label)
        canvas.draw(p_wave, p_onset[chosen], p_offset[chosen], gain[chosen])
        p_peak[chosen] = (p_onset + _peak_phase(p_wave) * (p_offset - p_onset))[chosen]
    if morphology.u_wave:
        u_offset = t_offset + np.minimum(0.17, 0.2 * room)
        canvas.draw(_shape([(0, 0.45, 1, 0.07)], 1.7, rng), t_offset, u_offset, gain)

    return {
        "p_onset": np.where(np.isnan(p_peak), np.nan, p_onset),
        "p_peak": p_peak,
        "p_offset": np.where(np.isnan(p_peak), np.nan, p_offset),
        "qrs_onset": qrs_onset,
        "qrs_offset": qrs_offset,
        "t_onset": t_onset,
        "t_peak": t_onset + t_peak_phase * (t_offset - t_onset),
        "t_offset": t_offset,
    }


def draw_fibrillation(
    signal: NDArray[np.float64], fs: float, start_s: float, end_s: float, rng: np.random.Generator
) -> None:
    """Adds fibrillatory waves: a sawtooth near 6 Hz whose period and height keep changing."""
    period, height = rng.uniform((0.14, 0.02), (0.19, 0.05))
    end_s = min(end_s, len(signal) / fs)
    count = max(0, int((end_s - start_s) / period))
    edges = start_s + period * np.append(0, np.cumsum(rng.uniform(0.75, 1.25, count)))
    edges = edges[: max(1, np.searchsorted(edges, end_s))]
    wave = np.sin(2 * np.pi * _PHASE) + 0.3 * np.sin(4 * np.pi * _PHASE)
    heights = height * rng.uniform(0.4, 1.4, len(edges) - 1)
    _Canvas(signal, fs).draw(wave, edges[:-1], edges[1:], heights)


def draw_interference(
    signal: NDArray[np.float64],
    fs: float,
    noise: float,
    tones: list[tuple[float, float]],
    rng: np.random.Generator,
) -> None:
    """Adds white noise of SD `noise`, and a sine for each (amplitude, frequency)."""
    phases = rng.uniform(0, 2 * np.pi, len(tones))
    for at in range(0, len(signal), _SAMPLES_PER_PASS):
        part = signal[at : at + _SAMPLES_PER_PASS]
        if noise:
            part += noise * rng.standard_normal(len(part))
        for (amplitude, hz), phase in zip(tones, phases, strict=True):
            if amplitude:
                part += amplitude * np.sin(
                    np.arange(at, at + len(part)) * (2 * np.pi * hz / fs) + phase
                )
