"""Checks of numeric options."""

from __future__ import annotations

import math
from numbers import Integral, Real

from ecgcore._core import InputError


def as_count(name: str, value: object, lowest: int = 1, highest: int = 2**31 - 1) -> int:
    if isinstance(value, Integral) and lowest <= int(value) <= highest:
        return int(value)
    raise InputError(f"{name} is {value!r:.40}; give a whole number from {lowest} to {highest}")


def as_number(name: str, value: object, lowest: float = 0, highest: float = math.inf) -> float:
    if isinstance(value, Real) and math.isfinite(value) and lowest <= float(value) <= highest:
        return float(value)
    bounds = f"of {lowest:g} or more" if highest == math.inf else f"from {lowest:g} to {highest:g}"
    raise InputError(f"{name} is {value!r:.40}; give a number {bounds}")
