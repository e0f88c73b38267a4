"""Estimates from correlated draws, with errors that allow for the correlation."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simlib.diagnostics.convergence import ess_and_error
from simlib.diagnostics.shapes import as_chains, for_each_variable, standardise
from simlib.estimate import Estimate


@for_each_variable
def mean_estimate(draws: ArrayLike, exact: float = math.nan) -> Estimate:
    """The mean of draws shaped (chain, draw), with error S/√ESS. A chain that never moves has no error: nan.

    >>> simlib.diagnostics.mean_estimate(rng.standard_normal((4, 1000)), exact=0).errors_off < 4
    True
    """
    x = as_chains(draws)
    if x.size == 0 or not np.isfinite(x).all():
        return Estimate(math.nan, math.nan, float(exact))
    z, unit = standardise(x)
    return Estimate(unit * float(x.flat[0] / unit + z.mean()), unit * ess_and_error(z)[1], float(exact))


@for_each_variable
def variance_estimate(draws: ArrayLike, exact: float = math.nan) -> Estimate:
    """The variance of draws shaped (chain, draw). Its error holds only if their fourth moment is finite."""
    x = as_chains(draws)
    if x.size < 2 or not np.isfinite(x).all():
        return Estimate(math.nan, math.nan, float(exact))
    z, unit = standardise(x)
    squares = (z - z.mean()) ** 2 * (x.size / (x.size - 1))
    return Estimate(float(squares.mean()) * unit * unit, ess_and_error(squares)[1] * unit * unit, float(exact))


def running_mean(draws: ArrayLike) -> np.ndarray:
    """The mean of the first 1, 2, … draws of each chain, in the shape of `draws`.

    >>> simlib.diagnostics.running_mean([2, 4, 9]).tolist()
    [2.0, 3.0, 5.0]
    """
    x = np.atleast_1d(np.asarray(draws, dtype=float))
    with np.errstate(over="ignore", invalid="ignore"):
        return x[..., :1] + np.cumsum(x - x[..., :1], axis=-1) / np.arange(1, x.shape[-1] + 1)
