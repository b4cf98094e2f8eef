import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecgcore
from ecg_checks import assert_same_beats

seeds = st.integers(0, 10_000)


def mixed(fs, seed, duration_s=20):
    return ecgcore.simulate(duration_s, fs, ventricular=0.1, supraventricular=0.1, seed=seed)


def inner(r, fs, duration_s=20):
    """Beats that the ends of the recording do not cut."""
    return r[(r > 0.1 * fs) & (r < (duration_s - 0.1) * fs)]


@pytest.mark.simd
@given(seed=seeds)
def test_inverting_a_lead_changes_nothing(seed):
    x = mixed(360, seed).signal
    np.testing.assert_array_equal(ecgcore.detect(-x, 360), ecgcore.detect(x, 360))


@given(seed=seeds, exponent=st.floats(-9, 9), offset=st.floats(-1e6, 1e6))
def test_unit_and_offset_change_nothing(seed, exponent, offset):
    x = mixed(250, seed).signal
    found = ecgcore.detect((x + offset) * 10**exponent, 250)
    np.testing.assert_array_equal(found, ecgcore.detect(x, 250))


@pytest.mark.simd
@given(seed=seeds, fs=st.floats(50, 2000))
def test_any_rate_gives_the_true_beats(seed, fs):
    ecg = mixed(fs, seed)
    found = ecgcore.detect(ecg.signal, fs)
    assert_same_beats(inner(ecg.beats["r"], fs), inner(found, fs), fs, 0.1)


@pytest.mark.parametrize("fs", [128, 250, 360, 500, 1000, 2000])
def test_the_mark_is_on_the_peak_of_the_full_rate_signal(fs):
    ecg = ecgcore.simulate(20, fs, noise=0, seed=3)
    found = ecgcore.detect(ecg.signal, fs)
    reach = round(0.03 * fs)
    peaks = [r - reach + np.argmax(ecg.signal[r - reach : r + reach]) for r in found]
    assert len(found) == len(ecg.beats)
    assert np.abs(found - peaks).max() <= max(1, 0.001 * fs)


def test_every_type_and_layout_gives_the_same_samples():
    counts = np.round(mixed(360, 1).signal * 200 + 1024)
    expected = ecgcore.detect(counts, 360)
    frozen = counts.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + counts.tobytes(), offset=1)
    forms = [counts.astype(t) for t in ("f4", "i2", "u2", "i4", "i8", ">f8", "f2")]
    forms += [np.column_stack([counts] * n)[:, 1] for n in (2, 3)]
    forms += [counts[::-1].copy()[::-1], frozen, unaligned, counts.tolist(), counts[:, None]]
    assert expected.dtype == np.int64
    for form in forms:
        np.testing.assert_array_equal(ecgcore.detect(form, 360), expected)


@pytest.mark.parametrize("call", [ecgcore.detect, ecgcore.analyze])
@pytest.mark.parametrize(
    ("x", "fs", "message"),
    [
        (np.zeros(500), 0, "samples per second"),
        (np.zeros(500), -250, "samples per second"),
        (np.zeros(500), float("nan"), "samples per second"),
        (np.zeros(500), 1e12, "samples per second"),
        (np.zeros(500), 0.004, "not the time between samples"),
        (np.zeros(500), "250", "as a number"),
        (np.zeros(500), None, "fs"),
        (np.zeros((4, 5, 500)), 250, "shape"),
        (np.zeros(500, complex), 250, "complex"),
        (np.array(["a", "b"]), 250, "dtype"),
        (3.0, 250, "shape"),
    ],
)
def test_wrong_input_names_its_cause(call, x, fs, message):
    with pytest.raises(ecgcore.InputError, match=message):
        call(x, fs)


def test_several_leads_and_unknown_methods_are_refused():
    with pytest.raises(ecgcore.InputError, match=r"x\[:, 0\]"):
        ecgcore.detect(np.zeros((500, 2)), 250)
    with pytest.raises(ecgcore.InputError, match="terma_frft"):
        ecgcore.detect(np.zeros(500), 250, method="best")


@given(st.lists(st.floats(), max_size=60), st.integers(1, 40), st.sampled_from([40, 250, 1e3]))
def test_no_values_crash_it(values, repeats, fs):
    x = np.repeat(np.array(values, float), repeats)
    r = ecgcore.analyze(x, fs).beats["r"]
    assert np.all(np.diff(r) > 0)
    assert np.isfinite(x[r]).all()
