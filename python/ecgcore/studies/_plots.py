"""ROC curves, confusion matrices and learning curves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from sklearn.metrics import auc, confusion_matrix, roc_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ecgcore.studies._trials import Comparison, LearningCurves, Trial


def figures(
    trials: dict[str, Comparison], learning_curves: dict[str, LearningCurves]
) -> Iterator[tuple[str, Figure]]:
    for subject, comparison in trials.items():
        comparison = {
            protocol: by_classifier
            for protocol, by_classifier in comparison.items()
            if all(len(trial.truth) for trial in by_classifier.values())
        }
        if comparison:
            yield f"ROC {subject}", _roc(subject, comparison)
            yield f"confusion {subject}", _confusions(subject, comparison)
    for subject, curves in learning_curves.items():
        yield f"learning {subject}", _learning(subject, curves)


def _grid(title: str, rows: int, columns: int, inches: float, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((max(7, inches * columns), inches * rows + 0.4), layout="constrained")
    figure.suptitle(title)
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def _roc(subject: str, comparison: Comparison) -> Figure:
    figure, grid = _grid(subject, 1, len(comparison), 4.4)
    for axes, (protocol, by_classifier) in zip(grid[0], comparison.items(), strict=True):
        axes.plot([0, 1], [0, 1], color="0.8", linestyle=":")
        for name, trial in by_classifier.items():
            classes = [c for c in trial.support if 0 < np.mean(trial.truth == c) < 1]
            if len(classes) == 2:
                classes = classes[:1]
            curves = [roc_curve(trial.truth == c, trial.support[c])[:2] for c in classes]
            if curves:
                false = np.linspace(0, 1, 1001)
                true = np.mean([np.interp(false, *curve) for curve in curves], axis=0)
                area = np.mean([auc(*curve) for curve in curves])
                axes.plot([0, *false], [0, *true], label=f"{name} ({area:.3f})")
                kind = classes[0] if len(classes) == 1 else "mean of classes"
                axes.legend(title=f"Area, {kind}", loc="lower right")
        axes.set(title=protocol, xlabel="False positive rate", ylabel="Sensitivity")
    return figure


def _confusions(subject: str, comparison: Comparison) -> Figure:
    columns = max(map(len, comparison.values()))
    figure, grid = _grid(subject, len(comparison), columns, 3.6)
    for row, (protocol, by_classifier) in zip(grid, comparison.items(), strict=True):
        for axes, (name, trial) in zip(row, by_classifier.items(), strict=True):
            _confusion(axes, trial)
            axes.set(title=f"{name}, {protocol}", xlabel="Predicted", ylabel="Reference")
    return figure


def _confusion(axes: Axes, trial: Trial) -> None:
    """Counts, shaded by their share of the row so that rare classes show."""
    classes = sorted({*trial.truth, *trial.support})
    counts = confusion_matrix(trial.truth, trial.predicted, labels=classes)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (i, j), count in np.ndenumerate(counts):
        colour = "white" if shares[i, j] > 0.6 else "black"
        axes.text(j, i, str(count), ha="center", va="center", color=colour, fontsize=8)
    axes.set_xticks(range(len(classes)), classes, fontsize=8)
    axes.set_yticks(range(len(classes)), classes, fontsize=8)


def _learning(subject: str, curves: LearningCurves) -> Figure:
    figure, grid = _grid(subject, 1, len(curves), 3.2, sharey=True)
    for axes, (name, points) in zip(grid[0], curves.items(), strict=True):
        axes.plot(points[:, 0], points[:, 1:], marker="o", label=["training", "new patients"])
        axes.set(title=name, xlabel="Training waveforms")
    grid[0, 0].set_ylabel("Accuracy")
    grid[0, 0].legend()
    return figure
