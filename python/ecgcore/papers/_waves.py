"""The papers' delineators."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from ecgcore._checks import as_peaks, as_rate, as_signal
from ecgcore._core import papers as _core

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


def _aziz(x: ArrayLike, fs: float, r: ArrayLike, *, with_frft: bool) -> NDArray[np.float64]:
    """P and T peaks: the highest TERMA block in a range before R, and in one after (Aziz 2021).

    Departures:
    - The signal is measured from the level before each QRS complex. Removing the baseline leaves
      that level below zero, and blanking the complex would then cut steps that make blocks.
    - It is squared with or without the transform, so that inverted waves are found.
    - The paper gives no windows or ranges; see the manual for ours.
    """
    return _core.aziz_waves(*_checked(x, fs, r), with_frft)


def _mastoi(x: ArrayLike, fs: float, r: ArrayLike) -> NDArray[np.float64]:
    """Every mark, from the extrema between 208 ms before R and 347 ms after (Mastoi 2024).

    The paper reports durations but marks only peaks. Here the QRS complex ends where the signal
    flattens beyond Q and S, and P and T end at the foot of each flank, which may lie outside the
    window. Waves may have either sign.
    """
    return _core.mastoi_waves(*_checked(x, fs, r))


def _dehghany(x: ArrayLike, fs: float, r: ArrayLike) -> NDArray[np.float64]:
    """QRS bounds within 150 ms of R, the P and T peaks, and the T end by area (Dehghany 2020).

    The paper does not say what its search looks for: here, the first flat 12 ms. The area takes the
    sign of the T wave, since the paper's maximum misses the end of an inverted one.
    """
    return _core.dehghany_waves(*_checked(x, fs, r))


def _checked(
    x: ArrayLike, fs: float, r: ArrayLike
) -> tuple[NDArray[Any], float, NDArray[np.int64]]:
    x = as_signal(x)
    return x, as_rate(fs), as_peaks(r, len(x))


WAVE_METHODS: dict[str, Callable[[ArrayLike, float, ArrayLike], NDArray[np.float64]]] = {
    "terma": partial(_aziz, with_frft=False),
    "terma_frft": partial(_aziz, with_frft=True),
    "pan_tompkins_lmmd": _mastoi,
    "dehghany": _dehghany,
}
"""Each takes (x, fs, r) and gives a row of `WAVE_COLUMNS` per beat, NaN where it has no mark."""
