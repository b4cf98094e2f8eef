"""Files that releases wrote. They are never regenerated: a new version adds its own beside them.

ecg.npz is a simulated ECG at 250 Hz with its true beats. The streams were saved 20 s into it.
"""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

import ecgcore

HERE = Path(__file__).parent
ECG = dict(np.load(HERE / "ecg.npz"))
SAVED_AT = 20 * 250


def versions(pattern):
    return pytest.mark.parametrize("path", sorted(HERE.glob(pattern)), ids=lambda path: path.name)


def assert_the_last_beats(r):
    assert r[0] < SAVED_AT  # those that were still undecided come too
    np.testing.assert_allclose(r, ECG["r"][-len(r) :], atol=3)


@versions("StreamDetector-*")
def test_a_saved_detector_goes_on(path):
    stream = ecgcore.StreamDetector.restore(path.read_bytes())
    assert_the_last_beats(np.append(stream.push(ECG["signal"][SAVED_AT:]), stream.flush()))


@versions("StreamAnalyzer-*")
def test_a_saved_analyzer_goes_on(path):
    stream = ecgcore.StreamAnalyzer.restore(path.read_bytes())
    parts = [stream.push(ECG["signal"][SAVED_AT:]), stream.flush()]
    r, rr_ms, label = (np.concatenate([p[name] for p in parts]) for name in ("r", "rr_ms", "label"))
    assert_the_last_beats(r)
    np.testing.assert_allclose(rr_ms, 4 * np.diff(ECG["r"])[-len(r) :], atol=20)
    np.testing.assert_array_equal(label, ECG["label"][-len(r) :])


@versions("beats-*")
def test_a_stored_model_labels_beats(path):
    beats = ecgcore.analyze(ECG["signal"], 250, model=path).beats
    np.testing.assert_array_equal(beats["label"], ECG["label"])


def test_a_state_from_before_the_first_release_is_refused_as_such():
    body = b"ECGSTRMD" + struct.pack("<Id", 1, 250)
    with pytest.raises(ecgcore.InputError, match="before the first release"):
        ecgcore.StreamDetector.restore(body + struct.pack("<I", zlib.crc32(body)))
