"""What every figure function promises, tried on each of them."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import mpnb
from mpnb import plots

X = mpnb.MPMap(0.4).orbit(0.3, 200)
C = mpnb.MPCopula(0.4, 2)
ARGUMENTS = {
    "cobweb": lambda: (0.4, 0.3),
    "copula_contours": lambda: (C,),
    "copula_error": lambda: (mpnb.ApproximateCopula(0.4, n=1000),),
    "copula_sample": lambda: (C.rvs(50, rng=0),),
    "copula_support": lambda: (C,),
    "copula_surface": lambda: (C,),
    "correlogram": lambda: (0.4, X),
    "density": lambda: (0.4, X),
    "diagnostic": lambda: (mpnb.estimate(X),),
    "estimator_spread": lambda: ({"noisy": [0.39, 0.4, 0.42]}, 0.4),
    "fitted_lines": lambda: (X,),
    "joint_sample": lambda: (mpnb.JointCopula(0.4, [0, 1, 2]).rvs(50, rng=0),),
    "joint_slice": lambda: (mpnb.JointCopula(0.4, [0, 1, 2]),),
    "lag_plot": lambda: (X, 0.4),
    "map_graph": lambda: (0.4, 2),
    "orbit_error": lambda: (mpnb.OrbitMeasure(0.4, n=1000),),
    "preimage": lambda: (0.4, 2, 0.3),
    "quantile_lag_plot": lambda: (X, 0.4),
    "rank_likelihood": lambda: (X,),
    "recovered_orbit": lambda: (mpnb.estimate(X.round(2)), X),
    "time_series": lambda: (X,),
}


@pytest.mark.parametrize("name", plots.__all__)
def test_a_figure_draws_on_its_axes_and_touches_nothing_else(name):
    plot, arguments, style = getattr(plots, name), ARGUMENTS[name](), dict(plt.rcParams)
    own = plot(*arguments)
    assert own.has_data() and (own.get_xlabel() or own.get_ylabel())
    given = plt.figure().add_subplot(projection=own.name)
    assert plot(*arguments, ax=given) is given and given.has_data()
    with pytest.raises(TypeError, match="ax must be a single"):
        plot(*arguments, ax=np.array([given, given]))
    for i in range(len(arguments)):
        with pytest.raises((TypeError, ValueError)):
            plot(*arguments[:i], "junk", *arguments[i + 1 :])
    assert len(plt.get_fignums()) == 2 and dict(plt.rcParams) == style
