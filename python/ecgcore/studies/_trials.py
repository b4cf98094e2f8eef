"""Dividing rows into training and test sets, and trying classifiers on them."""

from __future__ import annotations

import math
import time
import warnings
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import roc_auc_score

from ecgcore.metrics import scores

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from sklearn.pipeline import Pipeline

PAPER, SAME_PROTOCOL, NEW_PATIENTS = "paper", "paper's protocol", "new patients"

Split = tuple[pd.DataFrame, pd.DataFrame]
"""Training rows and test rows. Besides features they have a `label` and a `patient`."""
Comparison = dict[str, dict[str, "Trial"]]
"""By protocol and classifier."""
LearningCurves = dict[str, "NDArray[np.float64]"]
"""By classifier: rows of training size, training accuracy and test accuracy."""

_FEWEST_TRAINING_ROWS = 5  # What KNN needs.


@dataclass(frozen=True, eq=False)
class Trial:
    """What a classifier made of test rows. It has none if there was too little to train on."""

    truth: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))
    predicted: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))
    support: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A column for each class, which grows with the classifier's belief in it."""
    fit_s: float = math.nan
    predict_s: float = math.nan

    def scores(self, positive: str | None = None) -> dict[str, float]:
        """Those of `ecgcore.metrics`, and with `positive` the area under the ROC curve."""
        found: dict[str, float] = defaultdict(lambda: math.nan)
        if len(self.truth):
            found |= scores(self.truth, self.predicted, positive=positive)
        if positive in self.support and 0 < np.sum(self.truth == positive) < len(self.truth):
            found["auc"] = float(roc_auc_score(self.truth == positive, self.support[positive]))
        return found


def attempt(model: Pipeline, columns: Sequence[str], split: Split) -> Trial:
    """Fits a copy of `model` to the training rows and applies it to the test rows."""
    train, test = split
    if len(train) < _FEWEST_TRAINING_ROWS or train["label"].nunique() < 2 or test.empty:
        return Trial()
    known, unknown = (rows[list(columns)].to_numpy(np.float64) for rows in split)
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # The limit on epochs is a setting.
        model = clone(model).fit(known, train["label"].to_numpy(str))
    fitted = time.process_time()
    predicted = model.predict(unknown)
    end = time.process_time()
    if hasattr(model, "predict_proba"):
        support = model.predict_proba(unknown)
    elif (support := model.decision_function(unknown)).ndim == 1:
        support = np.column_stack([-support, support])
    support = pd.DataFrame(support, columns=model.classes_)
    return Trial(test["label"].to_numpy(str), predicted, support, fitted - start, end - fitted)


def pooled(trials: Sequence[Trial]) -> Trial:
    """The test rows of several splits as one trial."""
    return Trial(
        np.concatenate([trial.truth for trial in trials]),
        np.concatenate([trial.predicted for trial in trials]),
        pd.concat([trial.support for trial in trials], ignore_index=True).fillna(0),
    )


def at_most(rows: pd.DataFrame, count: int, seed: int) -> pd.DataFrame:
    return rows.sample(min(count, len(rows)), random_state=seed)


def at_most_per_class(rows: pd.DataFrame, count: int, seed: int) -> pd.DataFrame:
    return rows.sample(frac=1, random_state=seed).groupby("label").head(count)


def split_rows(rows: pd.DataFrame, test_share: float, seed: int) -> Split:
    """At random within each class, whoever the rows belong to."""
    test = rows.groupby("label").sample(frac=test_share, random_state=seed)
    return rows.drop(test.index), test


def split_patients(rows: pd.DataFrame, test_share: float, seed: int) -> Split:
    """At random among the patients with one commonest label, each with all of their rows."""
    counts = rows[["patient", "label"]].value_counts()
    patients = counts.reset_index().drop_duplicates("patient")
    is_test = rows["patient"].isin(split_rows(patients, test_share, seed)[1]["patient"])
    return rows[~is_test], rows[is_test]


def split_records(rows: pd.DataFrame, train: Collection[str], test: Collection[str]) -> Split:
    """By the `record` column. A patient who is named on both sides is only tested."""
    tested = rows[rows["record"].isin(test)]
    return rows[rows["record"].isin(train) & ~rows["patient"].isin(tested["patient"])], tested


def folds(rows: pd.DataFrame, count: int, seed: int) -> list[Split]:
    """Stratified cross-validation, which unlike scikit-learn's allows a class of any size."""
    dealt = rows.sample(frac=1, random_state=seed).sort_values("label", kind="stable")
    fold = np.arange(len(dealt)) % count
    return [(dealt[fold != k], dealt[fold == k]) for k in range(count)]
