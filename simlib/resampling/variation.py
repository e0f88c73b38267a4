"""How much an estimated standard error itself varies, from run to run and from sample to sample."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simlib.estimate import Estimate
from simlib.progress import watched
from simlib.resampling.populations import Population
from simlib.resampling.statistics import Statistic


def relative_spread(values: np.ndarray) -> float:
    """The standard deviation of the finite values as a share of their mean. What is only rounding error counts as 0."""
    x = values[np.isfinite(values)]
    if x.size < 2 or not (mean := float(x.mean())) > 0:
        return math.nan
    share = math.sqrt(np.dot(x - mean, x - mean) / (x.size - 1)) / mean
    return share if share > 1e-12 else 0.0


def variation_of(values: np.ndarray) -> Estimate:
    """The `relative_spread` of independent values, with its error by the delta method."""
    x = values[np.isfinite(values)]
    share = relative_spread(values)
    if not share > 0:
        return Estimate(share)
    z = (x - x.mean()) / x.std()
    return Estimate(share, Estimate.of_mean(share * z**2 / 2 - share**2 * z).std_error)


def running_errors(replicates: np.ndarray, at: ArrayLike) -> np.ndarray:
    """Each repeat's standard error after each of the rising numbers of resamples `at`."""
    known = ~np.isnan(replicates)
    cuts = np.append(0, at)
    d = np.where(known, replicates - replicates[known].mean(), 0)
    count, total, squares = (
        np.add.reduceat(x[:, : cuts[-1]], cuts[:-1], axis=1, dtype=float).cumsum(axis=1) for x in (known, d, d * d)
    )
    squares = np.maximum(squares - total**2 / count, 0)
    return np.where(count > 1, np.sqrt(squares / (count - 1)), np.nan)


def kurtosis_error(values: np.ndarray, kurtosis: float) -> float:
    """The standard error of the defined values' excess kurtosis, by the delta method."""
    z = values[~np.isnan(values)]
    z = (z - z.mean()) / z.std()
    cubes = z * z * z
    return Estimate.of_mean(z * (cubes - 2 * (kurtosis + 3) * z - 4 * cubes.mean())).std_error


def fresh_ratios(rng: np.random.Generator, law: Population, rule: Statistic, size: int, count: int) -> np.ndarray:
    """The jackknife's standard error in each of many fresh samples, over the true one."""
    found = []
    for first in watched(range(0, count, 50)):
        samples = law.draw((min(50, count - first), size), rng=rng)
        found.append([rule.of(*samples), math.sqrt(size - 1) * rule.leave_one_out(*samples).std(axis=1)])
    estimates, errors = np.hstack(found)
    return errors / estimates.std(ddof=1)
