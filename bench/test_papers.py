import numpy as np
import pytest

from ecgcore import papers
from ecgcore.reference import pan_tompkins, paper_waves, terma

FS = 360
DETECTOR_TWINS = {
    "terma": terma.terma,
    "terma_frft": terma.terma_frft,
    "pan_tompkins_lmmd": pan_tompkins.pan_tompkins_lmmd,
}


@pytest.mark.parametrize("role", ["ecgcore", "twin"])
@pytest.mark.parametrize("method", DETECTOR_TWINS)
def test_detector(measure, mlii, method, role):
    """They meet their peer in test_main_path.py, turn by turn."""
    function = DETECTOR_TWINS[method] if role == "twin" else getattr(papers, method)
    measure(method, role, method, function, mlii, FS, samples=len(mlii))


@pytest.mark.parametrize("role", ["ecgcore", "twin"])
def test_terma_blocks(measure, mlii, role):
    function = (terma if role == "twin" else papers).terma_blocks
    measure(
        "terma_blocks", role, "terma_blocks", function, np.diff(mlii) ** 2, FS, samples=len(mlii)
    )


@pytest.mark.parametrize("role", ["ecgcore", "twin"])
def test_lmmd(measure, mlii, role):
    function = (pan_tompkins if role == "twin" else papers).lmmd
    measure("lmmd, 10 s", role, "lmmd", function, mlii[: 10 * FS], samples=10 * FS)


@pytest.mark.parametrize("role", ["ecgcore", "twin"])
@pytest.mark.parametrize("method", papers.WAVE_METHODS)
def test_delineator(measure, mlii, method, role):
    function = (paper_waves if role == "twin" else papers).WAVE_METHODS[method]
    x = mlii[: 300 * FS]
    measure(f"waves, {method}", role, method, function, x, FS, papers.terma(x, FS), samples=len(x))
