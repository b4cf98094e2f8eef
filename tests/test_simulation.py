import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcore import InputError
from ecgcore.beats import WAVE_COLUMNS
from ecgcore.simulation import simulate


def kinds(simulation):
    return [episode.kind for episode in simulation.episodes]


@given(
    rate=st.floats(25, 280),
    qrs=st.sampled_from(["narrow", "wide", "paced"]),
    t_wave=st.sampled_from(["normal", "tall", "inverted", "biphasic"]),
    pattern=st.text("NSV", min_size=1, max_size=5),
    seed=st.integers(0, 1000),
)
def test_marks_are_in_order_and_inside(rate, qrs, t_wave, pattern, seed):
    ecg = simulate(20, 250, heart_rate=rate, qrs=qrs, t_wave=t_wave, pattern=pattern, seed=seed)
    order = [*WAVE_COLUMNS[:4], "r", *WAVE_COLUMNS[4:]]
    marks = np.column_stack([ecg.beats[name] for name in order])
    assert len(ecg.signal) == 5000
    assert not np.any(np.diff(marks) <= 0)
    assert np.nanmin(marks) >= 0
    assert np.nanmax(marks) < 5000
    assert np.all(ecg.beats["t_offset"][:-1] < ecg.beats["qrs_onset"][1:])


@pytest.mark.parametrize("seed", range(4))
def test_waves_lie_exactly_between_their_marks(seed):
    ecg = simulate(10, 1000, noise=0, pattern="NNV", seed=seed)
    covered = np.zeros(len(ecg.signal), bool)
    for wave, peak in (("p", "p_peak"), ("qrs", "r"), ("t", "t_peak")):
        columns = (ecg.beats[name] for name in (f"{wave}_onset", peak, f"{wave}_offset"))
        for onset, top, offset in zip(*columns, strict=True):
            if np.isfinite(onset + offset):
                inside = np.arange(np.ceil(onset), offset).astype(int)
                covered[inside] = True
                assert inside[np.argmax(abs(ecg.signal[inside]))] == pytest.approx(top, abs=1)
    assert not np.any(ecg.signal[:9000][~covered[:9000]])


@pytest.mark.parametrize("rate", [25, 60, 150, 280])
def test_rate_is_as_asked(rate):
    rr = np.diff(simulate(120, 250, heart_rate=rate).beats["time_s"])
    assert 60 / rr.mean() == pytest.approx(rate, rel=0.01)


def test_pr_and_qt_shorten_with_rate():
    slow, fast = (simulate(10, 500, heart_rate=rate).beats for rate in (50, 150))
    for start, end in (("p_onset", "qrs_onset"), ("qrs_onset", "t_offset")):
        assert np.nanmax(fast[end] - fast[start]) < 0.8 * np.nanmin(slow[end] - slow[start])


def test_a_seed_is_one_heart_at_any_rate_and_noise():
    clean = simulate(30, 1000, ventricular=0.1, noise=0, seed=3)
    assert simulate(30, 250, ventricular=0.1, noise=0, seed=3).signal == pytest.approx(
        clean.signal[::4], abs=0.01
    )
    noisy = simulate(30, 1000, ventricular=0.1, noise=0.1, seed=3)
    assert np.std(noisy.signal - clean.signal) == pytest.approx(0.1, rel=0.02)
    assert not np.allclose(simulate(30, 1000, noise=0, seed=4).signal, clean.signal, atol=0.1)


def test_mains_has_its_frequency_and_size():
    hum = simulate(10, 500, mains=0.2, mains_hz=60).signal - simulate(10, 500).signal
    assert abs(np.fft.rfft(hum))[600] / 2500 == pytest.approx(0.2)


def test_shares_of_ectopy():
    labels = simulate(3000, 50, ventricular=0.2, supraventricular=0.1).beats["label"]
    assert np.mean(labels == "V") == pytest.approx(0.2, abs=0.02)
    assert np.mean(labels == "S") == pytest.approx(0.1, abs=0.02)


def test_episodes_are_those_asked_for():
    ecg = simulate(
        300,
        100,
        heart_rate=[(200, 70), (201, 40), (240, 40), (241, 130)],
        pattern=[(10, 30, "NV"), (40, 60, "NNV"), (70, 73, "V")],
        fibrillation=[(100, 160)],
        pauses=[(180, 3)],
    )
    assert kinds(ecg) == [
        *("bigeminy", "trigeminy", "ventricular_run", "atrial_fibrillation"),
        *("pause", "bradycardia", "tachycardia"),
    ]
    fibrillation, pause = ecg.episodes[3:5]
    assert (fibrillation.start_s, fibrillation.end_s) == pytest.approx((100, 160), abs=1.5)
    assert pause.duration_s == pytest.approx(3)
    assert pause.start_s <= 180 < pause.end_s
    inside = (ecg.beats["time_s"] > 103) & (ecg.beats["time_s"] < 160)
    assert np.all(np.isnan(ecg.beats["p_peak"][inside]))
    assert np.std(np.diff(ecg.beats["time_s"][inside])) > 0.1


@pytest.mark.parametrize("duration_s", [0, 0.1])
def test_too_short_for_a_beat(duration_s):
    ecg = simulate(duration_s, 100, fibrillation=[(0, 10)])
    assert (len(ecg.signal), len(ecg.beats), ecg.episodes) == (100 * duration_s, 0, [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"heart_rate": 300}, "from 25 to 280"),
        ({"heart_rate": []}, "heart_rate is empty"),
        ({"noise": float("nan")}, "noise is nan"),
        ({"ventricular": 0.3, "supraventricular": 0.3}, "from 0 to 0.2"),
        ({"pattern": "NX"}, "N, S and V"),
        ({"fibrillation": (1, 5)}, r"list of \(start_s, end_s\)"),
        ({"fibrillation": [(5, 1)]}, "end of fibrillation"),
        ({"qrs": "thin"}, "choose from"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        simulate(10, 250, **options)
