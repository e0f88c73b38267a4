"""What one sample says about its own mean, and two summaries that need no moments."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib._brief import Brief
from simlib.convergence._checks import finite, normal_quantile
from simlib.distribution import Distribution
from simlib.estimate import Estimate

_SMALL_COUNT = 30


def running_interval(x: np.ndarray, z: float) -> tuple[np.ndarray, ...]:
    """After each draw: the mean so far, the variance S², and the half-width of the interval mean ± z·S/√n."""
    n = np.arange(1, len(x) + 1)
    mean = np.cumsum(x) / n
    # Welford: the n-th draw adds (xₙ − meanₙ₋₁)²·(n − 1)/n to the sum of squares.
    squares = np.cumsum((x[1:] - mean[:-1]) ** 2 * (n[1:] - 1) / n[1:])
    variance = np.append(np.nan, squares / (n[1:] - 1))  # one draw has no S²
    half_width = z * np.sqrt(variance / n)
    return mean, variance, half_width


@dataclass(frozen=True, repr=False)
class Cumulative(Brief):
    """After each draw: the mean so far, the variance S² and the half-width z·S/√n. One draw has no S²: nan."""

    mean: np.ndarray
    variance: np.ndarray
    half_width: np.ndarray


def cumulative(draws: ArrayLike, *, confidence: float = 0.95) -> Cumulative:
    """The mean of the first 1, 2, … draws, with the interval mean ± z·S/√n. Each row of `draws` is a sample.

    The interval holds for independent draws with a finite variance.

    >>> so_far = simlib.convergence.cumulative([2, 4, 9])
    >>> so_far.mean.tolist(), so_far.variance.tolist()
    ([2.0, 3.0, 5.0], [nan, 2.0, 13.0])
    """
    x = finite(draws)
    z = normal_quantile(confidence)
    first = x[..., :1]  # sums are taken from the first draw, so that 1e8 + noise keeps its noise
    rows = [running_interval(row, z) for row in (x - first).reshape(-1, x.shape[-1])]
    mean, variance, half_width = (np.reshape(column, x.shape) for column in zip(*rows))
    return Cumulative(first + mean, variance, half_width)


@dataclass(frozen=True, repr=False)
class BoxPlot(Brief):
    """The three quartiles, the ends of the two whiskers, and the draws beyond them in increasing order."""

    quartiles: np.ndarray
    whiskers: tuple[float, float]
    outliers: np.ndarray


def box_plot(draws: ArrayLike) -> BoxPlot:
    """Tukey's box plot: each whisker reaches the farthest draw within 1.5 interquartile ranges of the box.

    >>> box = simlib.convergence.box_plot([1, 2, 3, 4, 50])
    >>> box.quartiles.tolist(), box.whiskers, box.outliers.tolist()
    ([2.0, 3.0, 4.0], (1.0, 4.0), [50.0])
    """
    x = finite(draws).ravel()
    lower, _, upper = quartiles = np.quantile(x, [0.25, 0.5, 0.75])
    reach = 1.5 * (upper - lower)
    near = (x >= lower - reach) & (x <= upper + reach)
    return BoxPlot(quartiles, (float(x[near].min()), float(x[near].max())), np.sort(x[~near]))


def median_estimate(draws: ArrayLike, exact: float = math.nan) -> Estimate:
    """The median of independent draws from a density. Its error comes from the order statistics around it.

    The share of draws below the true median has standard deviation 1/(2√n), whatever the tails are.
    """
    x = finite(draws).ravel()
    if x.size < 5:
        return Estimate(float(np.median(x)), exact=exact)
    reach = 1 / math.sqrt(x.size)  # two of those standard deviations
    low, median, high = np.quantile(x, [0.5 - reach, 0.5, 0.5 + reach])
    return Estimate(float(median), float(high - low) / 4, exact)


def sample_mean(x: np.ndarray, law: Distribution) -> Estimate:
    """The mean of independent draws. No error is claimed if the variance is infinite, or if the draws are all equal."""
    mean = Estimate.of_mean(x, law.mean)
    return mean if law.moments >= 2 and mean.std_error > 0 else Estimate(mean.estimate, math.nan, law.mean)


def share_of(happened: np.ndarray, exact: float = math.nan) -> Estimate:
    """The share of independent trials in which something happened.

    A small count makes its own error too small, so the exact share then gives it. All or none has no error of its own.
    """
    share = Estimate.of_mean(happened, exact)
    count = int(happened.sum())
    if min(count, happened.size - count) < _SMALL_COUNT and 0 < exact < 1:
        return Estimate(share.estimate, math.sqrt(exact * (1 - exact) / happened.size), exact)
    return share if share.std_error > 0 else Estimate(share.estimate, math.nan, exact)
