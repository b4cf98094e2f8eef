"""The target is fixed for a process, so tests marked `simd` run again in one process per target."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import ecgcore

LEVELS = ["baseline", "avx2", "avx512"]


def run_python(level, *arguments):
    return subprocess.run(
        [sys.executable, *arguments],
        env={**os.environ, "ECGCORE_SIMD": level},
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("level", LEVELS)
def test_kernels_hold_on_the_other_targets(level):
    if LEVELS.index(level) > LEVELS.index(ecgcore._core.widest_simd_level()):
        pytest.skip(f"this processor lacks {level}")
    chosen = run_python(level, "-c", "import ecgcore; print(ecgcore.simd_level())")
    assert chosen.stdout.strip() == level
    if level != ecgcore.simd_level():
        result = run_python(level, "-m", "pytest", "-q", "-m", "simd", "-p", "no:cacheprovider")
        assert result.returncode == 0, result.stdout[-5000:]


def test_an_unknown_target_is_refused():
    result = run_python("sse9", "-c", "import ecgcore; ecgcore.simd_level()")
    assert "ECGCORE_SIMD=sse9 is unknown" in result.stderr
