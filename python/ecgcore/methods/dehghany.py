"""The feature table and classifiers of Dehghany Habibabadi & Yousefi 2020."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from ecgcore import dsp
from ecgcore import features as kernels
from ecgcore.methods._pipeline import standardized

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from sklearn.pipeline import Pipeline

__all__ = ["classifiers", "features"]

_HALF_WINDOW_S = 250 / 360


def features(x: ArrayLike, fs: float, r: ArrayLike) -> pd.DataFrame:
    """A row for each beat of the EMD-denoised lead: its morphology, moments and three entropies.

    What cannot be measured is NaN. The paper's windows of 500 samples are not tied to beats. Here
    one is centred on each R, so that it has that beat's label, and lasts 1.39 s, which is 500
    samples of MIT-BIH. The entropies depend on `fs`, so fit and predict at one rate.
    """
    clean = dsp.emd_denoise(x, fs)
    windows = kernels.beat_windows(clean, fs, r, before_s=_HALF_WINDOW_S, after_s=_HALF_WINDOW_S)
    table = pd.DataFrame(
        np.hstack([kernels.morphology(clean, fs, r), kernels.moments(windows)]),
        columns=[*kernels.MORPHOLOGY_COLUMNS, *kernels.MOMENT_COLUMNS],
    ).assign(
        sample_entropy=kernels.sample_entropy(windows),
        approximate_entropy=kernels.approximate_entropy(windows),
        recurrence_entropy=kernels.recurrence_entropy(windows),
    )
    return table.replace(np.inf, np.nan)


def classifiers(*, seed: int = 0) -> dict[str, Pipeline]:
    """Unfitted: "KNN", "SVM" and "forest".

    The paper gives no settings, so they are scikit-learn's defaults, on standardised features.
    """
    return standardized(
        {
            "KNN": KNeighborsClassifier(),
            "SVM": SVC(),
            "forest": RandomForestClassifier(random_state=seed),
        }
    )
