"""The exact posterior of the beta-binomial hierarchy, by quadrature in u = ln(α/β) and v = ln(α + β)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, expit, gammaln

from simlib import checks
from simlib.bayes._common import quadrature
from simlib.bayes.proportions import EDGE, LogDensity, checked_groups


@dataclass(frozen=True, eq=False)
class TumoursPosterior:
    """A quadrature rule for (α, β): `weights` at the nodes (`u`, `v`). `log_density(u, v)` is not normalised."""

    successes: np.ndarray
    trials: np.ndarray
    u: np.ndarray
    v: np.ndarray
    weights: np.ndarray
    log_density: LogDensity

    def __repr__(self) -> str:
        common = self.expect(lambda alpha, beta: alpha / (alpha + beta))
        return f"TumoursPosterior({self.trials.size} groups; mean of α/(α + β) {common:.6g})"

    def expect(self, h: LogDensity) -> float:
        """The posterior mean of h(α, β)."""
        return float(np.sum(self.weights * h(*_shapes(self.u, self.v))))

    @property
    def rates(self) -> np.ndarray:
        """The posterior mean of each θᵢ."""
        alpha, beta = (x[..., None] for x in _shapes(self.u, self.v))
        return np.tensordot(self.weights, (alpha + self.successes) / (alpha + beta + self.trials), 2)

    @checks.public
    def rate_pdf(self, x: ArrayLike, i: int) -> np.ndarray:
        """The marginal density of θᵢ, for x between 0 and 1."""
        kept = self.weights > 1e-7
        x = np.asarray(x, dtype=float)[..., None]
        alpha, beta = _shapes(self.u, self.v)
        a, b = alpha[kept] + self.successes[i], beta[kept] + self.trials[i] - self.successes[i]
        with np.errstate(divide="ignore"):
            logs = np.maximum(np.concatenate([np.log(x), np.log1p(-x), np.ones_like(x)], axis=-1), -1e290)
        log_densities = logs @ np.array([a - 1, b - 1, -betaln(a, b)])
        return np.exp(log_densities, out=log_densities) @ self.weights[kept]


def rat_tumours_posterior(successes: ArrayLike, trials: ArrayLike, *, jacobian: bool = True) -> TumoursPosterior:
    """The exact law that `rat_tumours` samples: the θᵢ are integrated in closed form, and (α, β) by quadrature."""
    y, n = checked_groups(successes, trials)
    log_likelihood = _marginal(y, n)

    def log_density(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        alpha, beta = _shapes(u, v)
        return log_likelihood(alpha, beta) - 2.5 * v + jacobian * np.log(alpha * beta)

    v, u, weights = quadrature(lambda v, u: log_density(u, v), (-EDGE, EDGE), (-EDGE, EDGE), 161)
    return TumoursPosterior(y, n, u, v, weights, log_density)


def _shapes(u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.exp(v) * expit(u), np.exp(v) * expit(-u)


def _marginal(y: np.ndarray, n: np.ndarray) -> LogDensity:
    """ln p(y | α, β) up to a constant, on a grid. Groups with equal counts share their terms, which keeps it quick."""

    def log_rising(x: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Σᵢ ln Γ(x + countᵢ) − ln Γ(x)."""
        values, repeats = np.unique(counts, return_counts=True)
        return gammaln(np.asarray(x)[..., None] + values) @ repeats - counts.size * gammaln(x)

    return lambda alpha, beta: log_rising(alpha, y) + log_rising(beta, n - y) - log_rising(alpha + beta, n)
