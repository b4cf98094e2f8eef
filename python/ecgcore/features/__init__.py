"""Features of windows and of beats, computed in the core."""

from ecgcore.features._beats import MORPHOLOGY_COLUMNS, average_waveform, beat_windows, morphology
from ecgcore.features._windows import (
    MOMENT_COLUMNS,
    approximate_entropy,
    ar,
    moments,
    recurrence_entropy,
    sample_entropy,
)

__all__ = [
    "MOMENT_COLUMNS",
    "MORPHOLOGY_COLUMNS",
    "approximate_entropy",
    "ar",
    "average_waveform",
    "beat_windows",
    "moments",
    "morphology",
    "recurrence_entropy",
    "sample_entropy",
]
