"""Filters and transforms. Results are new arrays; inputs are read in place and left unchanged."""

from ecgcore.dsp._emd import emd, emd_denoise
from ecgcore.dsp._filters import (
    bandpass,
    design_fir,
    fir,
    normalize,
    notch,
    resample,
    running_median,
)
from ecgcore.dsp._frft import frft, frft_power
from ecgcore.dsp._wavelet import wavedec, wavelet_denoise, waverec

__all__ = [
    "bandpass",
    "design_fir",
    "emd",
    "emd_denoise",
    "fir",
    "frft",
    "frft_power",
    "normalize",
    "notch",
    "resample",
    "running_median",
    "wavedec",
    "wavelet_denoise",
    "waverec",
]
