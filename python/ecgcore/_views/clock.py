"""Time since the start of a recording, as text and as the ticks of an axis."""

from __future__ import annotations

import math

HOUR_S = 3600
_DAY_S = 24 * HOUR_S
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800)
_STEPS_H = (1, 2, 3, 4, 6, 12)


def clock(seconds: float) -> str:
    """As 0:04:07. The hours go on past 24."""
    minutes, second = divmod(math.floor(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def duration(seconds: float) -> str:
    """As "2.4 s", "4 min 7 s" or "23 h 59 min"."""
    if round(seconds, 1) < 60:
        return f"{round(seconds, 1):g} s"
    if round(seconds) < HOUR_S:
        (large, small), units = divmod(round(seconds), 60), ("min", "s")
    else:
        (large, small), units = divmod(round(seconds / 60), 60), ("h", "min")
    return f"{large} {units[0]}" + (f" {small} {units[1]}" if small else "")


def round_step(least_s: float) -> int:
    """The shortest round length of time that is `least_s` or more."""
    steps = (*_STEPS_S, *(hours * HOUR_S for hours in _STEPS_H))
    return next((s for s in steps if s >= least_s), math.ceil(least_s / _DAY_S) * _DAY_S)


def time_unit(span_s: float) -> tuple[str, int]:
    """The name and length of the unit for an axis that covers `span_s`."""
    if span_s <= 180:
        return "s", 1
    return ("min", 60) if span_s <= 3 * HOUR_S else ("h", HOUR_S)
