"""Redrawing a widget.

A move is timed from a control's new value to the finished PNG. It goes to a new s each time, so
that no table is in the cache.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from mpnb import widgets

from .timing import Row, seconds

AIM = 0.3

# The settings at which each widget has most to do.
HEAVIEST: dict[str, dict[str, Any]] = {
    "explore_map": {"steps": 200},
    "explore_measure": {"n": 1_000_000},
    "explore_nodes": {"lag": 8},
    "explore_copula": {"lag": 100},
    "explore_multivariate": {"first": 6, "second": 6, "decreasing": True},
    "explore_approximations": {"n": 300_000, "m": 10_000},
    "explore_estimation": {"n": 2000, "noise": 0.1},
    "explore_noise": {"n": 5000, "noise": 0.1},
    "explore_ranks": {"n": 10_000},
    "explore_fitting": {"example": "autoregression"},
    "explore_memory": {"n": 1_000_000},
    "explore_study": {"n": 300, "noise": 0.1},
}


def rows() -> Iterator[Row]:
    """One move of each widget as it opens, and one at its heaviest setting."""
    values_of_s = (0.5 + step / 10_000 for step in itertools.count(1))
    for name, heaviest in HEAVIEST.items():
        explorer = getattr(widgets, name)()
        for label, settings in [("as it opens", {}), ("at its heaviest", heaviest)]:

            def move(explorer: Any = explorer, settings: dict[str, Any] = settings) -> None:
                new_s = {"s": next(values_of_s)} if "s" in explorer.controls else {}
                explorer.move(**settings, **new_s)

            (took,) = seconds(move, repeat=3)
            yield Row(f"`{name}`, {label}", took, "the aim", AIM, at_most=1)
