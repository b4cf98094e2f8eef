"""Arrays as compact SVG path data. Coordinates are rounded to whole numbers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray


def line(x: NDArray[Any], y: NDArray[Any]) -> str:
    """Broken where `y` is NaN. A lone point shows as a dot under a round line cap."""
    return "".join(_through(x[run], y[run]) for run in _known_runs(y))


def band(x: NDArray[Any], low: NDArray[Any], high: NDArray[Any]) -> str:
    return "".join(
        _through(np.r_[x[run], x[run][::-1]], np.r_[low[run], high[run][::-1]]) + "z"
        for run in _known_runs(low)
    )


def dots(points: NDArray[Any]) -> str:
    """Each place once, however many points fall on it. Needs a round line cap."""
    places = np.unique(np.rint(points[:, 0]) + 1j * np.rint(points[:, 1]))
    return "".join(f"M{place.real:.0f} {place.imag:.0f}h0" for place in places.tolist())


def _known_runs(values: NDArray[Any]) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(np.isfinite(values), prepend=False, append=False))
    return (slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist())


def _through(x: NDArray[Any], y: NDArray[Any]) -> str:
    points = np.rint(np.column_stack([x, y])).astype(np.int64)
    steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist())).replace(" -", "-")
    return f"M{points[0, 0]} {points[0, 1]}l{steps or '0 0'}"
