"""Beat classifiers on disk."""

from __future__ import annotations

import os
from pathlib import Path

from ecgcore._core import InputError
from ecgcore._core.classify import BeatModel


def load_model(path: str | os.PathLike[str]) -> BeatModel:
    """Reads a beat classifier that `ecgcore train` wrote."""
    try:
        return BeatModel(Path(path).read_bytes())
    except OSError as error:
        raise InputError(
            f"cannot read the model {path} ({error.strerror}); give a file from `ecgcore train`"
        ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
