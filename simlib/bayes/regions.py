"""Credible regions, and how often they hold a fixed true value.

A law is anything with `pdf`, `cdf` and `ppf` on arrays: a `BetaMixture`, or one of SciPy's frozen distributions.
A `Distribution` or a `Target` will do too.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import betainc, betaincinv, betaln, ndtr, softmax, xlog1py, xlogy

from simlib import checks
from simlib.distribution import Distribution
from simlib.errors import SimulationError


@dataclass(frozen=True)
class BetaMixture:
    """The law Σ weights[j]·Beta(a[j], b[j]) of a probability. Binomial data turn it into another such mixture."""

    a: tuple[float, ...]
    b: tuple[float, ...]
    weights: tuple[float, ...] = (1.0,)

    def __post_init__(self) -> None:
        checks.positive(a=self.a, b=self.b)
        sizes = {len(self.a), len(self.b), len(self.weights)}
        if len(sizes) > 1 or not math.isclose(sum(self.weights), 1) or min(self.weights) < 0:
            raise SimulationError("beta_mixture_weights", "Give each beta law a weight; they must add up to 1.")

    def updated(self, successes: float, trials: float) -> "BetaMixture":
        """The posterior. Each component is updated, and weighed again by how well it predicted the data."""
        if not 0 <= successes <= trials:
            raise SimulationError(
                "successes_outside", "There can't be {successes} in {trials}.", successes=successes, trials=trials
            )
        a, b = np.add(self.a, successes), np.add(self.b, trials - successes)
        weights = softmax(xlogy(1, self.weights) + betaln(a, b) - betaln(self.a, self.b))
        return BetaMixture(tuple(a.tolist()), tuple(b.tolist()), tuple(weights.tolist()))

    def pdf(self, x: ArrayLike) -> np.ndarray:
        """The density, for x from 0 to 1."""
        x = np.asarray(x, dtype=float)[..., None]
        a, b = np.array(self.a), np.array(self.b)
        return np.exp(xlogy(a - 1, x) + xlog1py(b - 1, -x) - betaln(a, b)) @ self.weights

    def cdf(self, x: ArrayLike) -> np.ndarray:
        return betainc(self.a, self.b, np.clip(x, 0, 1)[..., None]) @ self.weights

    def ppf(self, p: ArrayLike) -> np.ndarray:
        """The quantile function, by bisection between the components' own quantiles."""
        each = betaincinv(self.a, self.b, np.asarray(p, dtype=float)[..., None])
        low, high = each.min(axis=-1), each.max(axis=-1)
        for _ in range(45 if len(self.a) > 1 else 0):
            middle = (low + high) / 2
            short = self.cdf(middle) < p
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high

    @checks.public
    def draw(self, n: int, *, rng: np.random.Generator) -> np.ndarray:
        component = rng.choice(len(self.weights), n, p=self.weights)
        return rng.beta(np.take(self.a, component), np.take(self.b, component))


def mean_of(law: BetaMixture) -> float:
    return float(np.dot(law.weights, np.divide(law.a, np.add(law.a, law.b))))


@dataclass(frozen=True)
class Region:
    """Intervals, a row (low, high) for each. A highest-density region is where the density exceeds `height`."""

    pieces: np.ndarray
    height: float = math.nan

    @property
    def length(self) -> float:
        return float(np.diff(self.pieces).sum())

    def contains(self, theta: ArrayLike) -> np.ndarray:
        x = np.asarray(theta)[..., None]
        return np.any((self.pieces[:, 0] <= x) & (x <= self.pieces[:, 1]), axis=-1)


def hpd_region(pdf: Callable, cdf: Callable, grid: np.ndarray, level: float, support: Any = (0, 1)) -> tuple:
    """Lower a line across the density until `level` of the probability lies above it. Gives the pieces and the line."""
    f = pdf(grid)
    x, f = grid[np.isfinite(f)], f[np.isfinite(f)]  # leave out any pole

    def above(height: float) -> np.ndarray:
        """A row (low, high) for each stretch where the density is above the line."""
        inside = f >= height
        i = np.flatnonzero(inside[:-1] != inside[1:])  # it crosses the line between x[i] and x[i + 1]
        ends = list(x[i] + (x[i + 1] - x[i]) * (height - f[i]) / (f[i + 1] - f[i]))
        if inside[0]:
            ends.insert(0, support[0])
        if inside[-1]:
            ends.append(support[1])
        return np.array(ends, dtype=float).reshape(-1, 2)

    def excess(height: float) -> float:
        return np.diff(cdf(above(height))).sum() - level

    height = brentq(excess, 0, 1.001 * f.max(), xtol=1e-300, rtol=1e-12, maxiter=500)
    return above(height), height


def _check_level(level: float) -> None:
    checks.proportion(level=round(level, 6))  # the tails beyond that are not resolved


def _quantile_of(law: Any) -> Callable:
    return law.ppf if hasattr(law, "ppf") else Distribution.of(law).quantile


def equal_tailed(law: Any, level: float = 0.95) -> Region:
    """The interval that leaves the same probability on each side."""
    _check_level(level)
    return Region(_quantile_of(law)(np.array([[1 - level, 1 + level]]) / 2))


def highest_density(law: Any, level: float = 0.95) -> Region:
    """The shortest region with probability `level`: lower a line across the density until enough lies above it.

    A density with several modes may give several pieces.

    >>> simlib.bayes.highest_density(simlib.bayes.BetaMixture((3,), (9,))).pieces.round(4).tolist()
    [[0.0406, 0.4837]]
    """
    _check_level(level)
    if not (hasattr(law, "ppf") and hasattr(law, "pdf")):
        law = Distribution.of(law)
        if law.whole:
            raise SimulationError("distribution_lacks", "The distribution has no {what}.", what="density")
    quantile = _quantile_of(law)
    pieces, height = hpd_region(law.pdf, law.cdf, _grid(quantile), level, quantile(np.array([0.0, 1.0])))
    if abs(np.diff(law.cdf(pieces)).sum() - level) > 1e-5:
        raise SimulationError("region_not_unique", "The density is flat there, so no one region is the shortest.")
    return Region(pieces, height)


def _grid(quantile: Callable) -> np.ndarray:
    """Points that are close where the mass is, and that reach far into both tails."""
    knots = quantile(ndtr(np.linspace(-6, 6, 25)))
    return np.union1d(np.linspace(knots[:-1], knots[1:], 200), np.linspace(knots[0], knots[-1], 1001))


def covered(regions: Sequence[Region], y: np.ndarray, theta: ArrayLike) -> np.ndarray:
    """For each count of successes in y, whether its region holds the θ that goes with it."""
    theta = np.broadcast_to(theta, y.shape)
    hits = np.zeros(y.shape, dtype=bool)
    for successes, region in enumerate(regions):
        chosen = y == successes
        hits[chosen] = region.contains(theta[chosen])
    return hits


def binomial_coverage(regions: Sequence[Region], theta: ArrayLike) -> np.ndarray:
    """The exact chance that the region holds θ, when y ~ Binomial(n, θ) and `regions[y]` is reported; y is 0 to n."""
    n = len(regions) - 1
    y = np.arange(n + 1)
    p = np.asarray(theta, dtype=float)[..., None]
    chances = np.exp(xlogy(y, p) + xlog1py(n - y, -p) - betaln(y + 1, n - y + 1)) / (n + 1)
    return np.sum(chances * np.stack([region.contains(theta) for region in regions], axis=-1), axis=-1)
