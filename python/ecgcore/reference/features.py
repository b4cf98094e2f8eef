"""Plain versions of the kernels behind `ecgcore.features`, for one window each."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean, pstdev


def burg(x: Sequence[float], order: int) -> list[float]:
    forward = backward = _centred(x)
    a: list[float] = []
    for _ in range(order):
        pairs = list(zip(forward[1:], backward[:-1], strict=True))
        reflection = 2 * sum(f * b for f, b in pairs) / sum(f * f + b * b for f, b in pairs)
        forward = [f - reflection * b for f, b in pairs]
        backward = [b - reflection * f for f, b in pairs]
        a = _raise_order(a, reflection)
    return a


def yule_walker(x: Sequence[float], order: int) -> list[float]:
    x = _centred(x)
    covariance = [sum(x[n] * x[n - lag] for n in range(lag, len(x))) for lag in range(order + 1)]
    a: list[float] = []
    error = covariance[0]
    for m in range(1, order + 1):
        explained = sum(a[i] * covariance[m - 1 - i] for i in range(m - 1))
        reflection = (covariance[m] - explained) / error
        a = _raise_order(a, reflection)
        error *= 1 - reflection**2
    return a


def moments(x: Sequence[float]) -> list[float]:
    centred = _centred(x)
    second, third, fourth = (fmean(value**power for value in centred) for power in (2, 3, 4))
    return [fmean(x), second, third / second**1.5, fourth / second**2 - 3]


def sample_entropy(x: Sequence[float], order: int = 2) -> float:
    tolerance = 0.2 * pstdev(x)
    shorter = longer = 0
    for i in range(len(x) - order):
        for j in range(i):
            if all(abs(x[i + k] - x[j + k]) < tolerance for k in range(order)):
                shorter += 1
                longer += abs(x[i + order] - x[j + order]) < tolerance
    if not longer:
        return math.inf if shorter else math.nan
    return math.log(shorter / longer)


def approximate_entropy(x: Sequence[float], order: int = 2) -> float:
    tolerance = 0.2 * pstdev(x)

    def mean_log_share(length: int) -> float:
        def match(i: int, j: int) -> bool:
            return all(abs(x[i + k] - x[j + k]) <= tolerance for k in range(length))

        starts = range(len(x) - length + 1)
        return fmean(math.log(fmean(match(i, j) for j in starts)) for i in starts)

    return mean_log_share(order) - mean_log_share(order + 1)


def recurrence_entropy(x: Sequence[float], order: int = 4, delay: int = 1) -> float:
    radius = 0.2 * pstdev(x)
    reach = (order - 1) * delay
    states = [x[i : i + reach + 1 : delay] for i in range(len(x) - reach)]
    periods: Counter[int] = Counter()
    for i, state in enumerate(states):
        has_left = False
        for j in range(i + 1, len(states)):
            if math.dist(state, states[j]) > radius:
                has_left = True
            elif has_left:
                periods[j - i] += 1
                break
    if not periods:
        return math.nan
    shares = [count / periods.total() for count in periods.values()]
    return -sum(share * math.log(share) for share in shares) / math.log(len(states) - 1)


def _centred(x: Sequence[float]) -> list[float]:
    mean = fmean(x)
    return [value - mean for value in x]


def _raise_order(a: list[float], reflection: float) -> list[float]:
    """Levinson's step."""
    return [low - reflection * high for low, high in zip(a, a[::-1], strict=True)] + [reflection]
