"""Resamples that keep part of the data's structure: the order within blocks, or a regression's x and its line."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.resampling._common import centred, columns_of
from simlib.resampling.populations import Scheme, Shape


def in_blocks(data: np.ndarray, length: int, size: Any, rng: np.random.Generator) -> np.ndarray:
    """Joins blocks of consecutive observations. A block that passes the end goes on from the beginning."""
    *samples, m = np.atleast_1d(size)
    starts = rng.integers(data.shape[1], size=(*samples, math.ceil(m / length), 1))
    chosen = (starts + np.arange(length)).reshape(*samples, -1)[..., :m]  # the last block is cut to fit
    return data.take(chosen, axis=1, mode="wrap")


def with_new_residuals(x: np.ndarray, y: np.ndarray, size: Any, rng: np.random.Generator) -> np.ndarray:
    """Keeps each x, and adds a residual drawn with replacement to the least-squares line there."""
    dx = x - x.mean()
    fitted = y.mean() + dx * (dx @ (y - y.mean())) / (dx @ dx)
    y_star = fitted + rng.choice(y - fitted, size)
    return np.array(np.broadcast_arrays(x, y_star))


def _variance_of_block_sum(x: np.ndarray, length: int) -> float:
    running = np.cumsum(np.r_[0, x, x[:length]])
    return float(np.var(running[length : length + x.size] - running[: x.size]))


@checks.public
def moving_blocks(data: ArrayLike, length: int) -> Scheme:
    """The population for a block bootstrap of a time series: blocks of `length` consecutive rows, joined at random.

    The series is wrapped into a circle, so that every row has the same chance, as in R's `tsboot(sim = "fixed")`.

    >>> series = np.sin(np.arange(100) / 5)
    >>> blocks = simlib.resampling.moving_blocks(series, 10)
    >>> boot = simlib.resampling.bootstrap(series, "mean", population=blocks, rng=rng)
    >>> round(boot.standard_error.estimate, 1)  # resampling single rows gives 0.07
    0.2
    """
    x = columns_of(data)
    n = x.shape[1]
    checks.at_least(1, length=length)
    if 2 * length > n:
        message = "Blocks of {length} are too long for {n} observations: the most is {most}."
        raise SimulationError("blocks_too_long", message, length=length, n=n, most=n // 2)

    def draw(shape: Shape, *, rng: np.random.Generator) -> np.ndarray:
        return in_blocks(x, length, shape, rng)

    whole, rest = divmod(n, length)
    deviations = centred(x[0])
    variance = whole * _variance_of_block_sum(deviations, length) + _variance_of_block_sum(deviations, rest)
    return Scheme("blocks", draw, x, {"mean": math.sqrt(variance) / n})


def regression_residuals(data: ArrayLike) -> Scheme:
    """The population for a bootstrap of residuals: the pairs' own x, and y from their line plus a resampled residual.

    It assumes that the line is right and that the errors have one law at every x. The residuals aren't rescaled.

    >>> pairs = [(1, 2.1), (2, 3.9), (3, 6.2), (4, 7.8), (5, 10.1)]
    >>> model = simlib.resampling.regression_residuals(pairs)
    >>> round(simlib.resampling.bootstrap(pairs, "slope", population=model, rng=rng).standard_error.estimate, 2)
    0.05
    """
    columns = columns_of(data)
    if len(columns) != 2:
        raise SimulationError("residuals_need_pairs", "Resampling residuals needs two variables, x and y.")
    dx, dy = centred(columns)
    if not dx @ dx > 0:
        raise SimulationError("residuals_without_line", "No line can be fitted, since x never varies.")

    def draw(shape: Shape, *, rng: np.random.Generator) -> np.ndarray:
        checks.same_length(range(shape[-1]), dx)
        return with_new_residuals(columns[0], columns[1], shape, rng)

    residuals = dy - dx * (dx @ dy) / (dx @ dx)
    if not residuals.std() > 1e-12 * dy.std():
        raise SimulationError("residuals_all_zero", "The points lie on a line, so there are no residuals to resample.")
    return Scheme("residuals", draw, columns, {"slope": float(residuals.std() / math.sqrt(dx @ dx))})
