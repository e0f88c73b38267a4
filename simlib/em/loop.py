"""The loop that every model and variant shares."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from simlib import checks
from simlib.errors import SimulationError
from simlib.progress import watched

Theta = TypeVar("Theta")
Expected = TypeVar("Expected")


@dataclass(frozen=True)
class Fit(Generic[Theta]):
    """The `path` of the parameter from its start, the observed log-likelihood along it, and why EM `stopped`.

    `records[t]` is what was kept of the E step at `path[t]`.
    """

    path: tuple[Theta, ...]
    log_likelihoods: np.ndarray
    stopped: Literal["converged", "limit", "degenerate"]
    records: tuple[Any, ...] = ()

    @property
    def estimate(self) -> Theta:
        return self.path[-1]

    @property
    def log_likelihood(self) -> float:
        return float(self.log_likelihoods[-1])

    @property
    def iterations(self) -> int:
        return len(self.path) - 1

    def __repr__(self) -> str:
        ending = f"stopped={self.stopped!r}, iterations={self.iterations}, log_likelihood={self.log_likelihood:.8g}"
        return f"{type(self).__name__}({ending}, estimate={self.estimate!r})"


@checks.public
def iterate(
    e_step: Callable[[Theta, int], tuple[Expected, float]],
    m_step: Callable[[Expected, Theta, int], Theta | None],
    start: Theta,
    *,
    iterations: int = 500,
    tolerance: float | None = 1e-12,
    record: Callable[[Expected], Any] | None = None,
) -> Fit[Theta]:
    """Alternate E and M steps until the log-likelihood gains less than `tolerance`, or `iterations` are done.

    `e_step(θ, t)` returns what the M step needs and the observed log-likelihood at θ. `m_step(expected, θ, t)` returns
    the next θ, or None if there is no maximum; t counts from 1. Monte Carlo variants take `tolerance=None`.

    >>> def e_step(p, t):  # Rao's linkage counts, 125, 18, 20 and 34: the first hides a part with chance p/4
    ...     return 125 * p / (2 + p), 125 * np.log(2 + p) + 38 * np.log(1 - p) + 34 * np.log(p)
    >>> round(simlib.em.iterate(e_step, lambda z, p, t: (z + 34) / (z + 72), 0.5).estimate, 5)
    0.62682
    """
    checks.at_least(1, iterations=iterations)
    with np.errstate(all="ignore"):
        expected, ell = e_step(start, 1)
        if not math.isfinite(ell):
            raise SimulationError("em_start", "The likelihood is zero or undefined at the start.")
        path = [start]
        ells = [ell]
        records = []
        stopped: Literal["converged", "limit", "degenerate"] = "limit"
        for t in watched(range(1, iterations + 1)):
            if record:
                records.append(record(expected))
            theta = m_step(expected, path[-1], t)
            if theta is not None:
                expected, ell = e_step(theta, t + 1)
            if theta is None or not math.isfinite(ell):
                stopped = "degenerate"
                break
            path.append(theta)
            ells.append(ell)
            rounding = 1e-15 * abs(ell)
            if tolerance is not None and -1e-6 - rounding <= ell - ells[-2] <= tolerance + rounding:
                stopped = "converged"
                break
    return Fit(tuple(path), np.array(ells), stopped, tuple(records))


def sample_size(m: int, t: int, growing: bool) -> int:
    """The number of draws in the Monte Carlo E step of iteration t."""
    return m * t if growing else m
