"""What the readers share in handling files."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ecgcore._core import InputError

_READ_ONLY = os.O_RDONLY | getattr(os, "O_BINARY", 0)

SUFFIXES = {
    ".hea": "wfdb",
    ".edf": "edf",
    ".bdf": "edf",
    ".csv": "text",
    ".tsv": "text",
    ".txt": "text",
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".npy": "npy",
    ".npz": "npz",
    ".mat": "mat",
    ".parquet": "parquet",
    ".pq": "parquet",
}


def split_suffix(name: str) -> tuple[str, str]:
    """A file name's stem and its extension in lower case, both without a final ".gz"."""
    stem, dot, suffix = (name[:-3] if name[-3:].lower() == ".gz" else name).rpartition(".")
    return (stem, dot + suffix.lower()) if stem else (dot + suffix, "")


def read_range(path: str, first: int, size: int) -> bytes:
    """Up to `size` bytes. Keeping no file open makes a source safe in threads and after fork."""
    descriptor = os.open(path, _READ_ONLY)
    try:
        if first:
            os.lseek(descriptor, first, os.SEEK_SET)
        data = os.read(descriptor, size)
        while len(data) < size and (more := os.read(descriptor, size - len(data))):
            data += more
        return data
    finally:
        os.close(descriptor)


@contextmanager
def library_errors(kind: str) -> Iterator[None]:
    """Turns whatever a format's library raises over a damaged file into an InputError."""
    try:
        yield
    except (InputError, ImportError, PermissionError):
        raise
    except Exception as error:
        # Its message is left out, since it may quote the file's header.
        raise InputError(
            f"this {kind} is damaged or truncated ({type(error).__name__}); save or fetch it again"
        ) from error
