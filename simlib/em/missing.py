"""The bivariate normal law when some rows lack one of their two values."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.em._numerics import check_spread, root_of
from simlib.em.elliptical import Elliptical, direct_maximum
from simlib.em.loop import Fit, iterate
from simlib.errors import SimulationError


def missing_e_step(rows: np.ndarray, mu: np.ndarray, sigma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows with each gap filled by its conditional mean, and each column's conditional variance."""
    slopes = sigma[0, 1] / sigma.diagonal()[::-1]  # of each column's regression on the other
    partners = (rows - mu)[:, ::-1]
    filled = np.where(np.isnan(rows), mu + slopes * partners, rows)
    variances = sigma.diagonal() - slopes * sigma[0, 1]
    return filled, variances


def missing_m_step(filled: np.ndarray, variances: np.ndarray, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of the completed rows. `gaps` counts each column's."""
    mu = filled.mean(axis=0)
    squares = (filled - mu).T @ (filled - mu)
    unseen = np.diag(gaps * variances)  # a filled value has less spread than a real one
    return mu, (squares + unseen) / len(filled)


@dataclass(frozen=True)
class Incomplete:
    """Pairs with gaps: the `rows`, (n, 2), with nan for a gap, and how many rows were set aside as `empty`.

    `both` has the complete rows, and `alone[j]` the values of column j whose partner is missing.
    """

    rows: np.ndarray
    both: np.ndarray
    alone: tuple[np.ndarray, np.ndarray]
    empty: int

    @classmethod
    def of(cls, data: ArrayLike) -> "Incomplete":
        """From an (n, 2) array. A row with nothing observed says nothing about the parameter, and is left out."""
        x = np.asarray(data, dtype=float)
        if x.ndim != 2 or x.shape[1] != 2 or np.isinf(x).any():
            raise SimulationError("em_pairs", "The data must be two columns of finite numbers, with nan for a gap.")
        gap = np.isnan(x)
        both = x[~gap.any(axis=1)]
        if len(both) < 3:
            raise SimulationError("em_few_complete", "It takes 3 complete rows; there are {count}.", count=len(both))
        for j in (0, 1):
            check_spread(x[~gap[:, j], j, None])
        if root_of(Elliptical.of(both).scatter) is None:
            raise SimulationError("em_complete_collinear", "The complete rows lie on a straight line.")
        alone = x[gap[:, 1] & ~gap[:, 0], 0], x[gap[:, 0] & ~gap[:, 1], 1]
        return cls(x[~gap.all(axis=1)], both, alone, int(gap.all(axis=1).sum()))

    def __repr__(self) -> str:
        return f"Incomplete({len(self.rows)} rows, {len(self.both)} complete, {self.empty} empty left out)"

    def mean_filled(self) -> np.ndarray:
        """The rows with each gap filled by its column's mean."""
        return np.where(np.isnan(self.rows), np.nanmean(self.rows, axis=0), self.rows)

    def expected(self, theta: Elliptical) -> tuple[np.ndarray, np.ndarray]:
        """The rows with each gap filled by its conditional mean, and each column's conditional variance."""
        return missing_e_step(self.rows, theta.centre, theta.scatter)

    def moments(self, theta: Elliptical) -> Elliptical:
        """The E step: the expected sufficient statistics, as the mean and covariance of the completed rows."""
        filled, variances = self.expected(theta)
        gaps = np.array([self.alone[1].size, self.alone[0].size])
        shift, sigma = missing_m_step(filled - theta.centre, variances, gaps)  # centring saves digits
        return Elliptical(theta.centre + shift, sigma)

    def log_likelihood(self, theta: Elliptical) -> float:
        """Of what was observed: a complete row has the joint density, and a lone value its marginal one."""
        total = float(theta.log_density(self.both).sum())
        for values, mu, variance in zip(self.alone, theta.centre, theta.scatter.diagonal(), strict=True):
            total -= (values.size * math.log(2 * math.pi * variance) + (values - mu) @ (values - mu) / variance) / 2
        return total

    def bound(self, centres: np.ndarray, scatters: np.ndarray, at: Elliptical) -> np.ndarray:
        """Q(θ | at) − Q(at | at) + ℓ(at) for a stack of θ. It touches the log-likelihood ℓ from below at `at`."""
        moments, unit = self.moments(at), np.outer(at.deviations, at.deviations)

        def q(mu: np.ndarray, sigma: np.ndarray) -> np.ndarray:
            away = moments.centre - mu
            squares = moments.scatter + away[..., :, None] * away[..., None, :]
            trace = np.trace(np.linalg.solve(sigma / unit, squares / unit), axis1=-2, axis2=-1)
            return np.asarray(-len(self.rows) / 2 * (np.linalg.slogdet(sigma / unit)[1] + trace))

        return np.asarray(q(centres, scatters) - q(at.centre, at.scatter) + self.log_likelihood(at))

    def maximum(self, near: Elliptical, *, fixed_means: bool = False) -> Elliptical | None:
        """The maximum that BFGS reaches without EM from just beside `near`, which may be a saddle; None if none."""
        rho = math.tanh(math.atanh(near.correlation) + math.copysign(0.02, near.correlation))
        beside = with_correlation(near, rho)
        return direct_maximum(self.log_likelihood, beside, len(self.rows), fixed_centre=fixed_means)


def with_gaps(x: np.ndarray, gaps: float, mechanism: str, rng: np.random.Generator) -> np.ndarray:
    """One value of each row is at risk. It is lost by chance, when its partner is large, or when it is large itself."""
    rows = np.arange(len(x))
    at_risk = rng.integers(2, size=len(x))
    z = (x - x.mean(axis=0)) / x.std(axis=0)
    cause = {"by-chance": 0, "by-partner": z[rows, 1 - at_risk], "by-itself": z[rows, at_risk]}[mechanism]
    lost = np.argsort(-(cause + rng.normal(0, 0.4, len(x))))[: round(gaps * len(x))]
    holed = x.copy()
    holed[lost, at_risk[lost]] = math.nan
    return holed


def with_correlation(theta: Elliptical, rho: float) -> Elliptical:
    return Elliptical(theta.centre, np.outer(theta.deviations, theta.deviations) * [[1, rho], [rho, 1]])


@checks.public
def missing_normal(
    data: Incomplete, *, correlation: float = 0.0, means: ArrayLike | None = None, iterations: int = 500
) -> Fit[Elliptical]:
    """Fit a bivariate normal law to pairs with gaps by EM, from the mean-filled variances and this `correlation`.

    `means`, if given, are known and held fixed.

    >>> data = simlib.em.Incomplete.of([[1, 2], [2, 3], [3, 7], [6, np.nan]])
    >>> simlib.em.missing_normal(data).estimate.centre.round(3).tolist()
    [3.0, 6.5]
    """
    if not abs(correlation) < 1:
        raise SimulationError("em_correlation", "The starting correlation must lie strictly between −1 and 1.")
    known = None if means is None else np.broadcast_to(np.asarray(means, dtype=float), 2)

    def e_step(theta: Elliptical, t: int) -> tuple[Elliptical, float]:
        return data.moments(theta), data.log_likelihood(theta)

    def m_step(moments: Elliptical, theta: Elliptical, t: int) -> Elliptical | None:
        mu = moments.centre if known is None else known
        sigma = moments.scatter + np.outer(moments.centre - mu, moments.centre - mu)
        return None if root_of(sigma) is None else Elliptical(mu, sigma)

    filled = Elliptical.of(data.mean_filled())
    start = with_correlation(Elliptical(filled.centre if known is None else known, filled.scatter), correlation)
    return iterate(e_step, m_step, start, iterations=iterations)
