"""How far a grid is from its target, and the errors of what is estimated from its draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from simlib.distribution import Distribution
from simlib.estimate import Estimate
from simlib.inversion.gridded import GridSample

Box = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class GridTarget:
    """`log` is the normalised log density, with an argument for each coordinate; the rest has an entry for each."""

    log: Callable[..., Any]
    laws: tuple[Distribution, ...]
    quantiles: tuple[Callable[[Any], Any], ...]


def margin(sample: GridSample, axis: int = 0) -> np.ndarray:
    """The probability of each point of an axis."""
    return np.moveaxis(sample.probabilities, axis, 0).reshape(sample.axes[axis].size, -1).sum(axis=1)


def grid_distance(sample: GridSample, law: Distribution, interpolated: bool = False, axis: int = 0) -> float:
    """The largest gap between the CDF that is drawn from and the exact one. It has no Monte Carlo error."""
    x = sample.axes[axis]
    p = margin(sample, axis)
    upto = np.cumsum(p)
    half = (x[1] - x[0]) / 2
    exact = law.cdf(x)
    if interpolated:
        gaps = [upto - law.cdf(x + half), upto - p / 2 - exact, upto - p - law.cdf(x - half)]
    else:
        gaps = [upto - exact, upto - p - (law.cdf(x - 1) if law.whole else exact)]
    return float(np.abs(gaps).max())


def grid_moments(sample: GridSample, axis: int) -> tuple[Estimate, Estimate]:
    """A sample seldom sees the ends of a heavy-tailed grid, so the errors come from the grid's own moments."""
    x = sample.draws[:, axis]
    mean = sample.mean[axis]
    variance = sample.covariance[axis, axis]
    n = x.size
    fourth = margin(sample, axis) @ (sample.axes[axis] - mean) ** 4
    error = math.sqrt(max(fourth - variance**2 * (n - 3) / (n - 1), 0) / n)
    return Estimate(x.mean(), math.sqrt(variance / n), mean), Estimate(x.var(ddof=1), error, variance)


def mean_square(sample: GridSample, interpolated: bool) -> Estimate:
    """The variance of a law that is symmetric about 0, with an error from the grid's own fourth moment."""
    x = sample.draws[:, 0]
    at = sample.axes[0]
    variance = sample.covariance[0, 0]
    dx = at[1] - at[0] if interpolated else 0.0
    fourth = sample.probabilities @ (at**4 + (at * dx) ** 2 / 2 + dx**4 / 80)
    return Estimate(float(np.mean(x**2)), math.sqrt(max(fourth - variance**2, 0) / x.size), variance)


@lru_cache(maxsize=64)
def restricted(f: GridTarget, box: Box) -> tuple[float, float]:
    """The probability outside the box, and the mean of x inside it: what an ever finer grid would tend to."""
    nodes = []
    weights = []
    z, w = np.polynomial.legendre.leggauss(12 if len(box) == 1 else 4)
    tail = np.geomspace(1e-12, 0.02, 60 if len(box) == 1 else 8)
    for (low, high), law, quantile in zip(box, f.laws, f.quantiles, strict=True):
        if law.whole:
            nodes.append(np.arange(low, high + 1))
            weights.append(np.ones(nodes[-1].size))
            continue
        cuts = np.r_[np.linspace(low, high, 31), quantile(np.r_[0, tail, np.linspace(0.04, 0.96, 24), 1 - tail, 1])]
        cuts = np.unique(np.clip(cuts, low, high))
        nodes.append((cuts[:-1, None] + np.outer(np.diff(cuts), z + 1) / 2).ravel())
        weights.append(np.outer(np.diff(cuts), w / 2).ravel())
    mesh = np.meshgrid(*nodes, indexing="ij")
    logs = f.log(*mesh) + np.log(np.prod(np.meshgrid(*weights, indexing="ij"), axis=0))
    logs = np.where(logs < np.inf, logs, -np.inf)
    # The margins give the probability outside exactly in one dimension, and bound it in two.
    beyond = [law.cdf(low - law.whole) + 1 - law.cdf(high) for (low, high), law in zip(box, f.laws, strict=True)]
    outside = np.clip(1 - np.exp(special.logsumexp(logs)), max(beyond), min(sum(beyond), 1))
    return float(outside), float(box[0][0] + np.sum(special.softmax(logs) * (mesh[0] - box[0][0])))
