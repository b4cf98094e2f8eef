"""Fits the two networks that tell atrial fibrillation: on windows of beats, and on strips."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ecgcore import _core
from ecgcore.datasets import chapman, locate, mitdb
from ecgcore.datasets.annotated import annotated_names, load_annotated
from ecgcore.datasets.entry import Entry
from ecgcore.models import rhythm_examples as examples
from ecgcore.models.rhythm_examples import Example
from ecgcore.models.store import encode_model, network_arrays

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NOTES = {
    "data": [
        "Chapman-Shaoxing (Zheng et al. 2020), CC BY 4.0",
        "MIT-BIH Arrhythmia Database (Moody & Mark 2001), ODC-By 1.0",
        "MIT-BIH Supraventricular Arrhythmia Database (Greenwald 1990), ODC-By 1.0",
        "MIT-BIH Noise Stress Test Database (Moody, Muldrow & Mark 1984), ODC-By 1.0",
        "all through PhysioNet (Goldberger et al. 2000)",
    ]
}


@dataclass(frozen=True, eq=False)
class Rows:
    features: NDArray[np.float32]
    positive: NDArray[np.bool_]
    patient: NDArray[np.str_]

    def without(self, patients: Collection[str]) -> Rows:
        kept = ~np.isin(self.patient, list(patients))
        return Rows(self.features[kept], self.positive[kept], self.patient[kept])


def _rows(
    signals: Iterable[Example], describe: Callable[[NDArray[Any], float], NDArray[np.float32]]
) -> Rows:
    parts = [(describe(e.signal, e.fs), e.fibrillation or e.flutter, e.patient) for e in signals]
    features, positive, patient = zip(*parts, strict=True)
    counts = list(map(len, features))
    return Rows(np.vstack(features), np.repeat(positive, counts), np.repeat(patient, counts))


def strip_rows(entries: Sequence[Entry]) -> Rows:
    """What the strip network learns from: these Chapman records, and simulated strips."""
    rng = np.random.default_rng(0)

    def signals() -> Iterator[Example]:
        yield from examples.chapman_examples(entries, rng)
        yield from examples.simulated_examples(1500, 10, rng)

    return _rows(signals(), _core.rhythm.strip_features)


def window_rows(data: Path) -> Rows:
    rng = np.random.default_rng(0)
    noise = examples.Noise(locate("nstdb", data))
    svdb = locate("svdb", data)
    paths = [locate("mitdb", data) / name for name in mitdb.FIT]
    paths += [svdb / name for name in annotated_names(svdb)]

    def signals() -> Iterator[Example]:
        for path in paths:
            for example in examples.holter_examples(load_annotated(path)):
                yield example
                for excerpt in examples.excerpts(example, 60, 300):
                    yield noise.added_to(excerpt, rng)
        yield from examples.chapman_examples(labelled_strips(locate("chapman", data)), rng)
        yield from examples.simulated_examples(600, 30, rng)

    return _rows((e for e in signals() if not e.flutter), _core.rhythm.window_features)


def labelled_strips(folder: Path) -> list[Entry]:
    return [entry for entry in chapman.entries(folder) if entry.label]


def fit_network(rows: Rows) -> Any:
    """A pipeline of a scaler and a small, strongly regularised perceptron."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    network = MLPClassifier(
        (32,), alpha=0.1, batch_size=256, learning_rate_init=0.003, max_iter=40, random_state=0
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the number of passes is deliberate
        return make_pipeline(StandardScaler(), network).fit(rows.features, rows.positive)


def encode(**networks: Any) -> bytes:
    """The model file of networks that `fit_network` gave."""
    arrays = {}
    for name, (scaler, network) in networks.items():
        arrays.update(network_arrays(name, network, scaler))
    return encode_model("rhythm", _core.rhythm.FEATURE_REVISION, arrays, _NOTES)


def train_bundled(data: Path) -> bytes:
    strips = strip_rows(labelled_strips(locate("chapman", data)))
    return encode(window=fit_network(window_rows(data)), strip=fit_network(strips))
