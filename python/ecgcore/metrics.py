"""The ten classification metrics of Mastoi 2024, and the information entropy of a metric."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ecgcore._checks import as_samples
from ecgcore._core import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

__all__ = ["information_entropy", "scores"]


def scores(truth: ArrayLike, predicted: ArrayLike, *, positive: object = None) -> dict[str, float]:
    """Metrics of predicted labels, as fractions.

    The keys are `balanced_accuracy` (which the paper calls AUC), `accuracy`, `precision`,
    `sensitivity`, `f1`, `mcc`, `false_positive_rate`, `specificity`, `g_mean` (the paper's:
    √(precision × sensitivity)) and `detection_error_rate`, then Dehghany 2020's
    `negative_predictive_value`.

    With `positive`, that label is scored against all others, and 0/0 is NaN. Without it, so is each
    label of `truth` in turn, and the results are averaged, 0/0 as 0; `accuracy` and
    `detection_error_rate` then count whole labels.
    """
    truth, predicted = np.asarray(truth), np.asarray(predicted)
    if truth.ndim != 1 or truth.shape != predicted.shape or not truth.size:
        raise InputError(
            f"truth has shape {truth.shape} and predicted {predicted.shape}; "
            "pass one label of each for every case"
        )
    classes = np.unique(truth) if positive is None else np.array([positive])
    if len({isinstance(labels[0], str) for labels in (truth, predicted, classes)}) > 1:
        raise InputError("some labels are text and others are not; give them all one type")
    actual, called = truth == classes[:, None], predicted == classes[:, None]
    tp, fn, fp, tn = (
        np.count_nonzero(a & c, axis=1).astype(float)
        for a, c in ((actual, called), (actual, ~called), (~actual, called), (~actual, ~called))
    )
    accuracy = (tp.sum() if positive is None else tp[0] + tn[0]) / truth.size
    with np.errstate(invalid="ignore"):
        precision, sensitivity, specificity = tp / (tp + fp), tp / (tp + fn), tn / (tn + fp)
        by_class = {
            "balanced_accuracy": (sensitivity + specificity) / 2,
            "accuracy": accuracy,
            "precision": precision,
            "sensitivity": sensitivity,
            "f1": 2 * tp / (2 * tp + fp + fn),
            "mcc": (tp * tn - fp * fn) / np.sqrt((tp + fp) * (tp + fn) * (tn + fp) * (tn + fn)),
            "false_positive_rate": 1 - specificity,
            "specificity": specificity,
            "g_mean": np.sqrt(precision * sensitivity),
            "detection_error_rate": 1 - accuracy,
            "negative_predictive_value": tn / (tn + fn),
        }
    return {
        name: float(np.mean(np.nan_to_num(values) if positive is None else values))
        for name, values in by_class.items()
    }


def information_entropy(p: ArrayLike) -> NDArray[np.float64]:
    """The bits of uncertainty in a metric `p` from 0 to 1: −p log₂ p − (1 − p) log₂ (1 − p).

    A classifier that is always wrong has as little as one that is always right. NaN stays NaN.
    """
    from scipy.special import entr

    share = as_samples(p, "p").astype(np.float64)
    if np.any((share < 0) | (share > 1)):
        raise InputError("p lies outside 0 to 1; pass a fraction, not a percentage")
    bits: NDArray[np.float64] = (entr(share) + entr(1 - share)) / np.log(2)
    return bits
