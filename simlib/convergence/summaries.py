"""What independent replicates say of one quantity, when nothing is known of its law."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.estimate import Estimate
from simlib.resampling.intervals import quantile_estimate

FEWEST_CARRIERS = 10
_LARGEST = 1e50
_LEAST_EXCESSES = 15
_HEAVY_SHAPE = 0.4  # the variance ends at 0.5, and the estimate is off by about 0.1


def mean_and_error(x: np.ndarray) -> tuple[float, float, float]:
    """The mean of independent replicates, their standard deviation, and the mean's Monte Carlo error."""
    n = len(x)
    mean = np.sum(x) / n
    sd = np.sqrt(np.sum((x - mean) ** 2) / (n - 1))
    return mean, sd, sd / np.sqrt(n)


def _pareto_shape(distances: np.ndarray) -> float:
    """The shape k of a generalised Pareto law fitted to the largest distances: moments exist below the order 1/k.

    The fit is that of Zhang and Stephens (2009). With too few distinct large values it is nan.
    """
    count = int(min(distances.size / 5, 3 * math.sqrt(distances.size)))
    top = np.sort(np.partition(distances, -count - 1)[-count - 1 :])
    excess = top[top > top[0]] - top[0]
    if excess.size < _LEAST_EXCESSES:
        return math.nan
    points = 30 + int(math.sqrt(excess.size))
    spread = 1 - np.sqrt(points / (np.arange(points) + 0.5))
    theta = 1 / excess[-1] + spread / (3 * excess[excess.size // 4])
    shapes = np.log1p(-np.outer(theta, excess)).mean(axis=1)
    log_likelihood = excess.size * (np.log(-theta / shapes) - shapes - 1)
    weights = np.nan_to_num(np.exp(log_likelihood - np.nanmax(log_likelihood)))
    return float(np.log1p(-(weights @ theta) / weights.sum() * excess).mean())


@dataclass(frozen=True)
class Summary:
    """`low` and `high` are the ends of the central interval. An error that can't be trusted is nan.

    `carriers` is about how many replicates make up the variance: (Σd²)²/Σd⁴, for their distances d from the mean.
    `heavy` says that they are few and that the tail falls as slowly as one with no variance does.
    """

    mean: Estimate
    sd: Estimate
    median: Estimate
    low: Estimate
    high: Estimate
    carriers: float = math.nan
    heavy: bool = False


def _sd_error(sd: float, carriers: float, n: int) -> float:
    """From Var S² = (μ₄ − σ⁴)/n + 2σ⁴/(n(n − 1)), of which a fair coin has only the second term."""
    return sd / 2 * math.sqrt(max(1 / carriers - 1 / n, 0) + 2 / (n * (n - 1)))


@checks.public
@np.errstate(all="ignore")
def summarise(values: ArrayLike, *, level: float = 0.95) -> Summary:
    """The mean, standard deviation, median and central interval of independent values, which may be infinite.

    With a value beyond 1e50 there is no standard deviation, and there are no errors.

    >>> from simlib.convergence.summaries import summarise
    >>> summarise(rng.normal(size=10_000)).heavy, summarise(rng.standard_cauchy(10_000)).heavy
    (False, True)
    """
    x = np.sort(np.asarray(values, dtype=float).ravel())
    checks.at_least(1, values=x.size)
    checks.proportion(level=level)
    if np.isnan(x[-1]):
        raise SimulationError("summary_undefined", "Some of the values are undefined.")
    shares = (0.5, (1 - level) / 2, (1 + level) / 2)
    mean, sd, error = map(float, mean_and_error(x))
    if x[0] == x[-1]:
        only = Estimate(x.item(0))
        return Summary(only, Estimate(0.0 if math.isfinite(x[0]) else math.nan), only, only, only)
    if not (sd > 0 and max(-x[0], x[-1]) < _LARGEST):
        median, low, high = (Estimate(float(np.quantile(x, p, method="inverted_cdf"))) for p in shares)
        return Summary(Estimate(mean), Estimate(math.nan), median, low, high)

    median, low, high = (quantile_estimate(x, p) for p in shares)
    squares = ((x - mean) / sd) ** 2
    carriers = float(squares.sum() ** 2 / np.square(squares).sum())
    shape = _pareto_shape(np.abs(x - median.estimate) / sd) if carriers < x.size / 10 else math.nan
    found = Summary(Estimate(mean, error), Estimate(sd, _sd_error(sd, carriers, x.size)), median, low, high, carriers)
    if shape > _HEAVY_SHAPE and carriers < min(x.size / 20, 150):
        return replace(found, mean=Estimate(mean), sd=Estimate(sd), heavy=True)
    if carriers < min(x.size / 20, FEWEST_CARRIERS):  # as with a rare event
        return replace(found, mean=Estimate(mean), sd=Estimate(sd))
    if shape > _HEAVY_SHAPE / 2:  # the error of the sd needs a fourth moment
        return replace(found, sd=Estimate(sd))
    return found
