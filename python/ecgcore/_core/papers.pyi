from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Samples: TypeAlias = NDArray[np.int64]
_Marks: TypeAlias = NDArray[np.float64]

def terma_blocks(
    y: NDArray[Any], fs: float, event_s: float, cycle_s: float, beta: float, local_offset: bool, /
) -> _Samples: ...
def terma(
    x: NDArray[Any],
    fs: float,
    front_end: int,
    frft_order: float,
    beta: float,
    local_offset: bool,
    refractory_s: float,
    refine: bool,
    /,
) -> _Samples: ...
def kmeans_threshold(values: NDArray[Any], /) -> float: ...
def lmmd(x: NDArray[Any], threshold: float | None, /) -> tuple[_Samples, _Samples]: ...
def pan_tompkins_lmmd(
    x: NDArray[Any], fs: float, search_back: bool, reject_t_waves: bool, /
) -> _Samples: ...
def aziz_waves(x: NDArray[Any], fs: float, r: _Samples, with_frft: bool, /) -> _Marks: ...
def mastoi_waves(x: NDArray[Any], fs: float, r: _Samples, /) -> _Marks: ...
def dehghany_waves(x: NDArray[Any], fs: float, r: _Samples, /) -> _Marks: ...
