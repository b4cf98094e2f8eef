"""Delineation of five minutes of record 100, from known R peaks."""

import pytest

from ecgcore import detect
from ecgcore.delineation import delineate

FS = 360


@pytest.fixture(scope="module")
def lead(mlii):
    x = mlii[: 300 * FS]
    return x, detect(x, FS)


def describe(benchmark, role, name, lead):
    benchmark.group = "delineate, five minutes"
    benchmark.extra_info.update(role=role, name=name, samples=len(lead[0]), beats=len(lead[1]))


def test_delineate(benchmark, lead):
    describe(benchmark, "ecgcore", "ecgcore.delineate", lead)
    benchmark(delineate, lead[0], FS, lead[1])


@pytest.mark.parametrize("method", ["dwt", "prominence"])
def test_neurokit(benchmark, lead, method):
    neurokit = pytest.importorskip("neurokit2")
    describe(benchmark, "peer", f"neurokit2.ecg_delineate, {method}", lead)
    cleaned = neurokit.ecg_clean(lead[0], FS)
    benchmark.pedantic(neurokit.ecg_delineate, (cleaned, lead[1], FS, method), rounds=3)
