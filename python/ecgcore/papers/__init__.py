"""The detectors and delineators of Aziz 2021, Mastoi 2024 and Dehghany 2020, and their parts."""

from ecgcore.papers._pan_tompkins import kmeans_threshold, lmmd, pan_tompkins_lmmd
from ecgcore.papers._terma import TERMA_ABLATION, terma, terma_blocks, terma_frft
from ecgcore.papers._waves import WAVE_METHODS

__all__ = [
    "TERMA_ABLATION",
    "WAVE_METHODS",
    "kmeans_threshold",
    "lmmd",
    "pan_tompkins_lmmd",
    "terma",
    "terma_blocks",
    "terma_frft",
]
