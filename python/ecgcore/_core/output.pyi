from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

def format_rows(
    columns: Sequence[NDArray[Any]],
    before: Sequence[str],
    decimals: Sequence[int],
    ending: str,
    absent: str,
    /,
) -> bytes: ...
