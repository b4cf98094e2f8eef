"""Units of voltage, however they are spelled."""

from __future__ import annotations

import re
from functools import lru_cache

_MILLIVOLTS = {"": 1e3, "m": 1.0, "u": 1e-3, "n": 1e-6}
_PREFIXES = {
    "m": "m|milli|м",
    # Also a µ that was lost or garbled on its way through another code page.
    "u": "u|μ|mc|mk|micro|mikro|мк|âμ|î¼|\ufffd|\\?",
    "n": "n|nano",
    "": "",
}
_VOLTAGE = {p: re.compile(f"(?:{names})[ -]?(?:v|volts?|в)") for p, names in _PREFIXES.items()}


def millivolts_in(unit: str) -> float | None:
    """How many mV one `unit` is; None if it is no voltage."""
    spelled = unit.strip().casefold()
    return next((_MILLIVOLTS[p] for p, form in _VOLTAGE.items() if form.fullmatch(spelled)), None)


@lru_cache(maxsize=256)
def to_millivolts(units: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[float, ...]]:
    """Each unit once voltages are in mV, and the factor that takes it there."""
    scales = [millivolts_in(unit) for unit in units]
    converted = tuple("mV" if scale else unit for unit, scale in zip(units, scales, strict=True))
    return converted, tuple(scale or 1.0 for scale in scales)
