"""Checks that the algorithms of this topic share."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from simlib import checks
from simlib.errors import SimulationError


def normal_quantile(confidence: float) -> float:
    """The z for which N(0, 1) has probability `confidence` between −z and z."""
    checks.proportion(confidence=confidence)
    return float(ndtri((1 + confidence) / 2))


def finite(draws: ArrayLike) -> np.ndarray:
    """The draws as floats whose squares can be added up."""
    x = np.atleast_1d(np.asarray(draws, dtype=float))
    if not x.size or not -1e150 < x.min() <= x.max() < 1e150:
        raise SimulationError("draws_not_finite", "There are no draws, or some are undefined or too large to square.")
    return x
