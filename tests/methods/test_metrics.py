import math

import numpy as np
import pytest
from sklearn import metrics as peer

from ecgcore import InputError
from ecgcore.metrics import information_entropy, scores


def test_the_metrics_of_known_counts():
    tp, fn, fp, tn = 8, 2, 4, 36
    truth = ["ill"] * (tp + fn) + ["well"] * (fp + tn)
    predicted = ["ill"] * tp + ["well"] * fn + ["ill"] * fp + ["well"] * tn
    assert scores(truth, predicted, positive="ill") == pytest.approx(
        {
            "balanced_accuracy": 0.85,
            "accuracy": 0.88,
            "precision": 2 / 3,
            "sensitivity": 0.8,
            "f1": 8 / 11,
            "mcc": peer.matthews_corrcoef(truth, predicted),
            "false_positive_rate": 0.1,
            "specificity": 0.9,
            "g_mean": math.sqrt(1.6 / 3),
            "detection_error_rate": 0.12,
            "negative_predictive_value": 36 / 38,
        }
    )


def test_many_classes_are_averaged_as_by_scikit_learn():
    rng = np.random.default_rng(0)
    truth, predicted = rng.integers(4, size=300), rng.integers(3, size=300)
    ours = scores(truth, predicted)
    expected = peer.precision_recall_fscore_support(
        truth, predicted, average="macro", zero_division=0
    )
    assert (ours["precision"], ours["sensitivity"], ours["f1"]) == pytest.approx(expected[:3])
    assert ours["accuracy"] == peer.accuracy_score(truth, predicted)


def test_false_can_be_the_positive_label_and_nothing_called_is_nan():
    ours = scores([True, False], [True, True], positive=False)
    assert ours["sensitivity"] == 0
    assert math.isnan(ours["precision"])


@pytest.mark.parametrize(
    ("truth", "predicted"), [([], []), ([1], [1, 0]), ([[1]], [[1]]), (["1"], [1])]
)
def test_labels_that_cannot_be_compared_are_refused(truth, predicted):
    with pytest.raises(InputError):
        scores(truth, predicted)


def test_information_entropy():
    bits = information_entropy([0, 0.5, 0.902, 1, np.nan])
    np.testing.assert_allclose(bits, [0, 1, 0.463, 0, np.nan], atol=5e-4)
    with pytest.raises(InputError, match="percentage"):
        information_entropy(90.2)
