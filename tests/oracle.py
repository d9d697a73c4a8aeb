"""The invariant measure and the copula in 50-digit arithmetic, at any s.

Slow, and shares no code with the library: it solves the cdf's own equation, with no tables.
"""

import functools

from mpmath import mp

mp = mp.clone()
mp.dps = 50
DEGREE, TERMS = 28, 20


class Oracle:
    def __init__(self, s):
        self.s = s = mp.mpf(s)
        self.series = []
        for j in range(1, DEGREE + 1):
            c, owed = [], [mp.binomial(j, m) for m in range(TERMS)]
            for k in range(TERMS):
                exponent = j + (k - 1) * s
                c.append(owed[k] / exponent)
                term = owed[k]
                for i in range(1, TERMS - k):
                    term *= (exponent - i) / (i + 1)
                    owed[k + i] -= term
            self.series.append(c)
        at_jump = self.sums(self.back(0, 1))
        rows = [self.sums(1)]
        for i in range(1, DEGREE):
            y = (1 - mp.cospi(mp.mpf(i) / DEGREE)) / 2
            at_y = self.sums(self.back(y, 1))
            rows.append([y ** (j + 1) - at_y[j] + at_jump[j] for j in range(DEGREE)])
        self.gamma = list(mp.lu_solve(mp.matrix(rows), mp.matrix([1] + [0] * (DEGREE - 1))))

    def back(self, y, digit):
        c = mp.mpf(y) + digit
        x = min(c, mp.mpf(1))
        while x:
            t = x**self.s
            step = (x + x * t - c) / (1 + (1 + self.s) * t)
            x -= step
            if abs(step) < 1e-24 * x:
                break
        return x

    def sums(self, x):
        x, start, total = mp.mpf(x), x, [mp.mpf(0)] * DEGREE
        while x**self.s > 0.05 and x > 1e-24 * start:
            power = x
            for j in range(DEGREE):
                total[j] += power
                power *= x
                if power < 1e-40 * start:
                    break
            x = self.back(x, 0)
        t = x**self.s
        if 0 < t <= 0.05:
            powers = [t**m for m in range(TERMS)]
            total = [
                total[j] + x ** (j + 1) / t * mp.fdot(self.series[j], powers) for j in range(DEGREE)
            ]
        return total

    def cdf(self, x):
        return mp.fdot(self.gamma, self.sums(x))

    def pdf(self, x):
        step = mp.mpf(x) * 1e-9
        return (self.cdf(x + step) - self.cdf(x - step)) / (2 * step)

    def joint(self, lag, x, y):
        """P(Z_0 <= x, Z_lag <= y), summed over all branches."""
        intervals = [(mp.mpf(0), mp.mpf(y))]
        for _ in range(lag):
            intervals = [(self.back(a, d), self.back(b, d)) for d in (0, 1) for a, b in intervals]
        return sum(self.cdf(min(b, x)) - self.cdf(a) for a, b in intervals if a < x)

    def forward(self, lag, x):
        x = mp.mpf(x)
        for _ in range(lag):
            x = mp.frac(x + x ** (1 + self.s))
        return x


oracle = functools.cache(Oracle)
