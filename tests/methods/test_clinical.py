import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from ecgcore import InputError
from ecgcore.datasets import load_cleveland
from ecgcore.methods import ClinicalModel


@pytest.fixture(scope="module")
def table(data):
    return load_cleveland(data("cleveland"))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("classifier", ["network", "KNN", "SVM", "forest", "Bayes"])
def test_new_patients_are_ranked_by_disease(table, classifier):
    model, new = ClinicalModel(table[:200], classifier=classifier), table[200:].dropna()
    assert roc_auc_score(new["disease"], model.probability(new)) > 0.8


def test_rows_come_in_several_forms_and_a_gap_gives_nan(table):
    model = ClinicalModel(table)
    row = table.iloc[1][list(model.p_values)].to_dict()
    (expected,) = model.probability(table[1:2])
    assert model.probability(row) == [expected]
    np.testing.assert_equal(model.probability([row | {"ca": None}, row]), [np.nan, expected])


def test_rows_that_would_be_misread_are_refused(table):
    model, row = ClinicalModel(table), table.iloc[1].to_dict()
    with pytest.raises(InputError, match="thal is 2, but UCI's codes are 3, 6, 7"):
        model.probability(row | {"thal": 2})
    with pytest.raises(InputError, match="not a number"):
        model.probability(row | {"sex": "male"})
    with pytest.raises(InputError, match="there is no"):
        model.probability({"age": 60})
    with pytest.raises(InputError, match="disease must be"):
        ClinicalModel(table[table["disease"]])
