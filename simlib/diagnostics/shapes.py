"""Small operations on (chain, draw) arrays, of which the diagnostics are composed."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError


def as_chains(draws: ArrayLike) -> np.ndarray:
    """The draws as floats shaped (chain, draw)."""
    x = np.atleast_2d(np.asarray(draws, dtype=float))
    if x.ndim != 2:
        raise SimulationError("draws_shape", "Draws must be shaped (chain, draw), not {shape}.", shape=str(x.shape))
    return np.ascontiguousarray(x)


def varies(x: np.ndarray) -> bool:
    """Whether the values are all finite and not all equal."""
    return x.size > 0 and bool(-np.inf < x.min() < x.max() < np.inf)


def split(x: np.ndarray) -> np.ndarray:
    """Each chain as two, its halves, so that a drift shows as a disagreement. An odd middle draw is left out."""
    half = x.shape[1] // 2
    return np.concatenate([x[:, :half], x[:, x.shape[1] - half :]])


def standardise(x: np.ndarray) -> tuple[np.ndarray, float]:
    """(z, unit), with x = x₁ + unit·z and |z| < 4: sums of squares of z neither cancel nor overflow."""
    unit = math.ldexp(1.0, math.frexp(max(x.max(), -x.min()))[1] - 1)  # a power of two, so dividing is exact
    z = x / unit
    z -= z.flat[0]
    return z, unit
