"""The feature tables and classifiers of four papers, a module each, on scikit-learn."""

from ecgcore.methods import aziz, dehghany, mastoi, rath
from ecgcore.methods._clinical import ClinicalModel
from ecgcore.methods._stepwise import StepwiseSelector

__all__ = ["ClinicalModel", "StepwiseSelector", "aziz", "dehghany", "mastoi", "rath"]
