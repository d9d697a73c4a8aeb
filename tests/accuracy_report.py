"""Print the tables of the page on accuracy: `make accuracy [PARTS=...]`. It takes some minutes."""

import collections
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from oracle import mp, oracle

from mpnb import Branches, InvariantMeasure, JointCopula, MPCopula, MPProcess, estimate

RANGES = {
    "s in [0.01, 0.99]": [0.01, 0.99, *np.random.default_rng(0).uniform(0.01, 0.99, 14).tolist()],
    "s = 0.001, 0.999": [0.001, 0.999],
}


def measure_errors(s, rng):
    mu, exact = InvariantMeasure(s), oracle(s)
    for x in np.r_[10 ** rng.uniform(-300, 0, 8), 10 ** rng.uniform(-8, 0, 8), rng.random(8)]:
        cdf, pdf = exact.cdf(x), exact.pdf(x)
        yield "cdf, relative", mu.cdf(x) / cdf - 1
        yield "pdf, relative", mu.pdf(x) / pdf - 1
        yield "sf, relative", mu.sf(x) / (1 - cdf) - 1
        quantile = x + (mp.mpf(float(cdf)) - cdf) / pdf
        yield "ppf, relative, times 1 − s", (mu.ppf(float(cdf)) / quantile - 1) * (1 - s)
    # By parts, the mean of g is g(1) less the integral of g' F, taken in log x.
    nodes, weights = np.polynomial.legendre.leggauss(18)
    start = 2.0 ** np.arange(6)[:, None]
    x, weights = np.exp(1 - start * (3 + nodes) / 2).ravel(), (start * weights / 2).ravel()
    weighted = weights * np.array([float(exact.cdf(point)) for point in x])
    mean = 1 - weighted @ x
    yield "mean, variance, Lyapunov exponent", mu.mean() - mean
    yield "mean, variance, Lyapunov exponent", mu.var() - (1 - weighted @ (2 * x**2) - mean**2)
    by_parts = weighted @ (s * (1 + s) * x**s / (1 + (1 + s) * x**s))
    yield "mean, variance, Lyapunov exponent", mu.lyapunov() - (np.log(2 + s) - by_parts)


def copula_errors(s, rng):
    exact = oracle(s)
    for k in rng.integers(2**12, size=20):
        x = 0
        for digit in reversed(format(k, "012b")):
            x = exact.back(x, int(digit))
        yield "nodes, lag 12", Branches(s, 12).nodes[k] - x
    for lag in range(1, 6):
        x, y = rng.random(), 10 ** rng.uniform(-4, 0)
        u, v, joint = exact.cdf(x), exact.cdf(y), exact.joint(lag, x, y)
        at, turned = [float(u), float(v)], [float(1 - u), float(1 - v)]
        yield "copula, lags 1 to 5", MPCopula(s, lag).cdf(at) - joint
        yield (
            "copula, lags 1 to 5",
            MPCopula(s, lag, decreasing=True).cdf(turned) - (1 - u - v + joint),
        )
        yield "joint copula, lags 1 to 5", JointCopula(s, [0, lag]).cdf(at) - joint
        for x in rng.random(4):
            u = exact.cdf(x)
            x += (mp.mpf(float(u)) - u) / exact.pdf(x)
            yield (
                "support, lags 1 to 5",
                MPCopula(s, lag).support(float(u)) - exact.cdf(exact.forward(lag, x)),
            )


def operator_errors(s, rng):
    at = rng.random((200, 2))
    for decreasing in (False, True):
        summed, pushed = (
            MPCopula(s, 12, decreasing=decreasing),
            JointCopula(s, [0, 12], decreasing=decreasing),
        )
        yield (
            "operator against the sum over branches, lag 12",
            abs(summed.cdf(at) - pushed.cdf(at)).max(),
        )
    # Splitting the event V <= v by the branch of the last step gives the copula one lag earlier.
    mu, y = InvariantMeasure(s), rng.random(10)
    left, right = mu.cdf(Branches(s, 1).inverse(np.r_[0, y]).T)
    for lag in (1000, 100_000):
        before = [
            MPCopula(s, lag - 1).cdf_grid(at[:20, 0], v) for v in (left[1:], right[1:], right[0])
        ]
        after = MPCopula(s, lag).cdf_grid(at[:20, 0], mu.cdf(y))
        yield (
            f"copula against one step from the lag before, lag {lag:,}",
            abs(before[0] + before[1] - before[2] - after).max(),
        )


def worst_errors(s):
    rng, worst = np.random.default_rng(int(1e9 * s)), collections.defaultdict(float)
    for name, error in [*measure_errors(s, rng), *copula_errors(s, rng), *operator_errors(s, rng)]:
        worst[name] = np.maximum(worst[name], abs(float(error)))
    return worst


def numbers(pool):
    columns = [list(pool.map(worst_errors, values)) for values in RANGES.values()]
    print("| Largest error |", " | ".join(RANGES), "|\n|---|--:|--:|")
    for name in columns[0][0]:
        cells = [f"{np.max([worst[name] for worst in column]):.0e}" for column in columns]
        print(f"| {name} |", " | ".join(cells), "|")


RECORDS = {
    "as it is": lambda x, rng: x,
    "2 decimals": lambda x, rng: x.round(2),
    "noise 0.01": lambda x, rng: rng.normal(x, 0.01),
    "noise 0.05": lambda x, rng: rng.normal(x, 0.05),
    "noise 0.01, a fifth missing": lambda x, rng: np.where(
        rng.random(x.size) < 0.2, np.nan, rng.normal(x, 0.01)
    ),
    "noise 0.05, other units": lambda x, rng: 20 - 3 * rng.normal(x, 0.05),
    "logarithm": lambda x, rng: np.log(x),
}
TRUTHS = [0.1, 0.3, 0.5, 0.7, 0.9]


def trial(case):
    """The share of paths that fit; then their median error, RMSE and coverage."""
    method, record, n, paths, s = case
    rng, found = np.random.default_rng([n, round(100 * s), 1]), []
    for x in MPProcess(s).simulate(n, x0=rng.random(paths)):
        try:
            fit = estimate(RECORDS[record](x, rng), method)
        except ValueError:
            continue
        if fit.fits:
            low, high = fit.confidence_interval()
            found.append((abs(fit.s - s), low <= s <= high))
    errors, covered = np.array(found).T
    return len(found) / paths, np.median(errors), np.sqrt(np.mean(errors**2)), covered.mean()


def estimators(pool):
    def row(label, figures, style):
        print(
            f"| {label} |", " | ".join(format(figure, style) for figure in figures), "|", flush=True
        )

    def trials(*case):
        return np.array(list(pool.map(trial, [(*case, s) for s in TRUTHS]))).T

    head = " | ".join(f"s = {s}" for s in TRUTHS) + " |\n|---|" + "--:|" * len(TRUTHS)
    print("| Method and data |", head)
    row("`exact`, N = 20: median error", trials("exact", "as it is", 20, 500)[1], ".0e")
    for method, record, n in [
        ("noisy", "noise 0.01", 200),
        ("noisy", "noise 0.05", 1000),
        ("noisy", "2 decimals", 200),
        ("ranks", "logarithm", 1000),
        ("ranks", "logarithm", 10_000),
    ]:
        _, median, rmse, coverage = trials(method, record, n, 500)
        name, error = ("RMSE", rmse) if method == "ranks" else ("median error", median)
        row(f"`{method}`, {record}, N = {n:,}: {name}", error, ".4f")
        row("coverage", coverage, ".1%")
    print("\n| True series that fit |", head)
    for record, n in [*((record, 200) for record in RECORDS), ("noise 0.05, other units", 50)]:
        row(f"{record}, N = {n}", trials("auto", record, n, 200)[0], ".1%")


if __name__ == "__main__":
    with ProcessPoolExecutor() as executor:
        for part in sys.argv[1:] or ["numbers", "estimators"]:
            {"numbers": numbers, "estimators": estimators}[part](executor)
            print()
