"""Finding the recordings among files and folders, and naming their outputs."""

from __future__ import annotations

import contextlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from os.path import commonpath
from pathlib import Path
from typing import NamedTuple

from ecgcore._core import InputError
from ecgcore.io.files import SUFFIXES, split_suffix
from ecgcore.io.wfdb_records import read_header

_OUR_OUTPUT = re.compile(r".*\.(?:beats|episodes)\.(?:csv|parquet)|summary\.(?:csv|parquet)")
_PAPERWORK = re.compile(
    r"(?:licen[cs]e|copying|read_?me|records|annotators|(?:sha\d*|md5|check)sums?|change(?:s|log)"
    r"|requirements|citation|authors|notice|manifest)(?:[-_. ].*)?"
)


class FoundRecording(NamedTuple):
    path: Path
    name: str
    """Unique among those found, with "/" between folders and no extension."""


def find_recordings(
    inputs: Iterable[str | os.PathLike[str]] | str | os.PathLike[str],
    *,
    exclude: Iterable[str | os.PathLike[str]] = (),
) -> list[FoundRecording]:
    """The recordings in `inputs`, each once, in a fixed order.

    Folders are searched recursively, leaving out the files and folders in `exclude`. A file that
    is named is always taken. So is a doubtful, damaged or missing one, or a folder that cannot be
    listed, so that opening it reports what is wrong.
    """
    if isinstance(inputs, str | os.PathLike):
        inputs = [inputs]
    excluded = {os.path.realpath(path) for path in exclude}
    visited: set[str] = set()
    found: dict[str, _Candidate] = {}
    for given in map(os.fspath, inputs):
        if os.path.isdir(given) and not os.path.isfile(given + ".hea"):
            candidates = _search(given, "", excluded, visited)
        else:
            candidates = iter([_named(given)])
        for candidate in candidates:
            found.setdefault(candidate.identity, candidate)
    names = _unique_names(list(found.values()))
    return [FoundRecording(Path(c.path), n) for c, n in zip(found.values(), names, strict=True)]


class _Candidate(NamedTuple):
    path: str
    identity: str
    subfolder: str
    """Below the folder that was given; empty, or ends in "/"."""


def _named(path: str) -> _Candidate:
    from ecgcore.io.opening import _resolve

    with contextlib.suppress(InputError):
        path = _resolve(path)
    folder, name = os.path.split(path)
    return _Candidate(path, os.path.join(os.path.realpath(folder), name), "")


def _search(
    folder: str, subfolder: str, excluded: set[str], visited: set[str]
) -> Iterator[_Candidate]:
    real = os.path.realpath(folder)
    if real in visited or (subfolder and real in excluded):
        return
    visited.add(real)
    try:
        with os.scandir(folder) as listing:
            entries = sorted((e for e in listing if not _is_hidden(e.name)), key=lambda e: e.name)
    except OSError:
        yield _Candidate(folder, real, subfolder.removesuffix(os.path.basename(folder) + "/"))
        return
    folders = {entry.name for entry in entries if _is_folder(entry)}
    prefix, real_prefix = os.path.join(folder, ""), os.path.join(real, "")
    for name in _recordings_in(prefix, [e.name for e in entries if e.name not in folders]):
        if real_prefix + name not in excluded:
            yield _Candidate(prefix + name, real_prefix + name, subfolder)
    for name in sorted(folders):
        yield from _search(prefix + name, f"{subfolder}{name}/", excluded, visited)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name in ("__MACOSX", "__pycache__")


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:
        return False


def _recordings_in(prefix: str, names: list[str]) -> Iterator[str]:
    parts = {name: split_suffix(name.lower()) for name in names}
    headers = [name for name in names if name.lower().endswith(".hea")]
    records = {parts[name][0] for name in headers}
    signal_files = {stem for stem, suffix in parts.values() if suffix in (".dat", ".mat")}
    # A header beside a signal file of its own name is an ordinary record. Not reading those
    # matters in an archive; they are read only if some signal file is left unexplained.
    unexplained = signal_files - records
    owned = _owned_by(
        prefix, [h for h in headers if unexplained or parts[h][0] not in signal_files]
    )
    for name in names:
        stem, suffix = parts[name]
        if name.lower() in owned or (suffix in (".dat", ".mat") and stem in records):
            continue
        if suffix == ".hea" or (
            (suffix in SUFFIXES or suffix == ".dat")
            and not _OUR_OUTPUT.fullmatch(name.lower())
            and not _PAPERWORK.fullmatch(stem)
        ):
            yield name


def _owned_by(prefix: str, headers: list[str]) -> set[str]:
    """The signal files and segments that these headers name, in lower case."""
    owned: set[str] = set()
    for name in headers:
        try:
            if not os.path.isfile(prefix + name):
                continue
            header = read_header(prefix + name)
        except (InputError, OSError):
            continue
        parts = [file for file, _ in header.files] + [f"{s}.hea" for s, _ in header.segments]
        owned.update({part.lower() for part in parts} - {name.lower()})
    return owned


def _folded(name: str) -> str:
    """What a disk that ignores case and Unicode form makes of a name."""
    return unicodedata.normalize("NFC", name).casefold()


def _unique_names(candidates: list[_Candidate]) -> list[str]:
    """Stems. Those that clash gain the folders that tell them apart, an extension or a number."""
    names = [c.subfolder + split_suffix(os.path.basename(c.identity))[0] for c in candidates]
    clashes: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        clashes.setdefault(_folded(name), []).append(index)
    clashing = [group for group in clashes.values() if len(group) > 1]
    taken = {name for name, group in clashes.items() if len(group) == 1}
    for group in clashing:
        paths = [Path(candidates[index].identity).parts for index in group]
        shared = max(len(commonpath([path[:-1] for path in paths])), 1)
        folders = [
            max("".join(f"{p}/" for p in path[shared:-1]), candidates[index].subfolder, key=len)
            for index, path in zip(group, paths, strict=True)
        ]
        crowd = Counter(map(_folded, folders))
        for index, path, folder in zip(group, paths, folders, strict=True):
            base = folder + (path[-1] if crowd[_folded(folder)] > 1 else split_suffix(path[-1])[0])
            name, number = base, 1
            while _folded(name) in taken:
                number += 1
                name = f"{base}-{number}"
            taken.add(_folded(name))
            names[index] = name
    return names
