import pickle

import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import ecgcore
from ecgcore._core.classify import BeatModel
from ecgcore.beats import LABELS
from ecgcore.datasets import AnnotatedRecord
from ecgcore.learn import (
    BeatClassifier,
    BeatFeatures,
    WindowFeatures,
    beat_rows,
    export_model,
    labelled_beats,
)
from ecgcore.simulation import simulate


def heart(seed):
    truth = simulate(60, 250, ventricular=0.15, supraventricular=0.15, seed=seed)
    beats = truth.beats
    return AnnotatedRecord(f"h{seed}", truth.signal, 250, beats["r"], beats["label"], [], [])


@pytest.fixture(scope="module")
def beats():
    return labelled_beats(map(heart, range(4)))


@estimator_checks.parametrize_with_checks([BeatClassifier(), WindowFeatures(ar_order=1, sets="ar")])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_estimator_cloneable,
        estimator_checks.check_no_attributes_set_in_init,
        estimator_checks.check_parameters_default_constructible,
        estimator_checks.check_get_params_invariance,
        estimator_checks.check_set_params,
    ],
)
def test_checks_that_need_no_numeric_input(check):
    check("BeatFeatures", BeatFeatures())


def test_search_by_patient(beats):
    X, y, groups = beats
    search = GridSearchCV(
        make_pipeline(BeatFeatures(), BeatClassifier()),
        {"beatfeatures__sets": ["rhythm", ("shape", "rhythm")]},
        cv=GroupKFold(2),
    ).fit(X, y, groups=groups)
    assert search.best_score_ > 0.85 > np.mean(y == "N")
    assert np.array_equal(pickle.loads(pickle.dumps(search)).predict(X), search.predict(X))


def test_a_row_keeps_its_features_when_rows_are_shuffled(beats):
    order = np.random.default_rng(0).permutation(len(beats[0]))[:50]
    features = BeatFeatures()
    assert np.array_equal(features.transform(beats[0][order]), features.transform(beats[0])[order])


@pytest.mark.parametrize("sets", ["shape", "atrial", "rhythm", "intervals", "waveform"])
def test_every_column_has_its_own_name(beats, sets):
    table = BeatFeatures(sets).set_output(transform="pandas").fit_transform(beats[0])
    assert table.columns.is_unique
    assert table.shape[1] >= 8


def test_waveforms_feed_window_features(beats):
    steps = make_pipeline(BeatFeatures("waveform"), WindowFeatures(("ar", "moments", "entropy")))
    assert steps.fit_transform(beats[0][:20]).shape == (20, len(steps.get_feature_names_out()))


@pytest.mark.parametrize("classes", [pytest.param("NSV", marks=pytest.mark.simd), "SV", "V"])
def test_core_and_scikit_learn_agree(beats, classes):
    X, y, _ = beats
    kept = np.isin(y, list(classes))
    fitted = [
        make_pipeline(
            BeatFeatures(stream=stream), BeatClassifier((32,), timing_columns=range(60, 100))
        )
        for stream in (False, True)
    ]
    model = BeatModel(export_model(*(steps.fit(X[kept], y[kept])[-1] for steps in fitted)))

    signal = heart(9).signal
    stream = ecgcore.StreamAnalyzer(250, model=model)
    results = ecgcore.analyze(signal, 250, model=model).beats, stream.push(signal)
    rows = beat_rows(signal, 250, results[0]["r"])
    columns = [LABELS.index(label) for label in fitted[0].classes_]
    for steps, found in zip(fitted, results, strict=True):
        expected = steps.predict_proba(rows)
        in_core = model.predict(steps[0].transform(rows), steps[0].stream)
        np.testing.assert_allclose(in_core[:, columns], expected, atol=1e-4)

        unvoted = np.flatnonzero(np.abs(in_core[: len(found), LABELS.index("V")] - 0.5) > 0.475)
        assert len(unvoted) > 20
        expected = expected[unvoted]
        np.testing.assert_allclose(found["confidence"][unvoted], expected.max(axis=1), atol=1e-3)
        assert np.array_equal(found["label"][unvoted], steps.classes_[expected.argmax(axis=1)])


def test_records_of_one_patient_share_a_group(data):
    groups = labelled_beats([data("mitdb") / "201", data("mitdb") / "202.hea"])[2]
    assert len(set(groups)) == 1


def test_misuse_is_explained(beats):
    X, y, _ = beats
    with pytest.raises(ecgcore.InputError, match="beat_rows"):
        BeatFeatures().transform(np.zeros((3, 5)))
    with pytest.raises(ecgcore.InputError, match="choose from"):
        BeatFeatures("colour").fit(X)
    narrow = BeatClassifier(epochs=1).fit(BeatFeatures("shape").transform(X), y)
    with pytest.raises(ecgcore.InputError, match="fit it to"):
        export_model(narrow, narrow)
