"""Gibbs with normal conditionals: a correlated pair, and the mean and variance of a normal sample."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks, diagnostics
from simlib.errors import SimulationError
from simlib.estimate import Estimate
from simlib.gibbs.recording import as_chain, checked_start, recorded
from simlib.mcmc import Chain
from simlib.mcmc.normal_posterior import MeanVariancePosterior, NormalPrior

NormalPosterior = MeanVariancePosterior


def bivariate_sweeps(rho: float, x: float, y: float, normals: Iterable[tuple]) -> Iterator[tuple]:
    """Gibbs for two standard normals with correlation ρ. Each sweep uses a pair of N(0, 1) draws."""
    sd = math.sqrt(1 - rho**2)
    for z1, z2 in normals:
        x = rho * y + sd * z1  # x | y ~ N(ρy, 1 − ρ²)
        y = rho * x + sd * z2  # y | x ~ N(ρx, 1 − ρ²), with the new x
        yield x, y


def stale_sweeps(rho: float, x: float, y: float, normals: Iterable[tuple]) -> Iterator[tuple]:
    """Not Gibbs: both coordinates are drawn from the last sweep's values."""
    sd = math.sqrt(1 - rho**2)
    for z1, z2 in normals:
        old_x = x
        x = rho * y + sd * z1  # x | y ~ N(ρy, 1 − ρ²)
        y = rho * old_x + sd * z2  # MISTAKE: y must be drawn given the new x
        yield x, y


@checks.public
def bivariate_normal(rho: float, start: ArrayLike, n: int, *, stale: bool = False, rng: np.random.Generator) -> Chain:
    """Gibbs for two standard normals with correlation ρ: x | y ~ N(ρy, 1 − ρ²), and then y | x likewise.

    `stale=True` makes the mistake of drawing y from the old x, which keeps the margins and loses the correlation.

    >>> chain = simlib.gibbs.bivariate_normal(0.8, (0, 0), 20_000, rng=rng)
    >>> round(float(np.corrcoef(chain.draws.T)[0, 1]), 1)
    0.8
    """
    if not abs(rho) < 1:
        raise SimulationError("gibbs_correlation", "ρ must lie strictly between −1 and 1, or the chain cannot move.")
    x, y = checked_start(start, 2, n).tolist()
    normals = zip(*rng.standard_normal((2, n)).tolist())
    sweeps = stale_sweeps if stale else bivariate_sweeps
    return as_chain(np.column_stack(recorded(sweeps(rho, x, y, normals), n)), start, ("x", "y"))


def bivariate_log_density(rho: float, points: np.ndarray) -> np.ndarray:
    """The pair's log density at each row, up to a constant."""
    x, y = points.T
    return -(x**2 - 2 * rho * x * y + y**2) / (2 * (1 - rho**2))


def bivariate_log_conditional(rho: float, i: int, points: np.ndarray) -> np.ndarray:
    """That of coordinate i given the other."""
    return -((points[:, i] - rho * points[:, 1 - i]) ** 2) / (2 * (1 - rho**2))


def correlation_estimate(x: np.ndarray, y: np.ndarray, exact: float) -> Estimate:
    """The correlation of two (chain, draw) arrays. Its error is that of the mean of its influence function."""
    x = (x - x.mean()) / x.std()
    y = (y - y.mean()) / y.std()
    r = float((x * y).mean())
    return Estimate(r, diagnostics.mcse_mean(x * y - r * (x**2 + y**2) / 2), exact)


def normal_sweeps(
    y: np.ndarray, sigma2: float, m0: float, v0: float, a: float, b: float, n: int, rng: np.random.Generator
) -> Iterator[tuple]:
    """Gibbs for yᵢ ~ N(μ, σ²), with the priors μ ~ N(m0, v0) and 1/σ² ~ Gamma(a, b)."""
    m = len(y)
    y_bar = y.mean()
    squares = np.sum((y - y_bar) ** 2)
    normals = rng.standard_normal(n)
    gammas = rng.standard_gamma(a + m / 2, n)  # divided by a rate, each is Gamma(a + m/2, rate)
    for z, g in zip(normals, gammas):
        v = 1 / (m / sigma2 + 1 / v0)  # precisions add
        centre = y_bar + v / v0 * (m0 - y_bar)
        mu = centre + math.sqrt(v) * z  # μ | σ² ~ N(centre, v)
        rate = b + (squares + m * (y_bar - mu) ** 2) / 2
        sigma2 = rate / g  # 1/σ² | μ ~ Gamma(a + m/2, rate)
        yield mu, sigma2, centre, v, rate


@checks.public
def normal_model(
    data: ArrayLike, start: ArrayLike, n: int, *, prior: NormalPrior | None = None, rng: np.random.Generator
) -> Chain:
    """Gibbs for the mean and variance (μ, σ²) of normal data. By default μ is flat and σ² is inverse gamma (2, 5).

    `steps` holds each conditional: the "centre" and "spread" (standard deviation) of μ, and the "rate" of 1/σ².

    >>> chain = simlib.gibbs.normal_model([4.0, 5.0, 6.0, 5.0], (2, 2), 20_000, rng=rng)
    >>> round(float(chain.draws[:, 0].mean()), 1)
    5.0
    """
    y = checks.sample(data)
    prior = prior or NormalPrior()
    first = checked_start(start, 2, n, positive=slice(1, 2))
    if prior.variance == math.inf and prior.shape + (y.size - 1) / 2 < 0.5:
        raise SimulationError("variance_unconstrained", "One observation says nothing of σ²: make a at least 0.5.")
    sweeps = normal_sweeps(y, first[1], prior.mean, prior.variance, prior.shape, prior.rate, n, rng)
    mu, sigma2, centre, v, rate = recorded(sweeps, n)
    return as_chain(np.column_stack([mu, sigma2]), first, ("μ", "σ²"), centre=centre, spread=np.sqrt(v), rate=rate)


def normal_posterior(data: ArrayLike, *, prior: NormalPrior | None = None) -> NormalPosterior:
    """The exact posterior that `normal_model` samples.

    >>> simlib.gibbs.normal_posterior([4.0, 5.0, 6.0, 5.0]).mean.round(6).tolist()
    [5.0, 2.4]
    """
    y = checks.sample(data)
    return NormalPosterior(y.size, float(y.mean()), float(y.var() * y.size), prior or NormalPrior())
