from typing import Any

import numpy as np
from numpy.typing import NDArray

def delineate(
    x: NDArray[Any], fs: float, r: NDArray[np.int64], qtc: str, /
) -> dict[str, NDArray[Any]]: ...
def columns_of_marks(
    x: NDArray[Any], fs: float, r: NDArray[np.int64], marks: NDArray[np.float64], qtc: str, /
) -> dict[str, NDArray[Any]]: ...
