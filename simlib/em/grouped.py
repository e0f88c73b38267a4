"""Binomial counts in groups, and their likelihood under a logistic model with a normal random intercept."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, gammaln

from simlib import checks
from simlib.em._numerics import as_rows, uphill
from simlib.errors import SimulationError

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(25)


def logistic_score(
    y: np.ndarray, trials: np.ndarray, X: np.ndarray, offsets: np.ndarray, beta: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The score and the information for β, averaged over the rows of `offsets`."""
    p = expit(X @ beta + offsets)
    score = X.T @ (y - trials * p.mean(axis=0))
    weights = trials * (p * (1 - p)).mean(axis=0)
    return score, (X.T * weights) @ X


def logistic_regression(
    y: np.ndarray, trials: np.ndarray, X: np.ndarray, offsets: np.ndarray, beta: np.ndarray, tolerance: float = 1e-3
) -> np.ndarray | None:
    """Newton's method from `beta`; None if it diverges."""
    for _ in range(40):
        score, information = logistic_score(y, trials, X, offsets, beta)
        step = np.linalg.solve(information, score)
        change = np.abs(X @ step)
        beta = beta + step / max(1, change.mean())  # a long step is shortened
        if change.max() ** 2 < tolerance:
            return beta
    return None


@dataclass(frozen=True)
class Grouped:
    """`successes` out of `trials` in each row, with logit p = `design` @ β + u[`group`] and u ~ N(0, σ²).

    Rows are sorted by group, and `first` is each group's first row. A parameter θ is the array (β..., σ).
    """

    successes: np.ndarray
    trials: np.ndarray
    design: np.ndarray
    group: np.ndarray
    first: np.ndarray
    labels: np.ndarray

    @classmethod
    def of(cls, successes: ArrayLike, trials: ArrayLike, design: ArrayLike, groups: ArrayLike) -> "Grouped":
        """`design` has a row for each count, and includes the intercept's column; `groups` are any labels."""
        y, n, x = as_rows(successes).ravel(), as_rows(trials).ravel(), as_rows(design)
        labels, group = np.unique(np.ravel(groups), return_inverse=True)
        checks.same_length(y, n, x, group)
        if (bad := np.flatnonzero((y < 0) | (y > n) | (y % 1 != 0) | (n % 1 != 0) | (n > 1e9))).size:
            raise SimulationError(
                "em_successes",
                "A row has {successes} successes in {trials} trials.",
                successes=float(y[bad[0]]),
                trials=float(n[bad[0]]),
            )
        if labels.size < 2:
            raise SimulationError("em_one_group", "A random intercept needs at least two groups.")
        if not ((np.bincount(group, y) > 0) & (np.bincount(group, n - y) > 0)).any():
            raise SimulationError("em_pure_groups", "No group has both a success and a failure.")
        size = np.abs(x[n > 0]).max(axis=0)
        if not ((size > 1e-100) & (size < 1e100)).all() or np.linalg.matrix_rank(x[n > 0] / size, 1e-6) < x.shape[1]:
            raise SimulationError("em_design", "The covariates can't be told apart from each other or the intercept.")
        order = np.argsort(group, kind="stable")
        first = np.searchsorted(group[order], np.arange(labels.size))
        return cls(y[order], n[order], x[order], group[order], first, labels)

    def __repr__(self) -> str:
        return f"Grouped({self.group.size} rows, {self.first.size} groups, {self.design.shape[1]} coefficients)"

    def by_group(self, values: np.ndarray) -> np.ndarray:
        """Sums over each group's rows, which are the last axis."""
        return np.add.reduceat(values, self.first, axis=-1)

    def conditional(self, beta: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Each group's log-likelihood given its effect, less the binomial coefficients; u is (..., groups)."""
        eta = self.design @ beta + u[..., self.group]
        softplus = np.maximum(eta, 0) + np.log1p(np.exp(-np.abs(eta)))
        return self.by_group(self.successes * eta - self.trials * softplus)

    def score_and_information(self, beta: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For β, averaged over the draws u, (m, groups)."""
        return logistic_score(self.successes, self.trials, self.design, u[:, self.group], beta)

    def regression(self, beta: np.ndarray, u: np.ndarray, tolerance: float = 1e-3) -> np.ndarray | None:
        """Logistic regression with the draws u as offsets, by Newton's method from `beta`; None if it diverges."""
        try:
            return logistic_regression(self.successes, self.trials, self.design, u[:, self.group], beta, tolerance)
        except np.linalg.LinAlgError:
            return None

    def pooled(self) -> np.ndarray:
        """The ordinary logistic regression, which ignores the groups."""
        beta = self.regression(np.zeros(self.design.shape[1]), np.zeros((1, self.first.size)), 1e-12)
        if beta is None or np.median(np.abs(self.design @ beta)) > 30 or self._flat(beta):
            raise SimulationError("em_separated", "A covariate separates successes from failures.")
        return beta

    def _flat(self, beta: np.ndarray) -> bool:
        """Whether Newton's method stopped only because some probabilities were rounded to 0 or 1."""
        size = np.abs(self.design).max(axis=0)
        information = self.score_and_information(beta, np.zeros((1, self.first.size)))[1]
        return bool(np.linalg.eigvalsh(information / np.outer(size, size))[0] < 1e-11)

    def log_likelihood(self, theta: np.ndarray) -> float:
        """With each group's effect integrated out, by 25-point Gauss-Hermite quadrature around its mode."""
        beta, sigma, y, n = theta[:-1], abs(theta[-1]), self.successes, self.trials
        fixed, mode = self.design @ beta, np.zeros(self.first.size)
        longest = np.full(self.first.size, 1 / max(sigma, 1e-9))
        step = np.zeros_like(mode)
        for _ in range(60):
            p = expit(fixed + sigma * mode[self.group])
            curvature = 1 + sigma**2 * self.by_group(n * p * (1 - p))
            newton = (sigma * self.by_group(y - n * p) - mode) / curvature
            longest[newton * step < 0] /= 2
            step = np.minimum(np.maximum(newton, -longest), longest)
            mode += step
            if (step * step * curvature).max() < 1e-6:
                break
        v = mode + NODES[:, None] / np.sqrt(curvature)
        terms = self.conditional(beta, sigma * v) - v**2 / 2 + (NODES**2 / 2 + np.log(NODE_WEIGHTS))[:, None]
        coefficients = gammaln(n + 1) - gammaln(y + 1) - gammaln(n - y + 1)
        return float((np.logaddexp.reduce(terms) - np.log(2 * math.pi * curvature) / 2).sum() + coefficients.sum())

    def maximum(self) -> np.ndarray:
        """The maximum likelihood estimate of θ, by BFGS on the quadrature."""
        beta, groups = self.pooled(), self.first.size
        information = self.score_and_information(beta, np.zeros((1, groups)))[1]
        size = np.sqrt(information.diagonal())
        unit = np.linalg.inv(np.linalg.cholesky(information / np.outer(size, size))).T / size[:, None]

        def theta(v: np.ndarray) -> np.ndarray:
            return np.r_[beta + unit @ v[:-1], abs(1 + v[-1] / math.sqrt(2 * groups))]

        return theta(uphill(lambda v: self.log_likelihood(theta(v)), beta.size + 1))
