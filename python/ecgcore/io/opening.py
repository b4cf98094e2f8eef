"""The ways in: a path or an array becomes a Source or a Recording."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from ecgcore._checks import as_rate
from ecgcore._core import InputError
from ecgcore.io.arrays import array_source
from ecgcore.io.files import SUFFIXES, split_suffix
from ecgcore.io.leads import find_lead
from ecgcore.io.rates import settle_rate
from ecgcore.io.source import Source
from ecgcore.io.wfdb_records import open_wfdb
from ecgcore.recording import Recording


def read(
    path: str | os.PathLike[str], fs: float | None = None, *, lead: str | int | None = None
) -> Recording:
    """Reads a whole recording into memory; `open_source` explains the arguments.

    The result has every channel, or only `lead`. Of an EDF file with several rates it has the
    channels at the ECG's rate. `meta["units"]` gives each one's unit.
    """
    with open_source(path, fs, lead=lead) as source:
        kept = source._readable() if source.chosen is None else [source.chosen]
        signal = np.empty((source.n_samples, len(kept)), order="F")
        for start in range(0, source.n_samples, source._block):
            stop = start + source._block
            for column, index in enumerate(kept):
                signal[start:stop, column] = source.read(index, start, stop)
        meta = {**source.meta, "units": tuple(source.units[i] for i in kept)}
        if source.chosen is not None:
            meta["lead_chosen"] = True
        return Recording(signal, source.fs, tuple(source.leads[i] for i in kept), source.name, meta)


def open_source(
    path: str | os.PathLike[str], fs: float | None = None, *, lead: str | int | None = None
) -> Source:
    """Opens a recording: WFDB, EDF, BDF, text, xlsx, npy, npz, mat or Parquet.

    `fs` is the rate in Hz of a file that states none; contradicting a file is an error. `lead`
    is a channel's name or its number from 0. It settles which column is the ECG, and whose rate
    is taken where rates differ. Raises InputError, naming the file, for whatever cannot be read.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is a {type(path).__name__}; give the name of a file")
    rate = None if fs is None else as_rate(fs)
    file = os.fspath(path)
    try:
        file = _resolve(file)
        stem, suffix = split_suffix(os.path.basename(file))
        source = open_wfdb(file, rate, lead) if suffix == ".hea" else _open(file, rate, lead)
        source.name = stem
        return _choose(source, lead)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error.__cause__
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{error.filename or file}: {cause}; check the file") from None


def _resolve(path: str) -> str:
    """The file to open. A WFDB record may be named by its header, a signal file or neither."""
    stem, suffix = os.path.splitext(path)
    if suffix.lower() == ".hea" and os.path.isfile(path):
        return path
    if os.path.isfile(path + ".hea"):
        return path + ".hea"
    if os.path.isfile(path):
        is_its_own = SUFFIXES.get(suffix.lower(), "mat") != "mat" or suffix.lower() == ".gz"
        return path if is_its_own or not os.path.isfile(stem + ".hea") else stem + ".hea"
    if os.path.isfile(path + ".HEA"):
        return path + ".HEA"
    if os.path.isdir(path):
        raise InputError("this is a folder; name a recording in it, or use analyze_many")
    if os.path.exists(path):
        raise InputError("this is not a regular file; save the data to one")
    raise InputError("no such file or WFDB record; check the path")


def _open(path: str, fs: float | None, lead: str | int | None) -> Source:
    raise InputError("only WFDB is read so far")


def source_of(data: Any, fs: float | None = None, *, lead: str | int | None = None) -> Source:
    """A Recording, array, memory map, list, Series or DataFrame as a Source, without copying it.

    The longer axis of an array is time. A pandas object is read like a file's table, so a time
    column or index gives the rate.
    """
    rate = None if fs is None else as_rate(fs)
    source: Source
    if isinstance(data, Source):
        settle_rate(data.fs, rate)
        source = data
    elif isinstance(data, Recording):
        source = array_source("array", data.signal, settle_rate(as_rate(data.fs), rate), data.leads)
        source.name, source.meta = data.name, dict(data.meta)
        if len(units := source.meta.pop("units", ())) == len(source.leads):
            source.units = tuple(units)
        if source.meta.pop("lead_chosen", False) and len(source.leads) == 1:
            source.chosen = 0
    else:
        source = array_source("array", data, settle_rate(None, rate))
    return _choose(source, lead)


def _choose(source: Source, lead: str | int | None) -> Source:
    if lead is not None:
        source.chosen = find_lead(source, lead)
    return source
