"""The checks and the quadrature that the Bayesian models share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError

Range = tuple[float, float]
_NEGLIGIBLE = 30


def checked_trials(successes: ArrayLike, trials: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Successes and trials as arrays of one length. A single number of trials serves for all."""
    y = checks.counts(successes)
    n = checks.counts(trials)
    if n.size > 1:
        checks.same_length(y, n)
    n = np.resize(n, y.size)
    if (wrong := np.flatnonzero(y > n)).size:
        raise SimulationError(
            "successes_above_trials",
            "Observation {position} has {successes} successes in only {trials} trials.",
            position=int(wrong[0]) + 1,
            successes=int(y[wrong[0]]),
            trials=int(n[wrong[0]]),
        )
    return y, n


def _narrowed(nodes: np.ndarray, log_mass: np.ndarray, count: int) -> np.ndarray:
    """New nodes along the last axis, over the stretch that holds the mass."""
    kept = log_mass >= log_mass.max(axis=-1, keepdims=True) - _NEGLIGIBLE
    last = nodes.shape[-1] - 1
    ends = np.clip([kept.argmax(axis=-1) - 1, last - kept[..., ::-1].argmax(axis=-1) + 1], 0, last)
    low, high = (np.take_along_axis(nodes, end[..., None], -1)[..., 0] for end in ends)
    return np.linspace(low, high, count, axis=-1)


@np.errstate(all="ignore")
def quadrature(
    log_f: Callable[[np.ndarray, np.ndarray], np.ndarray], outer: Range, inner: Range, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes x, (count, 1), and y, (count, m), and weights that sum to 1, for a density f(x, y) on a rectangle.

    The grid closes in on the mass, and each x has its own range of y, so a funnel is resolved all along.
    """

    def rows(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        y = np.tile(np.linspace(*inner, 31), (x.size, 1))
        for points in (31, 31, 61):
            y = _narrowed(y, log_f(x[:, None], y), points)
        return y, log_f(x[:, None], y) + np.log(y[:, 1:2] - y[:, :1])

    x = np.linspace(*outer, 41)
    for points in (41, count):
        x = _narrowed(x, rows(x)[1].max(axis=1), points)
    y, log_mass = rows(x)
    mass = np.exp(log_mass - log_mass.max())
    mass[[0, -1]] /= 2
    return x[:, None], y, mass / mass.sum()
