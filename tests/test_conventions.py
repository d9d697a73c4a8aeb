"""The conventions that every public call shares, tried on each of them."""

import copy
import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest

from mpnb import (
    ApproximateCopula,
    Branches,
    GridBranches,
    InvariantMeasure,
    JointCopula,
    MPCopula,
    MPMap,
    MPProcess,
    OrbitMeasure,
)

T, MU, PROCESS, BRANCHES = MPMap(0.4), InvariantMeasure(0.4), MPProcess(0.4), Branches(0.4, 2)
ORBIT, GRID = OrbitMeasure(0.4, n=5000), GridBranches(0.4, 2)
SHORT, TURNED, LONG = MPCopula(0.4), MPCopula(0.4, 3, decreasing=True), MPCopula(0.4, 15)
APPROXIMATE, PAIR = ApproximateCopula(0.4, 2, n=5000), JointCopula(0.4, [5, 2])
COPULAS = [SHORT, TURNED, LONG, APPROXIMATE, PAIR]
OBJECTS = [T, MU, PROCESS, BRANCHES, ORBIT, GRID, *COPULAS]

OF_NUMBERS = {
    "map": T,
    "derivative": T.derivative,
    "iterate": lambda x: T.iterate(x, 3),
    "iterate 0": lambda x: T.iterate(x, 0),
    **{name: getattr(MU, name) for name in ["cdf", "sf", "pdf", "logpdf", "ppf", "isf"]},
    **{f"orbit {name}": getattr(ORBIT, name) for name in ["cdf", "sf", "ppf"]},
    "orbit measure": lambda x: ORBIT.measure(0, x),
    "inverse": lambda y: BRANCHES.inverse(y)[..., 1][()],
    "grid inverse": lambda y: GRID.inverse(y)[..., 1][()],
    **{f"support of {C}": C.support for C in COPULAS[:4]},
}
OF_POINTS = {
    **{f"cdf of {C}": C.cdf for C in COPULAS},
    **{f"dC/du of {C}": C.conditional_cdf for C in COPULAS[:3]},
    **{f"dC/dv of {C}": lambda u, C=C: C.conditional_cdf(u, given=1) for C in COPULAS[:3]},
    "probability": lambda u: PAIR.probability([0.1, 0], u),
}
SAMPLERS = {
    **{
        repr(thing): lambda thing=thing, **seed: thing.rvs(5, **seed)
        for thing in [MU, ORBIT, *COPULAS]
    },
    "simulate": lambda **seed: PROCESS.simulate(5, rng=next(iter(seed.values()), None)),
}
VALUES = np.array([[0.125, 0.75], [0.5, 0.25], [0.875, 0.375]])  # exact in every float type


def each(calls):
    return pytest.mark.parametrize("call", calls.values(), ids=calls.keys())


def disguises(values):
    locked = values.copy()
    locked.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + values.tobytes(), offset=1).reshape(values.shape)
    yield from [values.tolist(), locked, unaligned, np.asfortranarray(values), np.ma.array(values)]
    yield from (
        values.astype(kind) for kind in [np.float16, np.float32, ">f8", np.longdouble, object]
    )
    yield np.repeat(values, 2, axis=1)[:, ::2]
    yield values[::-1].copy()[::-1]
    yield from (
        pd.DataFrame(values, index=[9, 8, 7], dtype=kind) for kind in ["float64", "Float64"]
    )


@each(OF_NUMBERS | OF_POINTS)
def test_any_kind_of_array_gives_the_same_and_is_left_alone(call):
    expected = call(VALUES)
    assert expected.dtype == np.float64 and expected.flags.writeable
    for disguised in disguises(VALUES):
        result = call(disguised)
        assert type(result) is np.ndarray and np.array_equal(result, expected), type(disguised)
        assert np.array_equal(np.asarray(disguised, float), VALUES)
    for kind in [int, np.uint8, bool]:
        assert np.array_equal(call(np.ones((3, 2), kind)), call(np.ones((3, 2))))
    mine = VALUES.copy()
    assert not np.shares_memory(call(mine), mine) and mine.flags.writeable


@each(OF_NUMBERS)
def test_numbers_keep_their_shape(call):
    for scalar in [0.125, np.float32(0.125), np.array(0.125)]:
        assert isinstance(call(scalar), float) and call(scalar) == call(VALUES)[0, 0]
    for shape in [(0,), (2, 0), (1,), (2, 1, 3)]:
        assert call(np.full(shape, 0.3)).shape == shape
    assert np.array_equal(call(pd.Series(VALUES[:, 0], index=list("abc"))), call(VALUES[:, 0]))


@each(OF_POINTS)
def test_points_lose_their_last_axis(call):
    assert isinstance(call([0.125, 0.75]), float)
    for shape in [(0,), (2, 0), (1,), (2, 1, 3)]:
        assert call(np.full((*shape, 2), 0.3)).shape == shape
    with pytest.raises(ValueError, match="last axis"):
        call(VALUES.T)


@each(OF_NUMBERS | OF_POINTS)
def test_a_missing_value_spoils_only_its_own_result(call):
    missing = np.zeros(VALUES.shape, bool)
    missing[1, 1] = True
    expected = call(VALUES)
    expected[(1, 1)[: expected.ndim]] = np.nan
    holed = np.where(missing, np.nan, VALUES)
    masked = np.ma.array(VALUES, mask=missing)
    for values in [holed, masked, list(masked), pd.DataFrame(holed).astype("Float64")]:
        np.testing.assert_allclose(call(values), expected, rtol=1e-13)


@each(OF_NUMBERS | OF_POINTS)
def test_what_is_not_a_number_is_named(call):
    for junk in [
        None,
        "0.5",
        ["a", "b"],
        [1j, 1],
        [[0.1, 0.2], [0.3]],
        {},
        np.array([1, 2], "M8[D]"),
    ]:
        with pytest.raises(TypeError, match="must be a real number"):
            call(junk)


@pytest.mark.parametrize("C", COPULAS[:4], ids=repr)
def test_grids(C):
    u, v = VALUES[:, 0], VALUES[:2, 1]
    expected = [[C.cdf([a, b]) for b in v] for a in u]
    np.testing.assert_allclose(C.cdf_grid(pd.Series(u), v.astype(np.float32)), expected, rtol=1e-13)
    assert C.cdf_grid([], v).shape == (0, 2) and C.cdf_grid(u, []).shape == (3, 0)


@each(SAMPLERS)
def test_seeds(call):
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    first = call(rng=1)
    assert first.flags.writeable
    for same in [{"rng": 1}, {"random_state": 1}, {"rng": np.random.default_rng(1)}]:
        assert np.array_equal(call(**same), first)
    assert not np.array_equal(call(rng=2), first) and not np.array_equal(call(), call())
    for source in [np.random.default_rng(1), np.random.RandomState(1)]:
        assert not np.array_equal(call(rng=source), call(rng=source))
    assert np.array_equal(np.random.get_state()[1], before)  # noqa: NPY002
    with pytest.raises(TypeError, match="rng must be"):
        call(rng="seed")


@pytest.mark.parametrize("C", COPULAS, ids=repr)
def test_sample_sizes(C):
    assert C.rvs().shape == (1, 2) and C.rvs(0).shape == (0, 2) and C.rvs(1e2).shape == (100, 2)
    with pytest.raises(ValueError, match="nobs"):
        C.rvs(-1)
    with pytest.raises(ValueError, match="singular"):
        C.pdf([0.5, 0.5])


@pytest.mark.parametrize("thing", OBJECTS, ids=repr)
def test_objects_are_values(thing):
    for twin in [pickle.loads(pickle.dumps(thing)), copy.deepcopy(thing), eval(repr(thing))]:
        assert twin == thing and hash(twin) == hash(thing)
        arrays = [value for value in vars(twin).values() if isinstance(value, np.ndarray)]
        assert not any(array.flags.writeable for array in arrays)
    with pytest.raises(AttributeError):
        thing.s = 0.7
    assert dataclasses.replace(thing, s=np.float32(0.25)).s == 0.25


@pytest.mark.parametrize("thing", OBJECTS, ids=repr)
@pytest.mark.parametrize("s", [0, -0.5, np.nan, np.inf, None, "0.5", True, [0.5], 1j, 10**400])
def test_a_bad_s_is_refused_at_construction(thing, s):
    with pytest.raises((TypeError, ValueError), match="s must be"):
        dataclasses.replace(thing, s=s)
