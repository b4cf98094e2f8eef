"""The names and colours of beat classes and episodes. They stay apart for colour-blind readers."""

from __future__ import annotations

from typing import NamedTuple

from ecgcore.results import EpisodeKind


class Key(NamedTuple):
    name: str
    colour: str


INK = "#16202b"
MUTED = "#566372"
RATE = "#1f4e79"
FINE_GRID = "#f8dcdc"
BOLD_GRID = "#eba9a9"

CLASSES = {
    "N": Key("Normal", MUTED),
    "S": Key("Supraventricular", "#0067b1"),
    "V": Key("Ventricular", "#c2340a"),
    "F": Key("Fusion", "#8e44ad"),
    "Q": Key("Paced or unclassified", "#00795c"),
}
# In the order in which a reader should hear of them.
EPISODES: dict[EpisodeKind, Key] = {
    "ventricular_run": Key("Ventricular run", "#c2340a"),
    "pause": Key("Pause", "#6a3d9a"),
    "atrial_fibrillation": Key("Atrial fibrillation", "#0088cc"),
    "bradycardia": Key("Bradycardia", "#009e73"),
    "tachycardia": Key("Tachycardia", "#e69f00"),
    "bigeminy": Key("Bigeminy", "#cc5c9a"),
    "trigeminy": Key("Trigeminy", "#99663d"),
    "unusable": Key("Unusable signal", "#6f7780"),
}
WAVES = {
    "p": Key("P", "#0088cc"),
    "qrs": Key("QRS", "#b86e00"),
    "t": Key("T", "#009e73"),
}


def beats_key(label: str) -> Key:
    return Key(f"{CLASSES[label].name} beats", CLASSES[label].colour)
