"""Least squares by gradients taken from some of the observations, or along some of the coordinates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.integration.box import Array
from simlib.optimisation.descent import RUNAWAY
from simlib.optimisation.search import Record, Search, require_at_least
from simlib.progress import watched

_RECORDS = 400
_DRAWN_TOGETHER = 10_000


@dataclass(frozen=True)
class LeastSquares:
    """The problem of minimising L(β) = ‖Aβ − y‖²/(2n), for n observations and p coefficients."""

    a: Array
    y: Array

    def __post_init__(self) -> None:
        usable = self.a.ndim == 2 and self.y.shape == self.a.shape[:1] and np.isfinite(self.a.sum() + self.y.sum())
        if not usable or np.linalg.matrix_rank(self.a) < self.a.shape[1]:
            raise SimulationError(
                "least_squares_unusable", "Least squares needs finite data, a y for each row, and independent columns."
            )

    @classmethod
    def simulated(
        cls, n: int, p: int, *, correlation: float = 0.5, noise: float = 1.0, rng: np.random.Generator
    ) -> "LeastSquares":
        """Standard normal predictors with a common correlation in [0, 1), true coefficients of 1, and normal noise."""
        require_at_least(0, correlation=correlation, noise=noise, **{"1 − ρ": 1 - correlation})
        shared, own = rng.standard_normal((n, 1)), rng.standard_normal((n, p))
        a = math.sqrt(correlation) * shared + math.sqrt(1 - correlation) * own
        return cls(a, a.sum(axis=1) + noise * rng.standard_normal(n))

    @cached_property
    def minimiser(self) -> Array:
        """The exact solution β*."""
        return np.linalg.lstsq(self.a, self.y)[0].astype(float)

    @cached_property
    def hessian(self) -> Array:
        """AᵀA/n. Full-gradient descent diverges with a step above 2 over its largest eigenvalue."""
        return self.a.T @ self.a / len(self.y)

    def excess(self, beta: ArrayLike) -> Array:
        """L(β) − L(β*), for coefficients along the last axis."""
        gap = np.asarray(beta) - self.minimiser
        return np.vecdot(gap @ self.hessian, gap) / 2


def robbins_monro(first: float, steps: int, *, delay: float, power: float = 1.0) -> Array:
    """Step sizes γₖ = first/(1 + k/delay)^power. For ½ < power ≤ 1 their sum is infinite and that of squares finite.

    >>> simlib.optimisation.robbins_monro(0.6, 3, delay=1)
    array([0.6, 0.3, 0.2])
    """
    require_at_least(0, first=first, power=power)
    require_at_least(1e-9, delay=delay)
    return first / (1 + np.arange(steps) / delay) ** power


def stochastic_gradient(
    problem: LeastSquares,
    start: ArrayLike,
    gammas: ArrayLike,
    *,
    batch: int | None = None,
    block: int | None = None,
    runs: int = 1,
    rng: np.random.Generator,
) -> Search:
    """Least squares by a step β ← β − γ·g for each of the `gammas`, g being the gradient or a cheap stand-in for it.

    g is averaged over a `batch` of observations drawn with replacement, and moves a random `block` of coordinates;
    None means all of them. Cost is counted in full gradients: a step costs (batch/n)·(block/p). Values are
    L(β) − L(β*), noted at a few hundred steps. `steps` has their "number", and the "point", "value" and "best" point.

    >>> problem = simlib.optimisation.LeastSquares.simulated(100, 2, rng=rng)
    >>> gammas = simlib.optimisation.robbins_monro(0.2, 2000, delay=20)
    >>> search = simlib.optimisation.stochastic_gradient(problem, [0, 0], gammas, batch=5, rng=rng)
    >>> bool(problem.excess(search.last[0]) < 0.01)
    True
    """
    a, y, gammas = problem.a, problem.y, np.atleast_1d(np.asarray(gammas, dtype=float))
    n, p = a.shape
    batch_size, block_size = n if batch is None else batch, p if block is None else min(block, p)
    require_at_least(1, batch=batch_size, block=block_size, runs=runs, steps=len(gammas))
    require_at_least(0, step=float(gammas.min()))
    beta, diverged = np.full((runs, p), start, dtype=float), np.zeros(runs, dtype=bool)
    record, noted, batches = Record(runs, p), 0, _batches(problem, len(gammas), runs, batch_size, rng)
    record.add(beta, problem.excess(beta), 0, number=np.zeros(1))
    for k, gamma in enumerate(watched(gammas.tolist()), start=1):
        if batch is None:
            g = (beta @ a.T - y) @ a / n
        else:
            rows, responses = next(batches)
            residuals = np.einsum("rip,rp->ri", rows, beta) - responses
            g = np.einsum("rip,ri->rp", rows, residuals) / batch
        if block_size < p:
            g *= rng.random((runs, p)).argsort(axis=1) < block_size
        moved = beta - gamma * g
        if np.count_nonzero(diverged) or not np.vdot(moved, moved) < RUNAWAY**2:
            diverged |= ~(np.abs(moved).max(axis=1) < RUNAWAY)
            moved[diverged] = beta[diverged]
        beta = moved
        if k <= _RECORDS // 2 or k - noted >= 2 * len(gammas) / _RECORDS or k == len(gammas):
            cost = (k - noted) * batch_size * block_size / (n * p)
            record.add(beta, problem.excess(beta), cost, number=np.array([k]))
            noted = k
    return record.search(beta, diverged)


def _batches(
    problem: LeastSquares, steps: int, runs: int, size: int, rng: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """For each step, every run's random rows of A, (runs, size, p), and their y. Many steps are drawn at once."""
    together = _DRAWN_TOGETHER // (runs * size) + 1
    for done in range(0, steps, together):
        i = rng.integers(len(problem.y), size=(min(together, steps - done), runs, size))
        yield from zip(problem.a.take(i, axis=0), problem.y.take(i), strict=True)
