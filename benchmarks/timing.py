"""What the parts of the benchmark share: a row of the report, a clock and a memory gauge."""

import time
import tracemalloc
from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Job = Callable[[], object]


class Row(NamedTuple):
    """Two measurements from one run. `at_most` is the target for ours / theirs, if there is one."""

    what: str
    ours: float
    against: str
    theirs: float
    at_most: float | None = None
    unit: str = "s"  # "s" or "B"


def seconds(*jobs: Job, repeat: int = 7) -> list[float]:
    """The best time of each job after a warm-up. They take turns, so that noise hits all alike."""
    best = [float("inf")] * len(jobs)
    for round_ in range(repeat + 1):
        for i, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            if round_:
                best[i] = min(best[i], time.perf_counter() - start)
    return best


def race(
    what: str, ours: Job, against: str, theirs: Job, at_most: float | None = None, repeat: int = 7
) -> Row:
    """Time two jobs side by side."""
    our_time, their_time = seconds(ours, theirs, repeat=repeat)
    return Row(what, our_time, against, their_time, at_most)


def peak_bytes(job: Job) -> int:
    """The most memory that a job holds at once, its result included."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _fill_orbit(s: float, x: float, out: NDArray[np.float64]) -> None:
    for i in range(out.size):
        out[i] = x
        x += x ** (1 + s)
        if x >= 1:
            x -= 1


_compiled_orbit = numba.njit(_fill_orbit)


def sorted_orbit(s: float = 0.5, n: int = 3_000_000) -> NDArray[np.float64]:
    """B, the paper's way to the measure at its fastest: a compiled orbit, sorted."""
    out = np.empty(n)
    _compiled_orbit(s, np.pi % 1, out)
    out.sort()
    return out
