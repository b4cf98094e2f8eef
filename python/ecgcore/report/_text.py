"""Figures as a reader wants them."""

from __future__ import annotations

import math

ABSENT = "–"


def number(value: float, decimals: int = 0) -> str:
    return f"{value:,.{decimals}f}" if math.isfinite(value) else ABSENT


def percent(value: float) -> str:
    """Never rounds a little to none, or nearly all to all."""
    if not math.isfinite(value):
        return ABSENT
    if 0 < value < 0.1:
        return "<0.1%"
    return ">99.9%" if 99.9 < value < 100 else f"{round(value, 1):g}%"


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def css_text(text: str) -> str:
    """For use between quotes in a style sheet, where HTML's escapes mean nothing."""
    return "".join(f"\\{ord(character):06x}" for character in text)
