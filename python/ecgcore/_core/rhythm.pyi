from typing import Any

import numpy as np
from numpy.typing import NDArray

FEATURE_REVISION: int
LEAST_QUALITY: float
RATE_WINDOW: int

def summary_keys() -> tuple[str, ...]: ...
def classify(
    x: NDArray[Any], fs: float, model: bytes | None, /
) -> tuple[list[float], float] | None: ...
def strip_features(x: NDArray[Any], fs: float, /) -> NDArray[np.float32]: ...
def window_features(x: NDArray[Any], fs: float, /) -> NDArray[np.float32]: ...
