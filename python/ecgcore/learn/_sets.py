"""Checks that the transformers with named sets of features share."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ecgcore._checks import check_choice
from ecgcore._core import InputError


def chosen_sets(sets: object, known: Collection[str]) -> list[str]:
    """The names in `sets`, in the order of `known`."""
    names = list(sets) if isinstance(sets, Iterable) and not isinstance(sets, str) else [sets]
    if not names:
        raise InputError(f"sets is empty; choose from {', '.join(map(repr, known))}")
    for name in names:
        check_choice("a feature set", name, known)
    return [name for name in known if name in names]
