from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ecgcore import InputError
from ecgcore.beats import WAVE_COLUMNS
from ecgcore.papers import WAVE_METHODS
from ecgcore.reference import paper_waves
from ecgcore.simulation import simulate

MARKED = {
    "terma": ("p_peak", "t_peak"),
    "terma_frft": ("p_peak", "t_peak"),
    "pan_tompkins_lmmd": WAVE_COLUMNS,
    "dehghany": ("p_peak", "qrs_onset", "qrs_offset", "t_peak", "t_offset"),
}
each_method = pytest.mark.parametrize("method", WAVE_METHODS)


@cache
def ecg(fs=360, **options):
    return simulate(15, fs, seed=1, **options)


@pytest.mark.simd
@pytest.mark.parametrize(("fs", "heart_rate"), [(100, 60), (360, 150), (500, 70)])
@each_method
def test_delineators_agree_with_their_twins(method, fs, heart_rate):
    truth = ecg(fs, heart_rate=heart_rate, ventricular=0.2, noise=0.02, wander=0.2)
    arguments = truth.signal, fs, truth.beats["r"]
    expected = paper_waves.WAVE_METHODS[method](*arguments)
    assert_allclose(WAVE_METHODS[method](*arguments), expected, atol=0.01)


@pytest.mark.parametrize("t_wave", ["normal", "inverted"])
@pytest.mark.parametrize("fs", [128, 360, 2000])
@each_method
def test_marks_are_near_the_truth_and_the_rest_is_nan(method, fs, t_wave):
    truth = ecg(fs, t_wave=t_wave)
    marks = WAVE_METHODS[method](truth.signal, fs, truth.beats["r"])
    for column, found in zip(WAVE_COLUMNS, marks[1:-1].T, strict=True):
        if column in MARKED[method]:
            error_ms = 1000 * abs(found - truth.beats[column][1:-1]) / fs
            assert error_ms.mean() < (12 if column.endswith("peak") else 30), column
        else:
            assert np.isnan(found).all(), column


@each_method
def test_unit_and_polarity_do_not_matter(method):
    x, r = ecg().signal, ecg().beats["r"]
    expected = WAVE_METHODS[method](x, 360, r)
    assert_allclose(WAVE_METHODS[method](5e4 - 1e3 * x, 360, r), expected, atol=0.01)


@pytest.mark.parametrize("fs", [40, 128, 360, 1000, 2000])
@each_method
def test_marks_keep_their_order_and_their_side_of_a_gap(method, fs):
    rng = np.random.default_rng(fs)
    x = np.cumsum(rng.normal(size=30 * fs))
    for start in rng.integers(0, len(x), 12):
        x[start : start + fs // 10] = np.nan
    scattered = rng.integers(0, len(x), 60)
    r = np.unique(np.clip([0, len(x), *scattered, *scattered[:5] + 1], 0, len(x) - 1))
    marks = WAVE_METHODS[method](x, fs, r)
    points = np.column_stack([marks[:, :4], r, marks[:, 4:]]).ravel()
    assert np.all(np.diff(points[~np.isnan(points)]) >= 0)

    beat, _ = np.nonzero(~np.isnan(marks))
    assert len(beat) > 10
    for peak, mark in zip(r[beat], marks[~np.isnan(marks)], strict=True):
        assert 0 <= mark <= len(x) - 1
        assert np.isfinite(x[min(peak, int(mark)) : max(peak, int(np.ceil(mark))) + 1]).all()


@each_method
def test_no_signal_gives_no_marks(method):
    delineate = WAVE_METHODS[method]
    assert delineate([], 360, []).shape == delineate(ecg().signal, 360, []).shape == (0, 8)
    for x in (np.ones(9), np.ones(900), np.full(900, np.nan)):
        assert np.isnan(delineate(x, 360, [0, len(x) // 2])).all()
    with pytest.raises(InputError, match="ascending"):
        delineate(np.ones(900), 360, [5, 4])
