"""Plots of signals and results, drawn with matplotlib."""

from ecgcore.plotting._plot import KINDS, plot

__all__ = ["KINDS", "plot"]
