"""The checks and the quadrature that the Bayesian models share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError

Range = tuple[float, float]
_NEGLIGIBLE = 30


def checked_values(data: ArrayLike) -> np.ndarray:
    y = np.array(data, dtype=float, ndmin=1)
    if y.ndim != 1 or not y.size or not np.all(np.abs(y) < 1e30):
        raise SimulationError("bayes_data", "The data must be a list of at least one number, each below 1e30 in size.")
    return y


def checked_counts(data: ArrayLike) -> np.ndarray:
    y = checked_values(data)
    wrong = np.flatnonzero((y < 0) | (y != np.round(y)) | (y > 1e6))
    if wrong.size:
        raise SimulationError(
            "bayes_counts",
            "Counts are whole numbers from 0 to a million, but number {position} is {value}.",
            position=int(wrong[0]) + 1,
            value=float(y[wrong[0]]),
        )
    return y


def checked_trials(successes: ArrayLike, trials: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Successes and trials as arrays of one length. A single number of trials serves for all."""
    y, n = checked_counts(successes), checked_counts(trials)
    if n.size not in (1, y.size):
        raise SimulationError("bayes_lengths", "The two columns must have the same length.")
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


def check_positive(values: dict[str, ArrayLike]) -> None:
    for name, value in values.items():
        if not np.all(np.isfinite(value) & np.greater(value, 0)):
            raise SimulationError("bayes_not_positive", "{name} must be positive and finite.", name=name)


def checked_start(start: ArrayLike, size: int, n: int) -> np.ndarray:
    point = np.array(start, dtype=float).ravel()
    if n < 1 or point.size != size or not np.all(np.abs(point) < 1e100):
        raise SimulationError(
            "bayes_start", "Give a start of {size} finite numbers, and at least one sweep.", size=size
        )
    return point


def _narrowed(nodes: np.ndarray, log_mass: np.ndarray, count: int) -> np.ndarray:
    """New nodes along the last axis, over the stretch that holds the mass."""
    kept, last = log_mass >= log_mass.max(axis=-1, keepdims=True) - _NEGLIGIBLE, nodes.shape[-1] - 1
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
