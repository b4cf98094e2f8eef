"""Each benchmark runs the same windows of record 100; ecgcore takes them as one batch."""

import pytest

from ecgcore import features
from ecgcore.reference import features as twin


def run(measure, group, role, name, function, windows):
    def one_by_one(rows):
        return [function(row) for row in rows]

    given = {"ecgcore": windows, "peer": list(windows), "twin": windows.tolist()}[role]
    work = function if role == "ecgcore" else one_by_one
    measure(group, role, name, work, given, samples=windows.size)


def peer(name):
    module, function = name.rsplit(".", 1)
    return getattr(pytest.importorskip(module), function)


@pytest.fixture
def windows(mlii):
    return mlii[:2000].reshape(-1, 500)


@pytest.fixture
def beats(mlii):
    return mlii[: 200 * 252].reshape(-1, 252)


@pytest.mark.parametrize("role", ["ecgcore", "twin"])
@pytest.mark.parametrize(
    "name", ["sample_entropy", "approximate_entropy", "recurrence_entropy", "moments"]
)
def test_window_statistic(measure, windows, name, role):
    module = features if role == "ecgcore" else twin
    group = f"{name}, 500-sample windows"
    run(measure, group, role, f"{module.__name__}.{name}", getattr(module, name), windows)


@pytest.mark.parametrize(
    ("name", "theirs"),
    [("sample_entropy", "antropy.sample_entropy"), ("approximate_entropy", "antropy.app_entropy")],
)
def test_entropy_peer(measure, windows, name, theirs):
    run(measure, f"{name}, 500-sample windows", "peer", theirs, peer(theirs), windows)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("role", ["ecgcore", "peer", "twin"])
@pytest.mark.parametrize("method", ["burg", "yule_walker"])
def test_ar(measure, beats, method, role):
    group = f"AR(4) per beat, {method}"
    if role == "ecgcore":
        name = "ecgcore.features.ar"
        run(measure, group, role, name, lambda x: features.ar(x, 4, method=method), beats)
    else:
        module = twin.__name__ if role == "twin" else "statsmodels.regression.linear_model"
        fit = peer(f"{module}.{method}")
        run(measure, group, role, f"{module}.{method}", lambda x: fit(x, 4), beats)
