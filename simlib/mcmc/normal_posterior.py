"""The posterior of a normal sample's mean and variance, as a target for Metropolis whose answers are known."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlogy

from simlib.errors import SimulationError
from simlib.mcmc._loop import positive


class NormalPosterior:
    """The posterior of (μ, σ²) given yᵢ ~ N(μ, σ²), with a flat prior on μ and an inverse gamma (a, b) on σ².

    Exactly, σ² is inverse gamma with `shape` a + (n − 1)/2 and `rate` b + Σ(yᵢ − ȳ)²/2, and μ | σ² ~ N(ȳ, σ²/n).

    >>> posterior = simlib.mcmc.NormalPosterior([4.0, 5.0, 9.0])
    >>> posterior.mean.tolist(), posterior.log_density([6.0, -1.0])
    ([6.0, 6.0], -inf)
    """

    def __init__(self, data: ArrayLike, *, a: float = 2.0, b: float = 5.0) -> None:
        self.data = np.ravel(np.asarray(data, dtype=float))
        if self.data.size == 0 or not np.isfinite(self.data).all():
            raise SimulationError("posterior_data", "The sample needs at least one value, and all must be finite.")
        positive("a", a)
        positive("b", b)
        self._a, self._b, self._n, self._centre = a, b, self.data.size, float(self.data.mean())
        self._squares = float(((self.data - self._centre) ** 2).sum())
        self.shape, self.rate = a + (self._n - 1) / 2, b + self._squares / 2

    def log_density(self, point: Sequence[float]) -> float:
        """The log posterior at (μ, σ²), up to a constant: a sum of logarithms, which can't underflow."""
        mu, variance = float(point[0]), float(point[1])
        if variance <= 0:  # so a proposal with a negative variance is always rejected
            return -math.inf
        gap = self._centre - mu
        log_likelihood = -self._n / 2 * math.log(variance) - (self._squares + self._n * gap * gap) / (2 * variance)
        return log_likelihood - (self._a + 1) * math.log(variance) - self._b / variance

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
            return float(np.log(densities.prod())) - (self._a + 1) * math.log(variance) - self._b / variance

    @property
    def mean(self) -> np.ndarray:
        """The exact means of μ and σ²; nan where there is none, inf where it is infinite."""
        mu = self._centre if self.shape > 0.5 else math.nan
        return np.array([mu, self.rate / (self.shape - 1) if self.shape > 1 else math.inf])

    def marginal(self, axis: int, values: ArrayLike) -> np.ndarray:
        """The exact density of μ (axis 0), which is Student's t, or of σ² (axis 1)."""
        v, a, b = np.asarray(values, dtype=float), self.shape, self.rate
        if axis == 0:
            constant = gammaln(a + 0.5) - gammaln(a) + math.log(self._n / (2 * math.pi * b)) / 2
            return np.exp(constant - (a + 0.5) * np.log1p(self._n * (v - self._centre) ** 2 / (2 * b)))
        precision = np.divide(1, v, out=np.zeros_like(v), where=v > 0)
        return np.exp(a * math.log(b) - gammaln(a) + xlogy(a + 1, precision) - b * precision)
