"""What plots and reports compute must agree with the summary, which the core computes."""

import numpy as np
import pytest

import ecgcore
from ecgcore._views import clock, paper
from ecgcore._views.rhythm import BeatSeries
from ecgcore._views.shapes import average_beats

FS = 250


@pytest.fixture(scope="module")
def damaged():
    x = ecgcore.simulate(600, FS, heart_rate=[(0, 50), (600, 130)], ventricular=0.05).signal
    x[100 * FS : 130 * FS] = np.nan
    x[200 * FS : 200 * FS + 20] = np.nan
    x[300 * FS : 340 * FS] += np.random.default_rng(0).normal(0, 1, 40 * FS)
    return ecgcore.analyze(x, FS)


def assert_agrees_with_summary(analysis):
    rhythm, summary = BeatSeries(analysis), analysis.summary
    assert 60 / np.nanmean(rhythm.rr_s) == pytest.approx(summary["mean_rate_bpm"])
    assert np.nanmin(rhythm.rate_bpm) == pytest.approx(summary["min_rate_bpm"])
    assert np.nanmax(rhythm.rate_bpm) == pytest.approx(summary["max_rate_bpm"])
    assert 1000 * np.nanmax(rhythm.rr_s) == pytest.approx(summary["longest_rr_ms"])


def test_rates_are_the_summary_s(damaged):
    assert_agrees_with_summary(damaged)


@pytest.mark.parametrize("record", ["108", "203", "207"])
def test_rates_are_the_summary_s_in_noisy_records(data, record):
    assert_agrees_with_summary(ecgcore.analyze(data("mitdb") / record))


def test_trend_follows_the_rate_and_leaves_gaps_empty(damaged):
    trend = BeatSeries(damaged).trend(0, 600)
    assert np.isnan(trend.mean[(trend.time_s > 100) & (trend.time_s < 130)]).all()
    assert np.nanmedian(abs(trend.mean - (50 + 80 * trend.time_s / 600))) < 2
    known = np.isfinite(trend.mean)
    assert ((trend.low <= trend.mean) & (trend.mean <= trend.high))[known].all()


def test_average_beat_is_the_beat_without_its_noise():
    clean, noisy = (ecgcore.simulate(120, FS, noise=noise) for noise in (0, 0.04))
    analysis = ecgcore.analyze(clean.signal, FS)
    expected, found = (
        average_beats(analysis, BeatSeries(analysis), ecgcore.io.source_of(x, FS), 0)["N"]
        for x in (clean.signal, noisy.signal + 5)
    )
    assert np.std(found.median - expected.median) < 0.04 / 4
    assert abs(found.median[0]) < 0.05
    assert found.time_s[found.median.argmax()] == pytest.approx(0, abs=0.005)


@pytest.mark.parametrize("length", [1, 99, 100, 101, 1000, 1237])
def test_thinning_keeps_extremes_and_ends(length):
    values = np.random.default_rng(length).normal(size=length)
    kept = paper.thinned(values, 100)
    assert len(kept) <= 102
    assert {0, length - 1, values.argmin(), values.argmax()} <= set(kept)
    assert kept.max() < length


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(2.44, "2.4 s"), (59.97, "1 min"), (247, "4 min 7 s"), (3599.7, "1 h"), (90060, "25 h 1 min")],
)
def test_durations(seconds, text):
    assert clock.duration(seconds) == text
