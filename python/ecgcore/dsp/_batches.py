"""Arrays of any shape, as the rows that the core transforms."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from ecgcore._core import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray


def as_rows(array: NDArray[Any], name: str = "x") -> NDArray[Any]:
    if array.ndim == 0:
        raise InputError(f"{name} is a single number; pass an array of samples")
    return array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
