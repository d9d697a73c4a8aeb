"""The measure, the lag-1 copula and paths."""

import functools
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri
from statsmodels.distributions.copula.api import ClaytonCopula

from mpnb import InvariantMeasure, MPCopula, MPProcess
from mpnb._checks import Floats

from .timing import Row, peak_bytes, race, seconds, sorted_orbit

FIRST_VALUE = "import mpnb; mpnb.MPCopula(0.5).cdf([0.3, 0.4])"
FIRST_CLAYTON = "import statsmodels.distributions.copula.api as c; c.ClaytonCopula(2).cdf([.3, .4])"
_nudges = itertools.count(1)


def unseen(s: float) -> float:
    """A value next to s that has no tables yet."""
    return s + 1e-9 * next(_nudges)


def building(s: float) -> Row:
    """A new measure, up to its first value."""
    what = f"new measure to its first cdf value, s = {s}"
    return race(
        what, lambda: InvariantMeasure(unseen(s)).cdf(0.3), "B", lambda: sorted_orbit(s), 1 / 50
    )


def evaluating(s: float, n: int) -> Iterator[Row]:
    """The measure and the lag-1 copula at n points, against closed forms."""
    at = np.random.default_rng(0).random((n, 2))
    x, mu, clayton = at[:, 0].copy(), InvariantMeasure(s), ClaytonCopula(2.0)
    copula, size, repeat = MPCopula(s), f"s = {s}, {n:,}", 9 if n <= 10**6 else 3
    pairs = [
        ("cdf", lambda: mu.cdf(x), "`ndtr`", lambda: ndtr(x), 1),
        ("ppf", lambda: mu.ppf(x), "`ndtri`", lambda: ndtri(x), 1),
        ("copula cdf", lambda: copula.cdf(at), "Clayton", lambda: clayton.cdf(at), 0.1),
        ("copula cdf", lambda: copula.cdf(at), "NumPy's `u + v`", lambda: np.add(*at.T), None),
        ("copula rvs", lambda: copula.rvs(n), "Clayton", lambda: clayton.rvs(n), 0.1),
    ]
    for what, ours, against, theirs, target in pairs:
        yield race(f"{what}, {size} points", ours, against, theirs, target, repeat)


def numpy_paths(x0: Floats, n: int) -> Floats:
    """Many paths at s = 0.5, as one would write it with NumPy alone."""
    out = np.empty((n, len(x0)))
    out[0] = x0
    for t in range(1, n):
        out[t] = (out[t - 1] + out[t - 1] ** 1.5) % 1
    return out.T


def memory() -> Iterator[Row]:
    """Peak memory against the result's size, and the tables of one s against their allowance."""
    at, copula = np.random.default_rng(0).random((10**7, 2)), MPCopula(0.5)
    jobs = {"cdf": functools.partial(copula.cdf, at), "rvs": functools.partial(copula.rvs, len(at))}
    for what, job in jobs.items():
        size = job().nbytes
        yield Row(
            f"peak memory, copula {what}, 10,000,000 points",
            peak_bytes(job),
            "result",
            size,
            1.1,
            "B",
        )

    def every_table() -> None:
        s = unseen(0.98)
        InvariantMeasure(s).ppf(0.5)
        MPCopula(s, 12).cdf([0.5, 0.5])

    yield Row(
        "peak memory, all tables of one s", peak_bytes(every_table), "allowance", 20e6, 1, "B"
    )


def start_up() -> Iterator[Row]:
    """A new process, up to its first copula value: with nothing compiled, and then again."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}

        def run(code: str) -> None:
            subprocess.run([sys.executable, "-c", code], env=environment, check=True)

        start = time.perf_counter()
        run(FIRST_VALUE)
        yield Row("first copula value, first use", time.perf_counter() - start, "allowance", 20, 1)
        ours, clayton = seconds(
            *(functools.partial(run, code) for code in (FIRST_VALUE, FIRST_CLAYTON)), repeat=3
        )
        yield Row("first copula value, new process", ours, "allowance", 2, 1)
        yield Row("first copula value, new process", ours, "Clayton", clayton)


def rows() -> Iterator[Row]:
    """Every row of this part."""
    yield from map(building, [0.01, 0.5, 0.99])
    for s, n in [(0.5, 10**6), (0.99, 10**6), (0.5, 10**7)]:
        yield from evaluating(s, n)
    x0 = np.random.default_rng(0).random(10_000)
    ours = functools.partial(MPProcess(0.5).simulate, 1000, x0=x0)
    yield race(
        "10,000 paths of 1,000 steps", ours, "vectorised NumPy", lambda: numpy_paths(x0, 1000), 1, 3
    )
    yield from memory()
    yield from start_up()
