"""What `analyze` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ecgcore.beats import Beats

EpisodeKind = Literal[
    "unusable",
    "atrial_fibrillation",
    "bradycardia",
    "tachycardia",
    "pause",
    "ventricular_run",
    "bigeminy",
    "trigeminy",
]


@dataclass(frozen=True)
class Episode:
    """A stretch of the recording, in seconds from its start."""

    kind: EpisodeKind
    start_s: float
    end_s: float
    beats: int
    rate_bpm: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, eq=False)
class Analysis:
    """The beats of one lead, its episodes in order of start, and its summary figures."""

    beats: Beats
    episodes: list[Episode]
    summary: dict[str, float]
    fs: float
    lead: str = ""
    name: str = ""
    lead_index: int = 0
    qtc: str = "fridericia"
