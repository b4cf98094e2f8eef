"""When the simulated heart beats, and the episodes that this makes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ecgcore.results import Episode, EpisodeKind

if TYPE_CHECKING:
    from numpy.typing import NDArray

SHORTEST_RR_S = 0.2
_EDGE_S = 0.15  # keeps the last QRS whole
_LABEL_PATTERNS: dict[EpisodeKind, str] = {
    "ventricular_run": "V{3,}",
    "bigeminy": "(?<!V)V(?:[^V]V){2,}(?!V)",
    "trigeminy": "(?<!V)V(?:[^V]{2}V){2,}(?!V)",
}


@dataclass(frozen=True)
class Plan:
    """The rhythm that was asked for. Times are in seconds."""

    duration_s: float
    rate_knots: NDArray[np.float64]
    variability: float
    ventricular: float
    supraventricular: float
    patterns: Sequence[tuple[float, float, str]]
    fibrillation: Sequence[tuple[float, float]]
    pauses: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Timeline:
    """One entry per beat. `cycle_s` is the mean interval of the underlying rhythm."""

    time_s: NDArray[np.float64]
    label: NDArray[np.str_]
    cycle_s: NDArray[np.float64]
    fibrillating: NDArray[np.bool_]


def make_timeline(plan: Plan, rng: np.random.Generator) -> Timeline:
    rows = list(_beats(plan, rng))
    time_s, label, cycle_s, fibrillating = zip(*rows, strict=True) if rows else ((),) * 4
    return Timeline(
        np.array(time_s, float),
        np.array(label, "U1"),
        np.array(cycle_s, float),
        np.array(fibrillating, bool),
    )


def _beats(plan: Plan, rng: np.random.Generator) -> Iterator[tuple[float, str, float, bool]]:
    seconds = np.arange(math.ceil(plan.duration_s) + 1)
    cycles = (60 / np.interp(seconds, *plan.rate_knots.T)).tolist()
    coupling = {"V": rng.uniform(0.55, 0.7), "S": rng.uniform(0.6, 0.75)}
    spread, breath, phase = rng.uniform((0.18, 1.2, 0), (0.26, 1.9, 2 * math.pi)).tolist()
    pauses = sorted(plan.pauses, reverse=True)
    written = [0] * len(plan.patterns)
    time, last, early_s = 0.0, "", 0.0
    while True:
        cycle = cycles[int(time)]
        fibrillating = any(start <= time < end for start, end in plan.fibrillation)
        draw, jitter = rng.random(), rng.standard_normal()
        label = "N"
        if last == "N" and draw < _chance(plan.ventricular + plan.supraventricular, plan):
            label = "V" if draw < _chance(plan.ventricular, plan) else "S"
        for i, (start, end, pattern) in enumerate(plan.patterns):
            if start <= time < end:
                label = pattern[written[i] % len(pattern)]
                written[i] += 1
        if fibrillating and label == "S":
            label = "N"

        sway = math.sin(breath * time + phase) + 0.9 * math.sin(0.6 * time) + 0.3 * jitter
        sinus = cycle * math.exp(plan.variability * min(cycle, 1) * sway)
        if not last:
            rr = max(0.5 * min(cycle, 1.2), 0.3)
        elif label != "N":
            rr = coupling[label] * min(cycle, 0.7 if label == last else 1.1) * (1 + 0.02 * jitter)
            rr = max(rr, min(0.33, 0.85 * cycle))
        elif fibrillating:
            rr = cycle * math.exp(spread * (jitter - spread / 2))
        else:
            # A ventricular beat leaves the sinus node's clock running; an atrial one resets it.
            rr = sinus + {"N": 0, "V": early_s, "S": 0.1 * sinus}[last]
        rr = max(rr, SHORTEST_RR_S)
        if last and pauses and pauses[-1][0] < time + rr:
            rr, label = pauses.pop()[1], "N"
        time, last, early_s = time + rr, label, sinus - rr
        if time > plan.duration_s - _EDGE_S:
            return
        yield time, label, cycle, fibrillating


def _chance(share: float, plan: Plan) -> float:
    """The chance after a normal beat that gives `share` of all beats."""
    return share / (1 - plan.ventricular - plan.supraventricular)


def true_episodes(timeline: Timeline) -> list[Episode]:
    time = timeline.time_s

    def episode(kind: EpisodeKind, first: int, last: int) -> Episode:
        start, end = float(time[first]), float(time[last])
        beats = 0 if kind == "pause" else last - first + 1
        return Episode(kind, start, end, beats, 60 * (last - first) / (end - start))

    states: dict[EpisodeKind, NDArray[np.bool_]] = {
        "atrial_fibrillation": timeline.fibrillating,
        "bradycardia": timeline.cycle_s > 60 / 50,
        "tachycardia": timeline.cycle_s < 60 / 100,
    }
    episodes = [episode("pause", i, i + 1) for i in np.flatnonzero(np.diff(time) >= 2).tolist()]
    for kind, state in states.items():
        edges = np.flatnonzero(np.diff(state, prepend=False, append=False)).reshape(-1, 2).tolist()
        episodes += [episode(kind, max(a - 1, 0), b - 1) for a, b in edges if b - a > 1]
    labels = "".join(timeline.label)
    for kind, pattern in _LABEL_PATTERNS.items():
        episodes += [episode(kind, m.start(), m.end() - 1) for m in re.finditer(pattern, labels)]
    return sorted(episodes, key=lambda found: found.start_s)
