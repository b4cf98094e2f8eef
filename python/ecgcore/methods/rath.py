"""The classifiers of Rath, Mishra & Panda 2022, for `ecgcore.features.average_waveform`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sklearn.ensemble import AdaBoostClassifier, VotingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC

from ecgcore.methods._pipeline import standardized

if TYPE_CHECKING:
    from sklearn.pipeline import Pipeline

__all__ = ["classifiers"]


def classifiers(*, seed: int = 0) -> dict[str, Pipeline]:
    """Unfitted: "LR", "SVM" (linear), "AdaBoost" (30 stumps, rate 0.05) and "LR-AdaBoost".

    Departures:
    - Two voters tie whenever they differ, so their mean probability breaks the tie. It never
      overrules two that agree, which makes this a soft vote.
    - Logistic regression is solved to convergence under scikit-learn's default penalty. The paper
      descends the gradient at rate 0.1 for a number of epochs that it does not state.
    """

    def logistic() -> LogisticRegression:
        return LogisticRegression(max_iter=1000)

    def boosted() -> AdaBoostClassifier:
        return AdaBoostClassifier(n_estimators=30, learning_rate=0.05, random_state=seed)

    vote = VotingClassifier([("LR", logistic()), ("AdaBoost", boosted())], voting="soft")
    return standardized(
        {"LR": logistic(), "SVM": SVC(kernel="linear"), "AdaBoost": boosted(), "LR-AdaBoost": vote}
    )
