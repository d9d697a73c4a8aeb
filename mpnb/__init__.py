"""Manneville-Pomeau processes and their copulas, computed to near machine precision."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .approximations import ApproximateCopula, GridBranches, OrbitMeasure
    from .copula import MPCopula
    from .estimation import Fit
    from .fitting import estimate
    from .map import MPMap
    from .measure import InvariantMeasure, MPProcess
    from .memory import autocorrelation, autocovariance
    from .multivariate import JointCopula
    from .nodes import Branches
    from .reading import read_series
    from .study import Study, simulation_study

__all__ = [
    "MPMap",
    "InvariantMeasure",
    "MPProcess",
    "Branches",
    "MPCopula",
    "JointCopula",
    "OrbitMeasure",
    "GridBranches",
    "ApproximateCopula",
    "estimate",
    "Fit",
    "read_series",
    "autocovariance",
    "autocorrelation",
    "simulation_study",
    "Study",
]

_HOMES = {
    "ApproximateCopula": "approximations", "GridBranches": "approximations", "OrbitMeasure": "approximations",
    "MPCopula": "copula", "Fit": "estimation", "estimate": "fitting", "MPMap": "map", "Study": "study",
    "InvariantMeasure": "measure", "MPProcess": "measure", "autocorrelation": "memory", "autocovariance": "memory",
    "JointCopula": "multivariate", "Branches": "nodes", "read_series": "reading", "simulation_study": "study",
}

if not TYPE_CHECKING:
    def __getattr__(name):
        if name in _HOMES:
            return getattr(import_module("." + _HOMES[name], __name__), name)
        raise AttributeError(name)
