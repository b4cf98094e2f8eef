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


def run(benchmark, group, role, name, function, x, *arguments):
    benchmark.group = group
    benchmark.extra_info.update(role=role, name=name, samples=len(x))
    benchmark(function, x, *arguments)


@pytest.mark.parametrize("role", ["ecgcore", "peer", "twin"])
@pytest.mark.parametrize("method", DETECTOR_TWINS)
def test_detector(benchmark, mlii, method, role):
    if role == "peer":
        function = pytest.importorskip("sleepecg").detect_heartbeats
        name = "sleepecg.detect_heartbeats"
    else:
        function = DETECTOR_TWINS[method] if role == "twin" else getattr(papers, method)
        name = method
    run(benchmark, method, role, name, function, mlii, FS)


@pytest.mark.parametrize("role", ["ecgcore", "twin"])
def test_terma_blocks(benchmark, mlii, role):
    function = (terma if role == "twin" else papers).terma_blocks
    run(benchmark, "terma_blocks", role, "terma_blocks", function, np.diff(mlii) ** 2, FS)


@pytest.mark.parametrize("role", ["ecgcore", "twin"])
def test_lmmd(benchmark, mlii, role):
    function = (pan_tompkins if role == "twin" else papers).lmmd
    run(benchmark, "lmmd, 10 s", role, "lmmd", function, mlii[: 10 * FS])


@pytest.mark.parametrize("role", ["ecgcore", "twin"])
@pytest.mark.parametrize("method", papers.WAVE_METHODS)
def test_delineator(benchmark, mlii, method, role):
    function = (paper_waves if role == "twin" else papers).WAVE_METHODS[method]
    x = mlii[: 300 * FS]
    run(benchmark, f"waves, {method}", role, method, function, x, FS, papers.terma(x, FS))
