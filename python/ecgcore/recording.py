"""A recording held in memory."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples × leads, in mV where the unit is known. Missing samples are NaN."""

    signal: NDArray[Any]
    fs: float
    leads: tuple[str, ...] = ()
    name: str = ""
    meta: dict[str, Any] = field(default_factory=dict)
