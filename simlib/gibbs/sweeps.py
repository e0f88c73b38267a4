"""What holds for any sampler that updates one coordinate at a time.

`log_conditional(i, points)` is the log density of coordinate i given the others, at each row of `points`.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import as_log_density, on_arrays
from simlib.mcmc import Chain

LogDensities = Callable[[np.ndarray], np.ndarray]
LogConditional = Callable[[int, np.ndarray], np.ndarray]


@checks.public
def staircase(chain: Chain, sweeps: int | None = None) -> np.ndarray:
    """The start, and then the point after each single update of the first sweeps, in the order of the coordinates."""
    points = np.vstack([chain.start, chain.draws[:sweeps]])
    d = points.shape[1]
    corners = np.where(np.tri(d, dtype=bool), points[1:, None], points[:-1, None])
    return np.vstack([chain.start, corners.reshape(-1, d)])


def _of_rows(log_f: LogDensities) -> LogDensities:
    """A log density of the rows of an array, whether it was written for those, for one point, or is a law."""
    function = as_log_density(log_f)

    def at_points(points: np.ndarray) -> np.ndarray:
        try:
            return function(points)
        except IndexError:  # written for rows, and given one point
            return function(points[None])

    adapted = on_arrays(at_points)
    return lambda points: adapted(*points.T)


def step_log_ratios(log_f: LogDensities, log_conditional: LogConditional, chain: Chain) -> np.ndarray:
    """The log Metropolis-Hastings ratio of every single update, as (sweeps, d). For true conditionals it is 0."""
    log_f = _of_rows(log_f)
    corners = staircase(chain)
    d = chain.draws.shape[1]
    columns = []
    for i in range(d):
        old, new = corners[i:-1:d], corners[i + 1 :: d]
        columns.append(log_f(new) + log_conditional(i, old) - log_f(old) - log_conditional(i, new))
    return np.column_stack(columns)


def sweep_log_ratios(log_f: LogDensities, log_conditional: LogConditional, chain: Chain) -> np.ndarray:
    """The log ratio of each whole sweep taken as one proposal. It is not 0: a fixed order isn't reversible."""
    log_f = _of_rows(log_f)
    old, new = chain.previous, chain.draws

    def log_kernel(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        d = x.shape[1]
        return np.sum([log_conditional(i, np.where(np.arange(d) <= i, y, x)) for i in range(d)], axis=0)

    return log_f(new) + log_kernel(new, old) - log_f(old) - log_kernel(old, new)


def joint_from_conditionals(log_conditional: LogConditional, points: ArrayLike, reference: ArrayLike) -> np.ndarray:
    """ln f(point) − ln f(reference) from the conditionals alone, by the Hammersley-Clifford theorem.

    It walks from the reference to each point a coordinate at a time. Where that path leaves the support, the
    conditionals don't determine the answer, and it is −inf.
    """
    y = np.atleast_2d(np.asarray(points, dtype=float))
    d = y.shape[1]
    total = np.zeros(len(y))
    for i in range(d):
        before = log_conditional(i, np.where(np.arange(d) < i, y, reference))
        after = log_conditional(i, np.where(np.arange(d) <= i, y, reference))
        total += np.subtract(after, before, out=np.full(len(y), -np.inf), where=np.isfinite(before))
    return total
