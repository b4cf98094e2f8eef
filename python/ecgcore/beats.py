"""The table of beats."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

    from ecgcore._core.engine import BeatTable

WAVE_COLUMNS = (
    "p_onset",
    "p_peak",
    "p_offset",
    "qrs_onset",
    "qrs_offset",
    "t_onset",
    "t_peak",
    "t_offset",
)
INTERVAL_COLUMNS = ("rr_ms", "pr_ms", "qrs_ms", "qt_ms", "qtc_ms", "rt_ms", "p_ms", "t_ms")
LABELS = ("N", "S", "V", "F", "Q")


class Beats:
    """One row per beat, as named NumPy columns.

    `r` and the wave marks are sample numbers and the `*_ms` columns milliseconds; what is absent is
    NaN. `rr_ms` is the interval that ends at the beat, NaN for the first and after a gap.
    """

    __slots__ = ("_columns",)

    def __init__(self, columns: Mapping[str, NDArray[Any]]) -> None:
        self._columns: Mapping[str, NDArray[Any]] = dict(columns)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self._columns)

    def __len__(self) -> int:
        return len(self._columns["r"])

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> NDArray[Any]:
        if not isinstance(name, str):
            raise TypeError("Beats takes one column's name; to pick or walk rows, use to_pandas()")
        try:
            return self._columns[name]
        except KeyError:
            raise KeyError(f"no column {name!r}; there are {', '.join(self._columns)}") from None

    def __repr__(self) -> str:
        return f"<Beats: {len(self)} rows of {', '.join(self._columns)}>"

    def to_pandas(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(dict(self._columns))


_MEASURED = ("time_s", *WAVE_COLUMNS, *INTERVAL_COLUMNS)
_ROW_OF = {name: row for row, name in enumerate((*_MEASURED, "confidence", "quality"))}
_UNLABELLED = ("r", *_MEASURED)
_LABELLED = (*_UNLABELLED, "label", "confidence", "quality")


class _CoreColumns(Mapping[str, "NDArray[Any]"]):
    """Makes a column's array when it is asked for, since a stream's tables are many and tiny."""

    __slots__ = ("_labels", "_names", "_r", "_reals")

    def __init__(self, table: BeatTable) -> None:
        self._r, self._reals, self._labels = table
        self._names = _UNLABELLED if self._labels is None else _LABELLED

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._names:
            raise KeyError(name)
        if name == "label" and self._labels is not None:
            return self._labels
        return self._r if name == "r" else self._reals[_ROW_OF[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def from_core(table: BeatTable) -> Beats:
    beats = Beats.__new__(Beats)
    beats._columns = _CoreColumns(table)
    return beats
