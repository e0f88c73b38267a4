"""Gibbs with normal conditionals: a correlated pair, and the mean and variance of a normal sample."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.gibbs._common import as_chain, check_positive, checked_data, checked_start, positive_quadrature
from simlib.mcmc import Chain
from simlib.progress import watched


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
    noise = math.sqrt(1 - rho**2) * rng.standard_normal((2, n))
    draws: list[float] = []
    for e_x, e_y in watched(zip(*noise.tolist(), strict=True), n):
        old_x = x
        x = rho * y + e_x
        y = rho * (old_x if stale else x) + e_y
        draws += x, y
    return as_chain(np.fromiter(draws, float, 2 * n), start, ("x", "y"))


@dataclass(frozen=True, kw_only=True)
class NormalPrior:
    """μ ~ N(mean, variance), flat if the variance is infinite, and independently 1/σ² ~ Gamma(shape, rate)."""

    mean: float = 0.0
    variance: float = math.inf
    shape: float = 2.0
    rate: float = 5.0

    def __post_init__(self) -> None:
        checked_data([self.mean])
        check_positive({"v₀": min(self.variance, 1), "a": self.shape, "b": self.rate})


def normal_model(
    data: ArrayLike, start: ArrayLike, n: int, *, prior: NormalPrior | None = None, rng: np.random.Generator
) -> Chain:
    """Gibbs for the mean and variance (μ, σ²) of normal data. By default μ is flat and σ² is inverse gamma (2, 5).

    `steps` holds each conditional: the "centre" and "spread" (standard deviation) of μ, and the "rate" of 1/σ².

    >>> chain = simlib.gibbs.normal_model([4.0, 5.0, 6.0, 5.0], (2, 2), 20_000, rng=rng)
    >>> round(float(chain.draws[:, 0].mean()), 1)
    5.0
    """
    y, prior = checked_data(data), prior or NormalPrior()
    mu, sigma2 = checked_start(start, 2, n, positive=slice(1, 2)).tolist()
    m, y_bar, squares = y.size, float(y.mean()), float(y.var() * y.size)
    m0, v0, a, b = prior.mean, prior.variance, prior.shape, prior.rate
    if v0 == math.inf and a + (m - 1) / 2 < 0.5:
        raise SimulationError("variance_unconstrained", "One observation says nothing of σ²: make a at least 0.5.")
    normals, gammas = rng.standard_normal(n), rng.standard_gamma(a + m / 2, n)
    record: list[float] = []
    for z, g in watched(zip(normals.tolist(), gammas.tolist(), strict=True), n):
        v = 1 / (m / sigma2 + 1 / v0)
        centre = y_bar + v / v0 * (m0 - y_bar)
        mu = centre + math.sqrt(v) * z  # μ | σ² ~ N(centre, v)
        rate = b + (squares + m * (y_bar - mu) ** 2) / 2
        sigma2 = rate / g  # 1/σ² | μ ~ Gamma(a + m/2, rate)
        record += mu, sigma2, centre, v, rate
    table = np.fromiter(record, float, 5 * n).reshape(n, 5)
    return as_chain(table[:, :2], start, ("μ", "σ²"), centre=table[:, 2], spread=table[:, 3] ** 0.5, rate=table[:, 4])


@dataclass(frozen=True)
class NormalPosterior:
    """The exact posterior of (μ, σ²) given `size` observations, their `average` and their sum of `squares` about it.

    μ is integrated in closed form and σ² by quadrature.
    """

    size: int
    average: float
    squares: float
    prior: NormalPrior

    def has_moment(self, order: float, axis: int = 0) -> bool:
        """Whether E|μ|^order (axis 0) or E[(σ²)^order] (axis 1) is finite."""
        flat = math.isinf(self.prior.variance)
        tail = self.prior.shape + (self.size - flat) / 2
        return order < tail if axis else not flat or order < 2 * tail

    @property
    def mean(self) -> np.ndarray:
        """E[μ] and E[σ²]: nan where it doesn't exist, and inf where it is infinite."""
        sigma2, weights, _ = self._rule
        mean_mu = self.average + weights @ self._given(sigma2)[0] if self.has_moment(1) else math.nan
        return np.array([mean_mu, weights @ sigma2 if self.has_moment(1, 1) else math.inf])

    def log_density(self, mu: ArrayLike, sigma2: ArrayLike) -> np.ndarray:
        """The joint log density, up to a constant, where σ² > 0."""
        mu, sigma2, prior = np.asarray(mu), np.asarray(sigma2), self.prior
        rate = prior.rate + (self.squares + self.size * (self.average - mu) ** 2) / 2
        log_prior = -((mu - prior.mean) ** 2) / (2 * prior.variance)
        return log_prior - (prior.shape + self.size / 2 + 1) * np.log(sigma2) - rate / sigma2

    def pdf(self, x: ArrayLike, axis: int = 0) -> np.ndarray:
        """The marginal density of μ (axis 0) or of σ² (axis 1)."""
        x = np.asarray(x, dtype=float)
        sigma2, weights, log_total = self._rule
        if axis:
            return np.exp(self._log_marginal(np.where(x > 0, x, sigma2[0])) - log_total) * (x > 0)
        kept = np.flatnonzero(weights > 1e-16)
        kept = kept[:: kept.size // 200 + 1]  # the integrand is smooth, and needs no more nodes
        shift, v = self._given(sigma2[kept])
        normals = np.exp(-((x[..., None] - self.average - shift) ** 2) / (2 * v)) / np.sqrt(2 * np.pi * v)
        return normals @ weights[kept] / weights[kept].sum()

    @cached_property
    def _rule(self) -> tuple[np.ndarray, np.ndarray, float]:
        return positive_quadrature(self._log_marginal)

    def _given(self, sigma2: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean of μ − ȳ and the variance of μ, given σ²."""
        v = 1 / (self.size / sigma2 + 1 / self.prior.variance)
        return v / self.prior.variance * (self.prior.mean - self.average), v

    def _log_marginal(self, sigma2: np.ndarray) -> np.ndarray:
        prior = self.prior
        log_f = -(prior.shape + (self.size + 1) / 2) * np.log(sigma2) - (prior.rate + self.squares / 2) / sigma2
        if math.isinf(prior.variance):
            return log_f
        v = prior.variance + sigma2 / self.size  # the variance of ȳ given σ²
        return log_f - np.log(v) / 2 - (self.average - prior.mean) ** 2 / (2 * v)


def normal_posterior(data: ArrayLike, *, prior: NormalPrior | None = None) -> NormalPosterior:
    """The exact posterior that `normal_model` samples.

    >>> simlib.gibbs.normal_posterior([4.0, 5.0, 6.0, 5.0]).mean.round(6).tolist()
    [5.0, 2.4]
    """
    y = checked_data(data)
    return NormalPosterior(y.size, float(y.mean()), float(y.var() * y.size), prior or NormalPrior())
