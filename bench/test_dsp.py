"""Each signal-processing kernel beside its peers and its twin.

Twins get a shorter signal, so compare times per `extra_info["samples"]`. `multiply_adds` counts
those of the textbook algorithm, for the distance from the processor's limit.
"""

import emd
import numpy as np
import pytest
import pywt
from scipy import fft, ndimage, signal

from ecgcore import dsp
from ecgcore.reference import emd as emd_twin
from ecgcore.reference import filters as filters_twin
from ecgcore.reference import frft as frft_twin
from ecgcore.reference import wavelet as wavelet_twin

FS = 360
TWIN_SAMPLES = 20_000
TAPS = signal.firwin(101, 40, fs=FS)
NOTCH = signal.iirnotch(60, 30, FS)
BANDPASS = signal.butter(2, [0.5, 40], "bandpass", fs=FS, output="sos")
FRFT_ORDER, FRFT_SIZE = 0.3, 4096
EMD_SAMPLES, EMD_TOLERANCE = 20_000, 0.05

pytestmark = pytest.mark.filterwarnings("ignore:'where' used without 'out'")  # by the emd package


def contenders(ours, twin=None, peers=None):
    cases = [("ecgcore", "ecgcore", ours)]
    cases += [("peer", name, function) for name, function in (peers or {}).items()]
    cases += [("twin", "Python twin", twin)] if twin else []
    return pytest.mark.parametrize("contender", cases, ids=[name for _, name, _ in cases])


@pytest.fixture
def x(contender, mlii):
    return mlii[:TWIN_SAMPLES] if contender[0] == "twin" else mlii


@pytest.fixture
def run(measure, contender):
    role, name, function = contender

    def time(group, x, *arguments, multiply_adds_per_sample=0, given=None):
        """Times `function(x, *arguments)`, with `given` in place of x if there is one."""
        counts = {"samples": x.size, "multiply_adds": multiply_adds_per_sample * x.size}
        measure(group, role, name, function, x if given is None else given, *arguments, **counts)

    return time


def scipy_frft(x, order):
    """The core's three shears, for orders up to 0.5, with no needless shift or copy."""
    size, angle = x.shape[-1], order * np.pi / 2
    phase = -1j * np.pi * (np.arange(size) - size // 2) ** 2 / size
    in_time = np.exp(phase * np.tan(angle / 2))
    z = fft.fft(x * in_time, overwrite_x=True)
    z *= fft.ifftshift(np.exp(phase * np.sin(angle) + 0.5j * angle))
    z = fft.ifft(z, overwrite_x=True)
    z *= in_time
    return z


def package_emd(x):
    return emd.sift.sift(x, max_imfs=10, imf_opts={"sd_thresh": EMD_TOLERANCE})


def test_the_frft_peer_does_the_same_work(mlii):
    x = mlii[:FRFT_SIZE]
    np.testing.assert_allclose(scipy_frft(x, FRFT_ORDER), dsp.frft(x, FRFT_ORDER), atol=1e-10)


@contenders(dsp.normalize, filters_twin.normalize)
def test_normalize(run, x):
    run("min-max normalisation", x)


@contenders(
    dsp.fir,
    filters_twin.fir,
    {
        "numpy.convolve": lambda x, taps: np.convolve(x, taps, "same"),
        "scipy.signal.oaconvolve": lambda x, taps: signal.oaconvolve(x, taps, "same"),
    },
)
def test_fir(run, x):
    run("FIR, 101 taps", x, TAPS, multiply_adds_per_sample=len(TAPS))


@contenders(
    dsp.notch,
    filters_twin.notch,
    {"scipy.signal.filtfilt": lambda x, *_: signal.filtfilt(*NOTCH, x)},
)
def test_notch(run, x):
    run("zero-phase notch", x, FS, 60, multiply_adds_per_sample=2 * 5)


@contenders(
    dsp.bandpass,
    filters_twin.bandpass,
    {"scipy.signal.sosfiltfilt": lambda x, *_: signal.sosfiltfilt(BANDPASS, x)},
)
def test_bandpass(run, x):
    run("zero-phase band-pass", x, FS, 0.5, 40, multiply_adds_per_sample=2 * 5 * len(BANDPASS))


@contenders(
    dsp.resample,
    filters_twin.resample,
    {"scipy.signal.resample_poly": lambda x, fs, new_fs: signal.resample_poly(x, new_fs, fs)},
)
def test_resample(run, x):
    run("resampling, 360 to 128 Hz", x, FS, 128, multiply_adds_per_sample=20)


@contenders(
    dsp.running_median,
    filters_twin.running_median,
    {"scipy.ndimage.median_filter": ndimage.median_filter},
)
def test_running_median(run, x):
    run("running median, 217 samples", x, 217)


@contenders(
    dsp.wavedec,
    wavelet_twin.wavedec,
    {"PyWavelets": lambda x, level: pywt.wavedec(x, "db4", level=level)},
)
def test_wavedec(run, x):
    run("db4 decomposition, 9 levels", x, 9, multiply_adds_per_sample=16)


@contenders(
    dsp.waverec, wavelet_twin.waverec, {"PyWavelets": lambda bands: pywt.waverec(bands, "db4")}
)
def test_waverec(run, x):
    run("db4 reconstruction, 9 levels", x, given=dsp.wavedec(x, 9), multiply_adds_per_sample=16)


@contenders(dsp.wavelet_denoise, wavelet_twin.wavelet_denoise)
def test_wavelet_denoise(run, x):
    run("wavelet denoising", x, FS, multiply_adds_per_sample=32)


@contenders(dsp.frft, frft_twin.frft, {"scipy.fft": scipy_frft})
def test_frft(run, x):
    batch = x[: len(x) // FRFT_SIZE * FRFT_SIZE].reshape(-1, FRFT_SIZE)
    # Two FFTs at 3 · log2(N) fused operations a sample, and three complex products.
    run("FrFT, batches of 4,096", batch, FRFT_ORDER, multiply_adds_per_sample=2 * 3 * 12 + 3 * 4)


@contenders(dsp.frft_power, frft_twin.frft_power)
def test_frft_power(run, x):
    run("windowed FrFT", x, 0.01)


@contenders(
    lambda x: dsp.emd(x, tolerance=EMD_TOLERANCE),
    lambda x: emd_twin.emd(x, tolerance=EMD_TOLERANCE),
    {"emd": package_emd},
)
def test_emd(run, x):
    run("EMD, 20,000 samples", x[:EMD_SAMPLES])


@contenders(dsp.emd_denoise, emd_twin.emd_denoise)
def test_emd_denoise(run, x):
    run("EMD denoising", x[:EMD_SAMPLES], FS)
