import os
from pathlib import Path

import pytest

from ecgcore.datasets.annotated import load_annotated


@pytest.fixture(scope="session")
def mitdb():
    root = Path(os.environ.get("ECGCORE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (root / "mitdb").is_dir():
        pytest.skip(f"mitdb is not in {root}; set ECGCORE_DATA to the folder that holds it")
    return root / "mitdb"


@pytest.fixture(scope="session")
def mlii(mitdb):
    """Record 100's first lead: 650,000 float64 samples at 360 Hz."""
    return load_annotated(mitdb / "100").signal


@pytest.fixture
def measure(benchmark):
    """Times `function(*arguments)`. write_tables.py explains the roles and counts."""

    def run(group, role, name, function, *arguments, **counts):
        benchmark.group = group
        benchmark.extra_info.update(role=role, name=name, **counts)
        return benchmark(function, *arguments)

    return run
