import subprocess
import sys

import numpy as np
import pytest
import scipy.signal
import scipy.stats
from numpy.testing import assert_allclose, assert_array_equal

from ecgcore import InputError, features
from ecgcore.reference import features as twin

ENTROPIES = [features.sample_entropy, features.approximate_entropy, features.recurrence_entropy]
ALL = [*ENTROPIES, features.moments, lambda x: features.ar(x, 3)]


def wave(size, seed=0):
    return np.sin(np.arange(size) / 3) + 0.1 * np.random.default_rng(seed).normal(size=size) + 7


@pytest.mark.simd
@pytest.mark.parametrize("size", [6, 7, 8, 9, 16, 17, 33, 250])
def test_ar_and_moments_agree_with_their_twins(size):
    x = wave(size)
    for order in (1, 4):
        for method in ("burg", "yule_walker"):
            expected = getattr(twin, method)(x.tolist(), order)
            assert_allclose(features.ar(x, order, method=method), expected, atol=1e-9)
    assert_allclose(features.moments(x), twin.moments(x.tolist()), atol=1e-10)


@pytest.mark.simd
@pytest.mark.parametrize(("size", "order"), [(9, 1), (40, 5), (128, 2), (129, 2), (140, 3)])
@pytest.mark.parametrize("entropy", ENTROPIES)
def test_entropies_agree_with_their_twins(entropy, size, order):
    x = wave(size)
    expected = getattr(twin, entropy.__name__)(x.tolist(), order)
    assert_allclose(entropy(x, order=order), expected, atol=1e-12)


@pytest.mark.simd
def test_recurrence_entropy_takes_a_delay():
    x = wave(150)
    expected = twin.recurrence_entropy(x.tolist(), 3, 5)
    assert features.recurrence_entropy(x, order=3, delay=5) == pytest.approx(expected)


def test_entropies_equal_antropy():
    antropy = pytest.importorskip("antropy")
    spiked = wave(700)
    spiked[99] = 1e7
    for x in (wave(500), wave(512), wave(513), wave(1500), np.round(20 * wave(600))):
        for options in ({}, {"order": 3}, {"tolerance": 2.0}):
            for ours, theirs in (
                (features.sample_entropy, antropy.sample_entropy),
                (features.approximate_entropy, antropy.app_entropy),
            ):
                assert_allclose(ours(x, **options), theirs(x, **options), atol=1e-12)
    assert features.sample_entropy(spiked, tolerance=0.1) == pytest.approx(
        antropy.sample_entropy(spiked, tolerance=0.1), abs=1e-12
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_ar_equals_statsmodels():
    models = pytest.importorskip("statsmodels.regression.linear_model")
    x = wave(250)
    assert_allclose(features.ar(x, 4), models.burg(x, 4)[0], atol=1e-10)
    expected = models.yule_walker(x, 4, method="mle")[0]
    assert_allclose(features.ar(x, 4, method="yule_walker"), expected, atol=1e-10)


@pytest.mark.parametrize("method", ["burg", "yule_walker"])
def test_ar_recovers_a_known_process(method):
    x = scipy.signal.lfilter([1], [1, -1.2, 0.5], np.random.default_rng(1).normal(size=50_000))
    assert_allclose(features.ar(x, 3, method=method), [1.2, -0.5, 0], atol=0.02)


def test_moments_equal_scipy():
    x = np.random.default_rng(2).gamma(2, size=(3, 500))
    expected = [x.mean(1), x.var(1), scipy.stats.skew(x, 1), scipy.stats.kurtosis(x, 1)]
    assert_allclose(features.moments(x), np.transpose(expected))


def test_recurrence_entropy_runs_from_periodic_to_random():
    assert features.recurrence_entropy(np.sin(2 * np.pi * np.arange(500) / 20)) == 0
    noise = np.random.default_rng(3).uniform(size=500)
    assert 0.7 < features.recurrence_entropy(noise, order=2) <= 1


@pytest.mark.parametrize("feature", ALL)
def test_batches_of_any_layout_and_type_equal_single_windows(feature):
    x = np.round(100 * wave(2 * 3 * 80)).reshape(2, 3, 80)
    expected = [[feature(window) for window in group] for group in x]
    for batch in (x, x.astype(np.float32), x.astype(np.int16), np.asfortranarray(x), x.tolist()):
        assert_array_equal(feature(batch), expected)
    assert feature(np.empty((0, 80))).shape == (0, *np.shape(expected)[2:])


@pytest.mark.parametrize("feature", ALL)
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_missing_sample_spoils_only_its_window(feature, bad):
    x = np.stack([wave(100)] * 3)
    x[0, 0] = x[1, -1] = bad
    result = feature(x)
    assert np.isnan(result[:2]).all()
    assert_array_equal(result[2], feature(x[2]))


def test_flat_windows():
    flat = np.full(100, 0.1)
    assert_array_equal(features.ar(flat, 2), [0, 0])
    assert_array_equal(features.ar(flat, 2, method="yule_walker"), [0, 0])
    assert_array_equal(features.moments(flat), [0.1, 0, np.nan, np.nan])
    assert features.approximate_entropy(flat) == pytest.approx(0, abs=1e-12)
    assert np.isnan(features.sample_entropy(flat))
    assert np.isnan(features.recurrence_entropy(flat))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: features.ar(wave(4), 4), "longer windows"),
        (lambda: features.ar(wave(9), 0), "order"),
        (lambda: features.ar(wave(9), 2.5), "whole number"),
        (lambda: features.ar(wave(9), 2, method="ols"), "yule_walker"),
        (lambda: features.moments(3.0), "last axis"),
        (lambda: features.moments([]), "last axis"),
        (lambda: features.sample_entropy(wave(50)[:, None]), "last axis"),
        (lambda: features.sample_entropy(wave(50), order=33), "1 to 32"),
        (lambda: features.approximate_entropy(wave(50), tolerance=-1), "tolerance"),
        (lambda: features.recurrence_entropy(wave(50), delay=20), "63"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_import_is_light():
    code = "import sys, ecgcore.features; sys.exit(bool({'sklearn', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
