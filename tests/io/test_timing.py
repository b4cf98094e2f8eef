"""Every sample must end up at its own time, whatever was done to the stamps."""

import numpy as np
import pandas as pd
import pytest

from ecgcore import InputError
from ecgcore.io import read, source_of


def placed(stamps, truth, fs=None):
    """The rate, and a signal whose every value is the time at which it was really taken."""
    source = source_of(pd.DataFrame({"time (s)": stamps, "ecg": truth}), fs)
    return source.fs, source.read(0)


def worst_shift(fs, signal):
    return np.nanmax(np.abs(signal - np.arange(len(signal)) / fs))


def jittered(share):
    return lambda t, fs: t + np.random.default_rng(1).uniform(-share, share, len(t)) / fs


STAMPS = {
    "exact": lambda t, fs: t,
    "milliseconds": lambda t, fs: np.round(t, 3),
    "milliseconds cut off": lambda t, fs: np.floor(t * 1000 + 1e-6) / 1000,
    "hundredths": lambda t, fs: np.round(t, 2),
    "epoch": lambda t, fs: t + 1.7e9,
    "single precision": lambda t, fs: t.astype(np.float32),
    "jitter": jittered(0.2),
    "heavy jitter": jittered(0.45),
    "a stamp a packet": lambda t, fs: np.floor(np.rint(t * fs) / 10) * 10 / fs,
    "stamped on arrival": lambda t, fs: (
        (np.rint(t * fs) // 20) * 20 / fs + np.rint(t * fs) % 20 * 1e-5
    ),
}


@pytest.mark.parametrize("fs", [100, 130, 360, 512, 900, 2000])
@pytest.mark.parametrize("kind", STAMPS)
def test_rate_and_gaps(kind, fs):
    t = np.arange(20 * fs) / fs
    rate, signal = placed(STAMPS[kind](t, fs), t)
    assert rate == pytest.approx(fs, rel=5e-4)
    np.testing.assert_array_equal(signal, t)

    kept = np.delete(t, np.r_[1000 : 1000 + fs // 20 * 40, 15 * fs // 20 * 20 : 16 * fs // 20 * 20])
    rate, signal = placed(STAMPS[kind](kept, fs), kept)
    assert np.isfinite(signal).sum() == len(kept)
    assert worst_shift(rate, signal) < 0.011


@pytest.mark.parametrize("fs", [130, 250, 360, 500])
@pytest.mark.parametrize("share", [0.001, 0.05])
def test_single_lost_samples(fs, share):
    t = np.arange(20 * fs) / fs
    lost = np.random.default_rng(2).random(len(t)) < share
    lost[[0, -1]], lost[100] = False, True
    rate, signal = placed(np.round(t[~lost], 3), t[~lost])
    assert rate == fs
    np.testing.assert_array_equal(signal, np.where(lost, np.nan, t))


def test_late_stamps_that_catch_up_are_no_gap():
    t = np.arange(5000) / 250
    stamps = t.copy()
    for at in (700, 2000, 4100):
        stamps[at : at + 10] = t[at + 9] + np.arange(10) * 1e-5
    rate, signal = placed(stamps, t)
    assert rate == 250
    np.testing.assert_array_equal(signal, t)


def test_whole_seconds_and_stamps_on_some_rows():
    t = np.arange(5000) / 250
    for stamps in (np.floor(t + 0.4), np.where(np.arange(5000) % 73 == 0, t, np.nan)):
        rate, signal = placed(stamps, t)
        assert rate == 250
        np.testing.assert_array_equal(signal, t)


def test_a_rate_that_is_not_whole_is_kept():
    t = np.arange(20_000) / 130.07
    assert placed(np.round(t, 3), t, fs=130)[0] == pytest.approx(130.07, rel=1e-6)


def test_a_wandering_rate_is_resampled():
    t = np.cumsum(np.r_[0, 0.004 + 0.0006 * np.sin(np.arange(5000) / 700)])
    t = np.delete(t, np.r_[3000:3300])
    rate, signal = placed(t, t)
    assert worst_shift(rate, signal) < 1e-6
    assert np.isnan(signal).sum() == pytest.approx((t[3000] - t[2999]) * rate, abs=2)


def test_reversed_rows_are_refused():
    t = np.arange(1000)[::-1] / 250
    with pytest.raises(InputError, match="backwards"):
        placed(t, t, fs=250)


@pytest.mark.parametrize(
    "spelling", ["%H:%M:%S.%f", "%M:%S.%f", "%Y-%m-%d %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p"]
)
def test_midnight(spelling, wave, save):
    times = pd.date_range("2023-12-31 23:59:57", periods=len(wave), freq="4ms").strftime(spelling)
    recording = read(save("".join(f"{t},{x}\n" for t, x in zip(times, wave, strict=True))))
    assert recording.fs == 250
    np.testing.assert_array_equal(recording.signal[:, 0], wave)
