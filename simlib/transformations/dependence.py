"""Measures of a pair's dependence: their estimates, and their exact values under each copula."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from simlib.estimate import Estimate
from simlib.inversion._common import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_PAIRS_FOR_THE_ERROR = 600


@dataclass(frozen=True)
class CopulaLaw:
    """What is known of a copula without drawing from it. The fields are the arguments of `copula`."""

    family: str
    rho: float = 0.0
    df: float = 4.0
    theta: float = 2.0

    @property
    def tau(self) -> float:
        return self.theta / (self.theta + 2) if self.family == "clayton" else 2 / math.pi * math.asin(self.rho)

    def both_below(self, q: ArrayLike) -> Array:
        """P(U ≤ q, V ≤ q). By symmetry it is twice the integral of P(V ≤ u | U = u) from 0 to q."""
        q = np.asarray(q, dtype=float)
        if self.family == "clayton":
            return (2 * q**-self.theta - 1) ** (-1 / self.theta)
        s = (_NODES + 1) / 2
        u = q[..., None] * s**3  # which crowds the nodes near 0
        slope = math.sqrt((1 - self.rho) / (1 + self.rho))
        if self.family == "normal":
            below = special.ndtr(slope * special.ndtri(u))
        else:
            t = special.stdtrit(self.df, u)
            below = special.stdtr(self.df + 1, slope * t * np.sqrt((self.df + 1) / (self.df + t**2)))
        return q * (below @ (3 * s**2 * _WEIGHTS))

    def lower_tail(self, q: ArrayLike) -> Array:
        """P(V ≤ q | U ≤ q)."""
        return self.both_below(q) / np.asarray(q)

    def upper_tail(self, q: ArrayLike) -> Array:
        """P(V > 1 − q | U > 1 − q)."""
        if self.family != "clayton":
            return self.lower_tail(q)
        share = np.asarray(q, dtype=float)
        return (2 * share - 1 + self.both_below(1 - share)) / share

    def given(self, u: Array, w: Array) -> Array:
        """The quantile w of V, given that U = u."""
        if self.family == "clayton":
            return (1 + u**-self.theta * np.expm1(-self.theta / (1 + self.theta) * np.log(w))) ** (-1 / self.theta)
        rest = math.sqrt(1 - self.rho**2)
        if self.family == "normal":
            return special.ndtr(self.rho * special.ndtri(u) + rest * special.ndtri(w))
        t = special.stdtrit(self.df, u)
        scale = rest * np.sqrt((self.df + t**2) / (self.df + 1))
        return special.stdtr(self.df, self.rho * t + scale * special.stdtrit(self.df + 1, w))

    def correlation(self, quantile_x: Callable, quantile_y: Callable) -> tuple[float, float]:
        """The linear correlation under these margins, and √n times the error of a large sample's, by quadrature."""
        z = np.linspace(-7.5, 7.5, 201)
        weights = np.outer(np.exp(-(z**2) / 2), np.exp(-(z**2) / 2))
        weights /= weights.sum()

        def standardised(values: Array) -> Array:
            centred = values - np.sum(weights * values)
            return centred / np.sqrt(np.sum(weights * centred**2))

        u = special.ndtr(z)
        v = np.clip(self.given(u[:, None], u[None, :]), 2.0**-53, 1 - 2.0**-53)
        x = standardised(quantile_x(u)[:, None])
        y = standardised(quantile_y(v))
        r = float(np.sum(weights * x * y))
        influence = x * y - r * (x**2 + y**2) / 2
        return r, math.sqrt(np.sum(weights * influence**2))


def kendall_estimate(pairs: Array, exact: float) -> Estimate:
    """Kendall's τ, with the error of a U-statistic (Hoeffding 1948), whose variance is taken from the first pairs."""
    n = len(pairs)
    tau = float(stats.kendalltau(*pairs.T).statistic)
    x, y = pairs[:_PAIRS_FOR_THE_ERROR].T
    agreement = np.sign(x[:, None] - x) * np.sign(y[:, None] - y)
    of_each_pair = agreement.sum(axis=1) / (x.size - 1)
    variance = (4 * (n - 2) * of_each_pair.var(ddof=1) + 2 * (1 - tau**2)) / (n * (n - 1))
    return Estimate(tau, math.sqrt(variance), exact)


def share_estimate(both: np.ndarray, exact: float) -> Estimate:
    """The share of true values. Its error rests on whichever of it and `exact` is nearer ½, so it is never 0."""
    if not both.size:
        return Estimate(math.nan, exact=exact)
    share = float(both.mean())
    return Estimate(share, math.sqrt(max(share * (1 - share), exact * (1 - exact)) / both.size), exact)
