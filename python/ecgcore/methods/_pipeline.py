"""What every paper's classifiers need in front of them."""

from __future__ import annotations

from sklearn.base import BaseEstimator
from sklearn.impute import SimpleImputer
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler


def standardized(classifiers: dict[str, BaseEstimator]) -> dict[str, Pipeline]:
    """Each classifier behind steps that are fitted with it, so that no test row informs them.

    A missing value becomes the median, and sets a flag: an absent P wave is a finding. Naive Bayes
    gets no flags, since one that never varies within a class would outweigh every other feature.
    """
    return {
        name: make_pipeline(
            SimpleImputer(
                strategy="median",
                add_indicator=not isinstance(classifier, GaussianNB),
                keep_empty_features=True,
            ),
            StandardScaler(),
            classifier,
        )
        for name, classifier in classifiers.items()
    }
