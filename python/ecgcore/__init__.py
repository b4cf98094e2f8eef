"""ECG analysis on a SIMD C++ core. Research software, not a medical device."""

from ecgcore import _core
from ecgcore._core import InputError
from ecgcore.beats import Beats
from ecgcore.recording import Recording
from ecgcore.results import Analysis, Episode

__version__ = "0.1.0"
__all__ = ["Analysis", "Beats", "Episode", "InputError", "Recording", "simd_level"]


def simd_level() -> str:
    """The instruction set in use: "baseline", "avx2" or "avx512"."""
    return _core.simd_level()
