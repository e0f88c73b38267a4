"""Checks of data, and the direct maximisation that EM's answers are compared with."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from simlib.errors import SimulationError

# Squares of numbers between these limits neither overflow nor vanish.
SMALLEST_SPREAD = 1e-100
LARGEST_SPREAD = 1e100


def as_rows(data: ArrayLike) -> np.ndarray:
    """Finite data as an (n, d) array."""
    x = np.asarray(data, dtype=float)
    if x.ndim not in (1, 2) or not x.size or not np.isfinite(x).all():
        raise SimulationError("em_data", "The data must be finite numbers, one row for each observation.")
    return x.reshape(len(x), -1)


def enough(count: int, least: int) -> None:
    if count < least:
        raise SimulationError(
            "em_too_few", "The model needs {least} observations, and there are {count}.", least=least, count=count
        )


def centre_and_spread(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column's median, and its typical distance from it, which neither ties nor outliers upset."""
    centre = np.quantile(x, 0.5, axis=0, method="lower")
    distances = [column[column > 0] for column in np.abs(x / 2 - centre / 2).T]
    for value, distance in zip(centre, distances, strict=True):
        if not distance.size:
            raise SimulationError("em_constant", "Every value in a column is {value}.", value=float(value))
    return centre, np.array([2 * np.quantile(distance, 0.5, method="lower") for distance in distances])


def check_spread(x: np.ndarray) -> None:
    """Refuses columns that are constant, or whose squares can't be represented."""
    if centre_and_spread(x)[1].min() < SMALLEST_SPREAD or np.abs(x).max() > LARGEST_SPREAD:
        raise_out_of_scale()


def raise_out_of_scale() -> None:
    raise SimulationError(
        "em_scale", "The data's scale must lie between {low} and {high}.", low=SMALLEST_SPREAD, high=LARGEST_SPREAD
    )


def root_of(covariance: np.ndarray, narrowest: ArrayLike = 0.0) -> np.ndarray | None:
    """The Cholesky factor of one matrix or of a stack; None if it is singular to rounding, or `narrowest` is met."""
    try:
        root = np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        return None
    least = 1e-6 * np.sqrt(covariance.diagonal(0, -2, -1)) + narrowest
    return root if (root.diagonal(0, -2, -1) > least).all() else None


def full_covariance(x: np.ndarray) -> np.ndarray:
    """The covariance of the rows, with divisor n, which must not be singular."""
    covariance = np.atleast_2d(np.cov(x.T, ddof=0))
    if root_of(covariance) is None:
        raise SimulationError("em_collinear", "The points lie on a straight line.")
    return covariance


def stretch(v: np.ndarray) -> np.ndarray:
    """The lower triangle of v, (..., d, d), with its diagonal exponentiated: any v gives a Cholesky factor."""
    t, i = np.tril(v), np.arange(v.shape[-1])
    t[..., i, i] = np.exp(t[..., i, i])
    return t


def uphill(log_likelihood: Callable[[np.ndarray], float], size: int) -> np.ndarray:
    """The maximum that BFGS reaches from 0, in coordinates where a unit is about one standard error."""

    def loss(v: np.ndarray) -> float:
        value = log_likelihood(v)
        return -value if math.isfinite(value) else 1e100

    options = {"gtol": 1e-7, "maxiter": 60, "xrtol": 1e-9}

    def slope(v: np.ndarray) -> np.ndarray:
        return np.array([(loss(v + h) - loss(v - h)) / 2e-4 for h in 1e-4 * np.eye(size)])

    with np.errstate(all="ignore"):
        return np.asarray(minimize(loss, np.zeros(size), jac=slope, method="BFGS", options=options).x)
