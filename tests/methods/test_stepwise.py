import numpy as np
import pytest
from sklearn.utils.estimator_checks import check_estimator

from ecgcore import InputError
from ecgcore.datasets import load_cleveland
from ecgcore.methods import StepwiseSelector


@pytest.mark.filterwarnings("ignore:No features were selected", "ignore:Skipping check")
def test_it_follows_the_conventions_of_scikit_learn():
    check_estimator(StepwiseSelector())


def test_p_values_equal_those_of_statsmodels():
    ols = pytest.importorskip("statsmodels.regression.linear_model").OLS
    rng = np.random.default_rng(0)
    x = rng.normal(size=(80, 6)) @ rng.normal(size=(6, 6)) + 50
    y = x[:, 1] - x[:, 4] + 3 * rng.normal(size=80)
    selector = StepwiseSelector().fit(x, y)
    assert 0 < len(selector.order_) < 6
    for j in range(6):
        columns = [k for k in selector.order_ if k != j] + [j]
        fit = ols(y, np.column_stack([np.ones(80), x[:, columns]])).fit()
        assert selector.p_values_[j] == pytest.approx(fit.pvalues[-1], rel=1e-6, abs=0)


def test_a_proxy_enters_first_and_leaves_once_its_parts_are_in():
    a, b, blur, noise = np.random.default_rng(1).normal(size=(4, 300))
    x, y = np.column_stack([a + b + 0.5 * blur, a, b]), a + b + 0.3 * noise
    assert StepwiseSelector(leave=1).fit(x, y).order_[0] == 0
    assert StepwiseSelector().fit(x, y).get_support().tolist() == [False, True, True]


def test_constants_and_copies_stay_out_whatever_the_scale():
    a, noise = np.random.default_rng(2).normal(size=(2, 50))
    x = np.column_stack([np.full(50, 0.1), 1e-12 * a, 1e-12 * a, noise])
    selector = StepwiseSelector().fit(x, a)
    assert selector.order_.tolist() == [1]
    assert selector.p_values_[[0, 2, 3]].tolist() == [1, 1, 1]


def test_two_named_classes_are_a_target_and_three_are_not():
    x = np.arange(12.0)[:, None]
    assert StepwiseSelector().fit(x, ["a"] * 6 + ["b"] * 6).get_support().all()
    with pytest.raises(InputError, match="3 classes"):
        StepwiseSelector().fit(x, list("abc") * 4)
    with pytest.raises(InputError, match="leave"):
        StepwiseSelector(enter=0.2).fit(x, x[:, 0])


def test_the_selection_on_statlog(data):
    table = load_cleveland(data("cleveland") / "heart.dat")
    disease = table.pop("disease")
    selected = table.columns[StepwiseSelector().fit(table, disease).order_]
    assert " ".join(selected) == "thal ca exang cp oldpeak sex thalach restecg"
