import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """data("mitdb") is that database's folder; the test is skipped if it is not there."""
    root = Path(os.environ.get("ECGCORE_DATA", Path(__file__).parents[2] / "shared" / "data"))

    def folder(name):
        if not (root / name).is_dir():
            pytest.skip(f"{name} is not in {root}; set ECGCORE_DATA to the folder that holds it")
        return root / name

    return folder
