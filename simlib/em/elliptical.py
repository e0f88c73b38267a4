"""The parameter of a normal or t law."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigvalsh
from scipy.special import betaln, gammaln

from simlib.em._numerics import as_rows, root_of, stretch, uphill


def mahalanobis(x: np.ndarray, mu: np.ndarray, sigma: np.ndarray) -> np.ndarray:
    """δ = (x − μ)ᵀ Σ⁻¹ (x − μ) for each row of x."""
    z = np.linalg.inv(np.linalg.cholesky(sigma)) @ (x - mu).T
    return np.sum(z * z, axis=0)


@dataclass(frozen=True)
class Elliptical:
    """A `centre` μ, (d,), and a `scatter` matrix Σ, (d, d): for a normal law, its mean and covariance."""

    centre: np.ndarray
    scatter: np.ndarray

    @classmethod
    def of(cls, data: ArrayLike) -> "Elliptical":
        """The normal law of greatest likelihood: the mean of the rows, and their covariance with divisor n."""
        x = as_rows(data)
        return cls(x.mean(axis=0), np.atleast_2d(np.cov(x.T, ddof=0)))

    @property
    def deviations(self) -> np.ndarray:
        return np.sqrt(self.scatter.diagonal())

    @property
    def correlation(self) -> float:
        """Between the first two coordinates; nan if there is none."""
        product = float(self.deviations[:2].prod())
        return float(self.scatter[0, 1]) / product if self.centre.size > 1 and product > 0 else math.nan

    def distances(self, x: np.ndarray) -> np.ndarray:
        """The squared Mahalanobis distance δ = (x − μ)ᵀ Σ⁻¹ (x − μ) of each row of x."""
        return mahalanobis(x, self.centre, self.scatter)

    def log_density(self, x: np.ndarray, nu: float = math.inf) -> np.ndarray:
        """At each row of x, for a t law with `nu` degrees of freedom, or a normal one."""
        return self._log_density_at(self.distances(x), nu)

    def _log_density_at(self, delta: np.ndarray, nu: float) -> np.ndarray:
        p, log_root = self.centre.size, np.linalg.slogdet(self.scatter)[1] / 2
        if nu == math.inf:
            return np.asarray(-p / 2 * math.log(2 * math.pi) - log_root - delta / 2)
        constant = gammaln(p / 2) - betaln(nu / 2, p / 2) - p / 2 * math.log(nu * math.pi)
        return np.asarray(constant - log_root - (nu + p) / 2 * np.log1p(delta / nu))


def stretched(after: Elliptical, before: Elliptical) -> float:
    """How many times wider the fit has become, in the direction where it grew most."""
    unit = np.outer(before.deviations, before.deviations)
    return math.sqrt(eigvalsh(after.scatter / unit, before.scatter / unit)[-1])


def direct_maximum(
    log_likelihood: Callable[[Elliptical], float], near: Elliptical, n: int, *, fixed_centre: bool = False
) -> Elliptical | None:
    """The maximum that BFGS reaches from `near`, for n observations; None if it heads for a singular scatter."""
    d, root = near.centre.size, np.linalg.cholesky(near.scatter)
    lower = np.tril_indices(d)
    entries = lower[0].size

    def law(v: np.ndarray) -> Elliptical | None:
        t = np.zeros((d, d))
        t[lower] = v[:entries] / math.sqrt(n)
        factor = root @ stretch(t)
        shift = 0 if fixed_centre else root @ v[entries:] / math.sqrt(n)
        scatter = factor @ factor.T
        return None if root_of(scatter) is None else Elliptical(near.centre + shift, scatter)

    def value(v: np.ndarray) -> float:
        theta = law(v)
        return math.nan if theta is None else log_likelihood(theta)

    found = law(uphill(value, entries + (0 if fixed_centre else d)))
    if found is None or root_of(found.scatter, 1e-4 * root.diagonal() + 1e-5 * found.deviations) is None:
        return None
    return found
