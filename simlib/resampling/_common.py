"""The data's checks and the small sums that the resampling methods share. Sums run along the last axis."""

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError

# A batch of this many values stays in the processor's cache, and bounds the memory used.
_BATCH = 2**15


def columns_of(data: ArrayLike) -> np.ndarray:
    """The data as a new array with a row for each variable."""
    x = np.array(data, dtype=float)
    if x.ndim not in (1, 2) or not np.all(np.abs(x) < 1e50):
        raise SimulationError("resampling_data", "The data must be numbers, or rows of numbers, below 1e50 in size.")
    if len(x) < 2:
        raise SimulationError("resampling_too_few", "Resampling needs at least 2 observations, not {n}.", n=len(x))
    return np.ascontiguousarray(np.atleast_2d(x.T))


def check_digits(columns: np.ndarray) -> None:
    spread, size = np.ptp(columns, axis=-1), np.abs(columns).max(axis=-1)
    if (blurred := (spread > 0) & (spread < 1e-11 * size)).any():
        raise SimulationError(
            "resampling_digits",
            "Values of size {size} that differ by {spread} at most are lost in rounding: subtract a constant.",
            size=float(size[blurred][0]),
            spread=float(spread[blurred][0]),
        )


def batches(count: int, size: int) -> list[range]:
    """`count` samples of `size` values each, a few samples at a time."""
    step = max(_BATCH // size, 1)
    return [range(first, min(first + step, count)) for first in range(0, count, step)]


def total(x: np.ndarray) -> np.ndarray:
    return np.einsum("...i->...", x)


def dot(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", x, y)


def centred(x: np.ndarray) -> np.ndarray:
    """x less its mean. Taking one value off first makes equal values give exact zeros."""
    d = x - x[..., :1]
    d -= total(d)[..., None] / x.shape[-1]
    return d


def jackknife_error(left_out: np.ndarray) -> np.ndarray:
    """The standard error that these leave-one-out values give."""
    n, d = left_out.shape[-1], centred(left_out)
    return np.sqrt((n - 1) / n * dot(d, d))
