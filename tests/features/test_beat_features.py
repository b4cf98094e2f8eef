import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ecgcore import InputError, features
from ecgcore.simulation import simulate


@pytest.fixture(scope="module")
def ecg():
    return simulate(20, 360, noise=0, seed=1)


def measure(x, ecg):
    rows = features.morphology(x, ecg.fs, ecg.beats["r"])
    return dict(zip(features.MORPHOLOGY_COLUMNS, rows[1:-1].T, strict=True))


def test_windows_are_cut_around_r_and_repeat_the_ends():
    x = np.arange(10, 20, dtype=np.int16)
    windows = features.beat_windows(x, 100, [0, 5, 9], before_s=0.02, after_s=0.03)
    assert_array_equal(windows, [[10, 10, 10, 11, 12], [13, 14, 15, 16, 17], [17, 18, 19, 19, 19]])
    assert features.beat_windows([], 100, []).shape == (0, 70)


def test_the_average_waveform_is_the_beat_without_its_noise():
    time = np.arange(40_000) / 500
    noise = np.random.default_rng(0).normal(0, 0.1, (len(time), 4))
    leads = np.cos(2 * np.pi * time)[:, None] * [1, 1, 4, 9] + noise + 50
    leads[:, 3] = leads[7000:7100, 0] = np.nan
    waveform = features.average_waveform(leads, 500, np.arange(0, 40_000, 500))
    expected = 2 * np.cos(2 * np.pi * np.linspace(-0.3, 0.498, 1024))
    assert_allclose(waveform, expected - np.median(expected), atol=0.04)


def test_one_lead_may_be_a_row_or_a_column(ecg):
    r = ecg.beats["r"]
    expected = features.average_waveform(ecg.signal, 360, r, length=64)
    for x in (ecg.signal[None], ecg.signal[:, None]):
        assert_array_equal(features.average_waveform(x, 360, r, length=64), expected)


def test_morphology_measures_the_simulated_beat(ecg):
    found, truth = measure(ecg.signal, ecg), {c: ecg.beats[c][1:-1] for c in ecg.beats.columns}

    def height(mark):
        return ecg.signal[np.round(truth[mark]).astype(int)]

    for column, mark in (
        ("p_amplitude", "p_peak"),
        ("r_amplitude", "r"),
        ("t_amplitude", "t_peak"),
    ):
        assert_allclose(found[column], height(mark) - height("qrs_onset"), atol=0.03)
    for column, start, end, tolerance in (
        ("p_to_r_ms", "p_peak", "r", 10),
        ("qrs_ms", "qrs_onset", "qrs_offset", 25),
        ("s_ms", "r", "qrs_offset", 15),
        ("r_to_t_peak_ms", "r", "t_peak", 10),
        ("r_to_t_end_ms", "r", "t_offset", 25),
    ):
        assert_allclose(found[column], (truth[end] - truth[start]) / 0.36, atol=tolerance)
    assert np.all(found["s_amplitude"] < 0)
    assert np.all(found["t_area"] > 0)


def test_morphology_follows_the_unit_and_polarity(ecg):
    upright, flipped = measure(ecg.signal, ecg), measure(-1000 * ecg.signal, ecg)
    for column, values in upright.items():
        scale = 1 if column.endswith("_ms") else -1000
        assert_allclose(flipped[column], scale * values, rtol=1e-3, atol=0.01, err_msg=column)


def test_a_beat_in_a_gap_has_no_morphology(ecg):
    x, r = ecg.signal.copy(), ecg.beats["r"]
    x[r[5] - 30 : r[5] + 30] = np.nan
    assert np.isnan(features.morphology(x, 360, r)[5]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: features.beat_windows(x, 360, [999]), "peaks of this signal"),
        (lambda x: features.beat_windows(x, 360, [5], before_s=250), "before_s"),
        (lambda x: features.average_waveform(x, 360, [5]), "longer recording"),
        (lambda x: features.morphology(x, 0, [5]), "fs"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call(np.zeros(500))
