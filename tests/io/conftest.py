import numpy as np
import pytest


@pytest.fixture(scope="session")
def wave():
    """Eight seconds of something like an ECG at 250 Hz, in mV to three decimals."""
    t = np.arange(2000) / 250
    phase = (t + 0.3) % 0.8
    beats = 1.4 * np.exp(-(((phase - 0.2) / 0.015) ** 2)) + 0.3 * np.exp(
        -(((phase - 0.5) / 0.06) ** 2)
    )
    noise = np.random.default_rng(0).normal(0, 0.005, len(t))
    return np.round(beats - 0.3 + 0.1 * np.sin(2 * t) + noise, 3)


@pytest.fixture
def save(tmp_path):
    """save(text or bytes, name) writes a file and returns its path."""

    def write(content, name="ecg.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
