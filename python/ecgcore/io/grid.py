"""The cells of a text as arrays, and where its samples are: their separator and first line."""

from __future__ import annotations

import re
from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ecgcore import _core
from ecgcore._core import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

SEPARATORS = "\t;,| "
"""In order of preference; the space stands for any run of blanks."""
HEAD_LINES = 2000
_CHUNK = 1 << 24  # parsed at a time, so that Ctrl-C is seen


class Kind:
    """As CellKind in cpp/src/io/cell.hpp. Not an enum, which NumPy would widen to 64 bits."""

    EMPTY = 0
    MISSING = 1
    TEXT = 2
    CLOCK = 3
    NUMBER = 4
    POINT_OR_THOUSANDS = 5
    COMMA_OR_THOUSANDS = 6


class Cells(NamedTuple):
    values: NDArray[np.float64]
    kinds: NDArray[np.uint8]
    widths: NDArray[np.int64]
    """The cells in each line; 0 if it is blank, -1 for a comment."""


def parse(text: bytes, separator: str, start: int = 0) -> Cells:
    parts: list[tuple[NDArray[Any], ...]] = []
    while start < len(text) or not parts:
        end = text.find(b"\n", start + _CHUNK) + 1 or len(text)
        parts.append(_core.io.parse_cells(text[start:end], separator))
        start = end
    return Cells(*(parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))))


def split(line: str, separator: str) -> list[str]:
    """A line's cells, without padding or quotes."""
    return [cell.strip().strip("\"' ") for cell in _core.io.split_line(line, separator)]


def head_of(text: bytes) -> list[bytes]:
    """The first lines, each cut to a length that is quick to study."""
    lines: list[bytes] = []
    start = 0
    while start < len(text) and len(lines) < HEAD_LINES:
        end = text.find(b"\n", start) + 1 or len(text) + 1
        lines.append(text[start : min(end - 1, start + (1 << 16))])
        start = end
    return lines


def sample_of(head: list[bytes]) -> list[bytes]:
    """Lines that are most likely samples: the last ones with a digit."""
    return [line[:4096] for line in head if re.search(rb"\d", line)][-200:]


def find_separator(sample: list[bytes]) -> str:
    """The separator that leaves the most values, and of those the least text."""
    text = b"\n".join(sample)

    def score(separator: str) -> tuple[int, int]:
        kinds = parse(text, separator).kinds
        return int(np.sum(kinds >= Kind.CLOCK)), -int(np.sum(kinds == Kind.TEXT))

    # Commas and spaces occur inside numbers too, so any other that divides every line wins.
    for separator in "\t;|":
        inside = re.compile(rb"[^,\s] *%s *\S" % re.escape(separator.encode()))
        divided = sum(bool(inside.search(line)) for line in sample)
        if 2 * score(separator)[0] >= divided > 0.9 * len(sample):
            return separator
    # One that does not occur leaves a single column, and the first of those stands for all.
    return max(SEPARATORS, key=score)


def comma_is_decimal(sample: list[bytes]) -> bool | None:
    """Whether lines such as -360,243 are one number or two; None if only a heading can tell."""
    number = rb"\s*((?:[-+]|\xe2\x88\x92)?\d{1,15})(?:,(\d{1,20})([eE][-+]?\d+)?)?\s*"
    matches = [re.fullmatch(number, line) for line in sample[len(sample) // 2 :]]
    pairs = [m for m in matches if m and m[2]]
    if len(pairs) < 2 or matches.count(None) > len(matches) / 5:
        return False
    whole = np.array([float(m[1].replace(b"\xe2\x88\x92", b"-")) for m in pairs])
    if np.mean(np.diff(whole) > 0) > 0.9:
        return False
    if any(m[1] == b"-0" or m[3] or (len(m[2]) > 1 and m[2].startswith(b"0")) for m in pairs):
        return True
    # The digits after a decimal mark are noise, unless little happens before it.
    return (
        False if np.ptp(whole) > 9 and is_smooth(np.array([float(m[2]) for m in pairs])) else None
    )


def is_smooth(values: NDArray[np.float64]) -> bool:
    """Whether neighbours are alike, as in a waveform. For noise this ratio is about 1.4."""
    return bool(np.abs(np.diff(values)).mean() < 0.9 * np.abs(values - values.mean()).mean())


class Layout(NamedTuple):
    start: int
    """The lines before the first samples."""
    width: int
    """The usual number of cells in a line."""


def find_layout(head: list[bytes], separator: str) -> Layout:
    cells = parse(b"\n".join(head) + b"\n", separator)
    plain = np.minimum(cells.kinds, Kind.NUMBER).tobytes()
    ends = np.cumsum(np.maximum(cells.widths, 0)).tolist()
    rows = [plain[a:b] for a, b in zip([0, *ends], ends, strict=False)]
    filled = [row for row in rows if max(row, default=0) >= Kind.CLOCK]
    if not filled:
        raise InputError("there are no samples in it; pass a table with a column of numbers")
    # Counting cells rather than lines lets one long line of samples outweigh a preamble.
    recent = Counter(filled[-200:])
    usual = max(recent, key=lambda row: recent[row] * sum(kind >= Kind.CLOCK for kind in row))
    first = next(i for i, kind in enumerate(usual) if kind >= Kind.CLOCK)
    needed = min(sum(kind >= Kind.CLOCK for kind in usual), 2)

    def is_samples(row: bytes) -> bool:
        if len(row) < first + needed:
            return False
        return row[first] == usual[first] or (row[first] < Kind.TEXT and Kind.TEXT not in row)

    def is_spoilt(line: int) -> bool:
        """Samples with a mistyped first cell, which must be reported rather than passed over."""
        if len(usual) < 2 or rows[line][first + 1 :] != usual[first + 1 :] or needed < 2:
            return False
        return bool(re.search(r"\d", split(head[line].decode(errors="replace"), separator)[first]))

    # A lone line of numbers under a heading is metadata, so it takes two.
    used = [i for i, row in enumerate(rows) if any(row)]
    for line, following in zip(used, [*used[1:], used[-1]], strict=True):
        is_sure = is_samples(rows[following]) or len(rows[line]) > 64
        is_sure = is_sure or is_spoilt(following) or (line == used[0] and rows[line] == usual)
        if is_sure and (is_samples(rows[line]) or is_spoilt(line)):
            return Layout(line, len(usual))
    return Layout(rows.index(usual), len(usual))


class Grid(NamedTuple):
    values: NDArray[np.float64]
    kinds: NDArray[np.uint8]
    lines: NDArray[np.int64]
    """Each row's line in the file, from 1."""

    def only(self, rows: slice | NDArray[np.bool_]) -> Grid:
        return Grid(self.values[rows], self.kinds[rows], self.lines[rows])


def to_grid(cells: Cells, width: int, first_line: int, *, keep_blank: bool) -> Grid:
    """Rows of `width` cells. Short lines are padded; numbers beyond the width are an error."""
    rows = np.flatnonzero(cells.widths >= (0 if keep_blank else 1))
    widths = cells.widths[rows]
    if np.all(widths == width):
        shape = (len(rows), width)
        return Grid(cells.values.reshape(shape), cells.kinds.reshape(shape), rows + first_line)
    if len(rows) * width > 8 * len(cells.kinds) + (1 << 20):
        raise InputError("its lines differ too much in length; save it as a table")
    starts = np.cumsum(widths) - widths
    inside = np.ones(len(cells.kinds), bool)
    for row in np.flatnonzero(widths > width) if np.any(widths > width + 8) else ():
        inside[starts[row] + width : starts[row] + widths[row]] = False
    for extra in range(width, width + 8):
        inside[starts[widths > extra] + extra] = False
    if len(stray := np.flatnonzero(~inside & (cells.kinds >= Kind.CLOCK))):
        line = rows[np.searchsorted(starts, stray[0], "right") - 1] + first_line
        raise InputError(
            f"line {line} has more than the {width} columns of the others; mend it, "
            "and quote numbers whose decimal mark is also the separator"
        )
    present = np.arange(width) < widths[:, None]
    values, kinds = np.full(present.shape, np.nan), np.zeros(present.shape, np.uint8)
    values[present], kinds[present] = cells.values[inside], cells.kinds[inside]
    return Grid(values, kinds, rows + first_line)


def resolve_thousands(values: NDArray[np.float64], kinds: NDArray[np.uint8]) -> None:
    """Reads 1,004 as 1004 beside cells like 998, or where all others are whole numbers."""
    for kind in (Kind.POINT_OR_THOUSANDS, Kind.COMMA_OR_THOUSANDS):
        doubtful = kinds == kind
        if not doubtful.any():
            continue
        others = np.abs(values[(kinds >= Kind.NUMBER) & ~doubtful])
        are_whole = others.max(initial=0) >= 100 and np.all(others == np.rint(others))
        edges = np.flatnonzero(doubtful[1:] != doubtful[:-1])
        inside, beside = values[edges + doubtful[edges + 1]], values[edges + doubtful[edges]]
        is_nearer = np.abs(inside * 1000 - beside) < np.abs(inside - beside)
        if 2 * is_nearer.sum() > np.isfinite(beside).sum() or (
            are_whole and len(others) > doubtful.sum()
        ):
            values[doubtful] = np.rint(values[doubtful] * 1000)
