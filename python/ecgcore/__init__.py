"""ECG analysis on a SIMD C++ core. Research software, not a medical device."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

import numpy  # noqa: F401  # so that a broken NumPy fails here, and not inside a call

from ecgcore import _core
from ecgcore._core import InputError

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Beats",
    "Episode",
    "InputError",
    "Recording",
    "StreamAnalyzer",
    "StreamDetector",
    "analyze",
    "analyze_many",
    "classify_rhythm",
    "delineate",
    "detect",
    "plot",
    "read",
    "simd_level",
    "simulate",
]

# These load at first use, which keeps `import ecgcore` close to the cost of NumPy's.
_MODULE_OF = {
    "Analysis": "results",
    "Beats": "beats",
    "Episode": "results",
    "Recording": "recording",
    "StreamAnalyzer": "streams",
    "StreamDetector": "streams",
    "analyze": "analysis",
    "delineate": "delineation",
    "detect": "detection",
    "analyze_many": "batch",
    "classify_rhythm": "rhythm",
    "plot": "plotting",
    "read": "io",
    "simulate": "simulation",
}
_SUBMODULES = (
    "batch",
    "beats",
    "datasets",
    "dsp",
    "features",
    "io",
    "learn",
    "methods",
    "metrics",
    "papers",
    "plotting",
    "report",
    "reference",
    "simulation",
    "studies",
)

if TYPE_CHECKING:
    from ecgcore.analysis import analyze
    from ecgcore.batch import analyze_many
    from ecgcore.beats import Beats
    from ecgcore.delineation import delineate
    from ecgcore.detection import detect
    from ecgcore.io import read
    from ecgcore.plotting import plot
    from ecgcore.recording import Recording
    from ecgcore.results import Analysis, Episode
    from ecgcore.rhythm import classify_rhythm
    from ecgcore.simulation import simulate
    from ecgcore.streams import StreamAnalyzer, StreamDetector
else:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return import_module(f"ecgcore.{name}")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'ecgcore' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"ecgcore.{_MODULE_OF[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_SUBMODULES})


def simd_level() -> str:
    """The instruction set in use: "baseline", "avx2" or "avx512"."""
    return _core.simd_level()
