from typing import Any

import numpy as np
from numpy.typing import NDArray

def trace(x: NDArray[Any], fs: float, /) -> tuple[NDArray[np.float32], NDArray[np.float32]]: ...
