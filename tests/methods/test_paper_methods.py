import numpy as np
import pandas as pd
import pytest

from ecgcore import InputError
from ecgcore.methods import aziz, dehghany, mastoi, rath
from ecgcore.simulation import simulate

NAN = float("nan")


@pytest.mark.parametrize(
    ("qt", "pr", "rr", "qrs", "label"),
    [
        (400, 160, 800, 90, "normal"),
        (449, 220, 1200, 119, "normal"),
        (449, 220, 1199, 120, "normal"),
        (NAN, NAN, NAN, NAN, "normal"),
        (450, 160, 800, 90, "abnormal"),
        (400, 221, 800, 90, "abnormal"),
        (400, 160, 1201, 90, "abnormal"),
        (400, 160, NAN, 121, "abnormal"),
        (450, 160, 1300, 130, "abnormal"),
        (400, NAN, 1200, 120, "arrhythmic"),
    ],
)
def test_the_rule_labels_every_case(qt, pr, rr, qrs, label):
    beats = pd.DataFrame({"qt_ms": [qt], "pr_ms": [pr], "rr_ms": [rr], "qrs_ms": [qrs]})
    assert mastoi.label_beats(beats).tolist() == [label]


def test_the_rule_has_adjustable_limits():
    beats = pd.DataFrame({"qt_ms": [400], "pr_ms": [160], "rr_ms": [800], "qrs_ms": [90]})
    assert mastoi.label_beats(beats, rr_ms=700, qrs_ms=80).tolist() == ["arrhythmic"]
    with pytest.raises(InputError, match="qt_ms is nan"):
        mastoi.label_beats(beats, qt_ms=NAN)
    with pytest.raises(InputError, match="no column pr_ms"):
        mastoi.label_beats(beats[["qt_ms"]])


def test_mastoi_filters_remove_wander_and_hum():
    clean = simulate(30, 360, noise=0).signal
    dirty = simulate(30, 360, noise=0, wander=0.5, mains=0.2, mains_hz=60).signal
    ours, ideal = (mastoi.denoise(x, 360, mains_hz=60)[1800:-1800] for x in (dirty, clean))
    assert np.corrcoef(ours, ideal)[0, 1] > 0.97
    assert np.corrcoef(dirty, clean)[0, 1] < 0.8


def test_aziz_features_mean_the_same_at_any_rate():
    tables = []
    for fs in 360, 500:
        ecg = simulate(20, fs, noise=0)
        tables.append(aziz.features(ecg.signal, fs, ecg.beats["r"], age=61, sex="F")[2:-2])
    assert [len(columns) for columns in aziz.FEATURE_SETS.values()] == [36, 4, 4, 6, 8, 40, 22]
    true_rt_ms = np.nanmedian(ecg.beats["t_peak"] - ecg.beats["r"]) * 1000 / fs
    for table in tables:
        assert table["rt_ms"].median() == pytest.approx(true_rt_ms, abs=15)
        assert table[["age", "male"]].drop_duplicates().to_numpy().tolist() == [[61, 0]]
    for kind in "dwt", "frft":
        assert np.corrcoef([table.filter(like=kind).mean() for table in tables])[0, 1] > 0.95


@pytest.mark.parametrize("paper", [aziz, mastoi, dehghany])
def test_no_beats_give_an_empty_table(paper):
    assert paper.features(simulate(5, 360).signal, 360, []).shape[0] == 0


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("paper", [aziz, mastoi, dehghany])
def test_features_and_classifiers_tell_ventricular_beats(paper):
    ecg = simulate(90, 360, ventricular=0.3)
    table, labels = paper.features(ecg.signal, 360, ecg.beats["r"]), ecg.beats["label"]
    for model in paper.classifiers().values():
        assert model.fit(table[:70], labels[:70]).score(table[70:], labels[70:]) > 0.9


def test_the_vote_follows_the_majority_and_then_the_surer_voter():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(300, 5))
    y = x[:, 0] + x[:, 1] + rng.normal(size=300) > 0
    chances = {
        name: model.fit(x[:100], y[:100]).predict_proba(x[100:])[:, 1] - 0.5
        for name, model in rath.classifiers().items()
        if name != "SVM"
    }
    lr, boosted = chances["LR"], chances["AdaBoost"]
    assert np.any(lr * boosted < 0)
    surer = np.where(abs(lr) > abs(boosted), lr, boosted)
    np.testing.assert_equal(chances["LR-AdaBoost"] > 0, surer > 0)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("name", mastoi.classifiers())
def test_a_rare_missing_value_does_not_decide_every_row(name):
    y = np.arange(300) % 2
    x = np.random.default_rng(0).normal(size=(300, 2)) + 3 * y[:, None]
    x[0, 0] = NAN
    assert mastoi.classifiers()[name].fit(x[:200], y[:200]).score(x[200:], y[200:]) > 0.9
