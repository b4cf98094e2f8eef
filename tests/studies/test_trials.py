import numpy as np
import pandas as pd
import pytest

from ecgcore.methods import mastoi, rath
from ecgcore.studies import _rath2022
from ecgcore.studies._run import Run
from ecgcore.studies._trials import attempt, folds, split_patients, split_records, split_rows


@pytest.fixture
def rows():
    """Twenty patients, whose label can be told only by knowing them."""
    rng = np.random.default_rng(0)
    patient = np.repeat(np.arange(20), 10)
    label = np.where(patient % 2, "ill", "well")
    x = patient + rng.normal(0, 0.01, 200)
    return pd.DataFrame({"patient": patient, "label": label, "x": x})


def test_a_split_by_patient_takes_away_what_a_split_by_row_leaks(rows):
    knn = mastoi.classifiers()["KNN"]
    assert attempt(knn, ["x"], split_rows(rows, 0.3, 0)).scores()["accuracy"] == 1
    train, test = split_patients(rows, 0.3, 0)
    assert not set(train["patient"]) & set(test["patient"])
    assert test["label"].value_counts().tolist() == [30, 30]
    assert attempt(knn, ["x"], (train, test)).scores()["accuracy"] <= 0.5


def test_a_patient_with_a_record_on_each_side_is_only_tested():
    rows = pd.DataFrame({"record": ["101", "201", "202"], "patient": ["101", "201", "201"]})
    train, test = split_records(rows, ["101", "201"], ["202"])
    assert (train["record"].tolist(), test["record"].tolist()) == (["101"], ["202"])


def test_folds_test_each_row_once_and_keep_the_proportions(rows):
    splits = folds(rows, 10, 0)
    assert sorted(i for _, test in splits for i in test.index) == list(rows.index)
    for train, test in splits:
        assert train.index.intersection(test.index).empty
        assert test["label"].value_counts().tolist() == [10, 10]


def test_one_class_to_train_on_gives_no_figure(rows):
    trial = attempt(mastoi.classifiers()["SVM"], ["x"], (rows[:10], rows[10:]))
    assert np.isnan(trial.scores("ill")["accuracy"])


def test_the_vote_taken_from_its_members_equals_the_public_one(rows, monkeypatch):
    monkeypatch.setattr(_rath2022, "_COLUMNS", ["x"])
    split = split_rows(rows, 0.3, 0)
    taken = _rath2022._try_all(Run(None, 0, True, None), split)["LR-AdaBoost"]
    fitted = attempt(rath.classifiers()["LR-AdaBoost"], ["x"], split)
    np.testing.assert_equal(taken.predicted, fitted.predicted)
    np.testing.assert_allclose(taken.support, fitted.support)
