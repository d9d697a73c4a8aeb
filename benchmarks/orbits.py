"""The paper's approximations."""

from collections.abc import Iterator

import numpy as np

from mpnb import ApproximateCopula, GridBranches, MPCopula, OrbitMeasure

from .timing import Row, peak_bytes, race, sorted_orbit

N = 3_000_000


def rows() -> Iterator[Row]:
    """The cost of the orbit and the grid, and of the exact copula beside them."""
    yield race("`OrbitMeasure(0.5)`", lambda: OrbitMeasure(0.5), "B", sorted_orbit, 1.3)
    peak = peak_bytes(lambda: OrbitMeasure(0.5))
    yield Row("its peak memory", peak, "one copy of the orbit", 8 * N, 1.05, "B")
    yield race(
        "`OrbitMeasure(0.5, n=30_000_000)`",
        lambda: OrbitMeasure(0.5, 10 * N),
        "a sorted orbit of that length",
        lambda: sorted_orbit(n=10 * N),
        1.3,
        repeat=3,
    )

    starts = np.random.default_rng(0).random(8)
    yield race(
        "`over_starts`, 8 orbits of 1,000,000",
        lambda: OrbitMeasure.over_starts(OrbitMeasure.mean, 0.5, starts, 10**6, progress=False),
        "one after another",
        lambda: [OrbitMeasure(0.5, 10**6, x0).mean() for x0 in starts],
        repeat=3,
    )
    yield race(
        "`GridBranches(0.5, 12)`", lambda: GridBranches(0.5, 12), "B", sorted_orbit, repeat=3
    )

    grid, fresh = np.linspace(0, 1, 200), iter(np.linspace(0.5, 0.501, 100))
    yield race(
        "exact lag-2 copula on a 200 × 200 grid, for a new s",
        lambda: MPCopula(next(fresh), 2).cdf_grid(grid, grid),
        "`ApproximateCopula`, likewise",
        lambda: ApproximateCopula(next(fresh), 2).cdf_grid(grid, grid),
        repeat=3,
    )
