"""New axes, and ECG paper on them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import MultipleLocator

from ecgcore._messages import printable
from ecgcore._views.legend import BOLD_GRID, FINE_GRID, MUTED
from ecgcore._views.paper import BOX_MM, MM_PER_S, Gain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MM_PER_INCH = 25.4
_LEFT_MM, _BOTTOM_MM, _RIGHT_MM, _TOP_MM = 22, 13, 6, 8

Range = tuple[float, float]


def chart_axes(ax: Axes | None, inches: tuple[float, float]) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=inches, layout="constrained").add_subplot()
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def paper_axes(ax: Axes | None, time_s: Range, values: Range, gain: Gain, zoom: float = 1) -> Axes:
    """Axes in seconds and the signal's unit, ruled in mm. New ones are `zoom` times life size."""
    box = BOX_MM / gain.mm
    low, high = box * math.floor(values[0] / box), box * math.ceil(values[1] / box)
    if ax is None:
        ax = _axes_of_size(zoom * MM_PER_S * (time_s[1] - time_s[0]), zoom * gain.mm * (high - low))
    for mm, colour, width in ((1, FINE_GRID, 0.4), (BOX_MM, BOLD_GRID, 0.6)):
        across, up = _multiples(mm / MM_PER_S, *time_s), _multiples(mm / gain.mm, low, high)
        ax.vlines(across, low, high, colors=colour, linewidths=width, zorder=0, snap=False)
        ax.hlines(up, *time_s, colors=colour, linewidths=width, zorder=0, snap=False)
    ax.set(xlim=time_s, ylim=(low, high), aspect=gain.mm / MM_PER_S)
    ax.grid(False)
    ax.xaxis.set_major_locator(MultipleLocator(1 if time_s[1] - time_s[0] > 2 else 0.2))
    ax.yaxis.set_major_locator(MultipleLocator(2 * box))
    ax.ticklabel_format(useOffset=False)
    ax.spines[:].set_color(BOLD_GRID)
    ax.set_title(f"{MM_PER_S} mm/s, {gain}", loc="right", fontsize="small", color=MUTED)
    return ax


def literal(*names: str) -> str:
    """Users' names on one line, where matplotlib takes none of them for a formula."""
    return " · ".join(printable(name).replace("$", r"\$") for name in names if name)


def _axes_of_size(width_mm: float, height_mm: float) -> Axes:
    from matplotlib import pyplot

    across, up = _LEFT_MM + width_mm + _RIGHT_MM, _BOTTOM_MM + height_mm + _TOP_MM
    figure = pyplot.figure(figsize=(across / _MM_PER_INCH, up / _MM_PER_INCH), layout="none")
    return figure.add_axes((_LEFT_MM / across, _BOTTOM_MM / up, width_mm / across, height_mm / up))


def _multiples(step: float, low: float, high: float) -> list[float]:
    counts = np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return list(step * counts)
