"""The exact posterior of a normal sample's mean and variance, against which Metropolis and Gibbs are checked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from simlib import checks


@dataclass(frozen=True, kw_only=True)
class NormalPrior:
    """μ ~ N(mean, variance), flat if the variance is infinite, and independently 1/σ² ~ Gamma(shape, rate)."""

    mean: float = 0.0
    variance: float = math.inf
    shape: float = 2.0
    rate: float = 5.0

    def __post_init__(self) -> None:
        checks.sample(self.mean)
        checks.positive(variance=min(self.variance, 1), a=self.shape, b=self.rate)


@dataclass(frozen=True)
class MeanVariancePosterior:
    """The exact posterior of (μ, σ²) given `size` observations, their `average` and their sum of `squares` about it.

    With a flat prior on μ it is all in closed form. Otherwise μ is integrated in closed form and σ² by quadrature.
    """

    size: int
    average: float
    squares: float
    prior: NormalPrior

    @property
    def shape(self) -> float:
        """With `rate`, the inverse gamma posterior of σ² if the prior on μ is flat."""
        return self.prior.shape + (self.size - 1) / 2

    @property
    def rate(self) -> float:
        return self.prior.rate + self.squares / 2

    @checks.public
    def has_moment(self, order: float, axis: int = 0) -> bool:
        """Whether E|μ|^order (axis 0) or E[(σ²)^order] (axis 1) is finite."""
        tail = self.prior.shape + (self.size - self._flat) / 2
        return order < tail if axis else not self._flat or order < 2 * tail

    @property
    def mean(self) -> np.ndarray:
        """E[μ] and E[σ²]: nan where it doesn't exist, and inf where it is infinite."""
        if self._flat:
            mean_mu = self.average if self.has_moment(1) else math.nan
            return np.array([mean_mu, self.rate / (self.shape - 1) if self.has_moment(1, 1) else math.inf])
        sigma2, weights, _ = self._rule
        mean_mu = self.average + weights @ self._given(sigma2)[0]
        return np.array([mean_mu, weights @ sigma2 if self.has_moment(1, 1) else math.inf])

    def log_density(self, mu: ArrayLike, sigma2: ArrayLike) -> np.ndarray:
        """The joint log density, up to a constant, where σ² > 0."""
        return self._log_joint(np.asarray(mu), np.asarray(sigma2), np.log(sigma2))

    @checks.public
    def pdf(self, x: ArrayLike, axis: int = 0) -> np.ndarray:
        """The marginal density of μ (axis 0) or of σ² (axis 1)."""
        x = np.asarray(x, dtype=float)
        a, b = self.shape, self.rate
        if axis:
            log_total = gammaln(a) - a * math.log(b) if self._flat else self._rule[2]
            return np.exp(np.where(x > 0, self._log_marginal(np.where(x > 0, x, 1)) - log_total, -np.inf))
        if self._flat:  # Student's t
            constant = gammaln(a + 0.5) - gammaln(a) + math.log(self.size / (2 * math.pi * b)) / 2
            return np.exp(constant - (a + 0.5) * np.log1p(self.size * (x - self.average) ** 2 / (2 * b)))
        sigma2, weights, _ = self._rule
        kept = np.flatnonzero(weights > 1e-16)
        kept = kept[:: kept.size // 200 + 1]  # the integrand is smooth, and needs no more nodes
        shift, v = self._given(sigma2[kept])
        normals = np.exp(-((x[..., None] - self.average - shift) ** 2) / (2 * v)) / np.sqrt(2 * np.pi * v)
        return normals @ weights[kept] / weights[kept].sum()

    @property
    def _flat(self) -> bool:
        return math.isinf(self.prior.variance)

    def _log_joint(self, mu: Any, sigma2: Any, log_sigma2: Any) -> Any:
        """For floats or for arrays, which is why the caller takes the logarithm."""
        prior = self.prior
        from_data = mu - self.average
        from_prior = mu - prior.mean
        rate = prior.rate + (self.squares + self.size * from_data * from_data) / 2
        log_prior = -from_prior / (2 * prior.variance) * from_prior
        return log_prior - (prior.shape + self.size / 2 + 1) * log_sigma2 - rate / sigma2

    @cached_property
    def _rule(self) -> tuple[np.ndarray, np.ndarray, float]:
        return positive_quadrature(self._log_marginal)

    def _given(self, sigma2: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean of μ − ȳ and the variance of μ, given σ²."""
        v = 1 / (self.size / sigma2 + 1 / self.prior.variance)
        return v / self.prior.variance * (self.prior.mean - self.average), v

    def _log_marginal(self, sigma2: np.ndarray) -> np.ndarray:
        prior = self.prior
        log_f = -(self.shape + 1) * np.log(sigma2) - self.rate / sigma2
        if self._flat:
            return log_f
        v = prior.variance + sigma2 / self.size  # the variance of ȳ given σ²
        return log_f - np.log(v) / 2 - (self.average - prior.mean) ** 2 / (2 * v)


class NormalPosterior(MeanVariancePosterior):
    """The posterior of (μ, σ²) given yᵢ ~ N(μ, σ²), with a flat prior on μ and an inverse gamma (a, b) on σ².

    Exactly, σ² is inverse gamma with `shape` a + (n − 1)/2 and `rate` b + Σ(yᵢ − ȳ)²/2, and μ | σ² ~ N(ȳ, σ²/n).

    >>> posterior = simlib.mcmc.NormalPosterior([4.0, 5.0, 9.0])
    >>> posterior.mean.tolist(), posterior.log_density([6.0, -1.0])
    ([6.0, 6.0], -inf)
    """

    def __init__(self, data: ArrayLike, *, a: float = 2.0, b: float = 5.0) -> None:
        y = self.data = checks.sample(np.ravel(data))
        super().__init__(y.size, float(y.mean()), float(y.var() * y.size), NormalPrior(shape=a, rate=b))

    def log_density(self, point: Sequence[float]) -> float:  # type: ignore[override]
        """The log posterior at (μ, σ²), up to a constant: a sum of logarithms, which can't underflow."""
        mu, variance = float(point[0]), float(point[1])
        if variance <= 0:  # so a proposal with a negative variance is always rejected
            return -math.inf
        return self._log_joint(mu, variance, math.log(variance))

    def log_densities(self, points: ArrayLike) -> np.ndarray:
        """The log posterior at each row of an (n, 2) array."""
        return np.array([self.log_density(point) for point in np.asarray(points, dtype=float).tolist()])

    def log_of_product(self, point: Sequence[float]) -> float:
        """The wrong way: multiply the n densities, then take the logarithm. Below about 5e-324 the product is 0."""
        mu, variance = float(point[0]), float(point[1])
        if variance <= 0:
            return -math.inf
        with np.errstate(all="ignore"):
            densities = np.exp(-((self.data - mu) ** 2) / (2 * variance)) / math.sqrt(2 * math.pi * variance)
            log_likelihood = float(np.log(densities.prod()))
        return log_likelihood - (self.prior.shape + 1) * math.log(variance) - self.prior.rate / variance

    @checks.public
    def marginal(self, axis: int, values: ArrayLike) -> np.ndarray:
        """The exact density of μ (axis 0), which is Student's t, or of σ² (axis 1)."""
        return self.pdf(values, axis)


def positive_quadrature(log_f: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray, float]:
    """Nodes, weights that sum to 1, and ln ∫f for a density on (0, ∞): the trapezoid rule in ln x, zoomed in."""
    low, high = -250.0, 250.0
    for _ in range(3):
        u, step = np.linspace(low, high, 2001, retstep=True)
        with np.errstate(over="ignore"):
            log_mass = log_f(np.exp(u)) + u
        kept = u[log_mass >= log_mass.max() - 200]
        low, high = kept[0] - step, kept[-1] + step
    mass = np.exp(log_mass - log_mass.max())
    return np.exp(u), mass / mass.sum(), float(log_mass.max() + np.log(mass.sum() * step))
