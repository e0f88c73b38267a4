"""Bootstrap confidence intervals and tests, each with its Monte Carlo error."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from simlib import checks
from simlib.errors import SimulationError
from simlib.estimate import Estimate
from simlib.resampling._common import centred, columns_of, dot
from simlib.resampling.replicates import Bootstrap

INTERVALS = ("percentile", "basic", "t", "bca")
_REACH = 2.5
Quantile = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Interval:
    """Each end with its Monte Carlo error, and the `probabilities` at which the replicates were read to get them.

    An end is nan where the method gives none, and a t interval's may be infinite.
    """

    low: Estimate
    high: Estimate
    probabilities: tuple[float, float]


def tails(level: float) -> np.ndarray:
    """The probabilities α/2 and 1 − α/2, for the level 1 − α."""
    return np.array([1 - level, 1 + level]) / 2


def percentile_interval(quantile: Quantile, level: float) -> np.ndarray:
    """The middle of the replicates θ*, given their quantile function."""
    return quantile(tails(level))


def basic_interval(quantile: Quantile, theta: Any, level: float) -> np.ndarray:
    """θ̂ − θ behaves like θ* − θ̂, so the quantiles of θ* are reflected about the estimate θ̂."""
    return 2 * theta - quantile(tails(level)[::-1])  # the upper quantile gives the lower end


def t_interval(quantile: Quantile, theta: Any, error: Any, level: float) -> np.ndarray:
    """(θ̂ − θ)/se behaves like t* = (θ* − θ̂)/se*, whose quantile function is given."""
    return theta - error * quantile(tails(level)[::-1])  # the upper quantile gives the lower end


def bca_probabilities(p: np.ndarray, below: Any, a: Any) -> np.ndarray:
    """The probabilities that BCa reads in place of p, given the share of replicates `below` θ̂ and the acceleration."""
    z0 = ndtri(below)  # the bias correction
    z = z0 + ndtri(p)
    return np.where(a * z < 1, ndtr(z0 + z / (1 - a * z)), np.nan)


def bca_acceleration(left_out: np.ndarray) -> np.ndarray:
    """BCa's a: a sixth of the skewness that the leave-one-out values show in the statistic."""
    d = left_out.mean(axis=-1, keepdims=True) - left_out
    return np.sum(d * d * d, axis=-1) / (6 * np.sum(d * d, axis=-1) ** 1.5)


def interval(boot: Bootstrap, kind: str = "bca", *, level: float = 0.95) -> Interval:
    """The "percentile", "basic", "t" or "bca" confidence interval from a bootstrap's replicates.

    "t" needs a bootstrap run with `studentise=True`. "bca" is defined here for the plain bootstrap only.

    >>> boot = simlib.resampling.bootstrap([3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487], "mean", rng=rng)
    >>> ends = simlib.resampling.interval(boot, "percentile")
    >>> round(ends.low.estimate, -1), round(ends.high.estimate, -1)
    (50.0, 190.0)
    """
    checks.proportion(level=level)
    if kind not in INTERVALS:
        raise SimulationError("resampling_unknown", "“{name}” is not one of {names}.", name=kind, names=INTERVALS)
    if kind == "bca" and not boot.is_plain:
        raise SimulationError("bca_not_plain", "BCa needs the plain bootstrap.")
    ordered = np.sort(boot.studentised if kind == "t" else boot.values)
    error = float(boot.statistic.standard_error(*boot.data)) if kind == "t" else 1.0
    a = acceleration(boot.statistic.leave_one_out(*boot.data)) if kind == "bca" else np.zeros(())
    ends, p = interval_ends(kind, ordered, np.array(boot.estimate), np.array(error), a, level)

    variance = _bca_variance(p, float(share_below(ordered, boot.estimate)), float(a)) if kind == "bca" else p * (1 - p)
    low, high = (Estimate(float(ends[i]), error * _quantile_error(ordered, p[i], variance[i])) for i in range(2))
    return Interval(low, high, (float(p[0]), float(p[1])))


@np.errstate(all="ignore")
def interval_ends(
    kind: str, ordered: np.ndarray, theta: np.ndarray, error: np.ndarray, a: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """Both ends of an interval, and the probabilities read, from sorted replicates θ* (or, for "t", sorted t*).

    The replicates lie along the last axis, so many samples' intervals can be made at once.
    """
    theta = theta[..., None]
    quantile = partial(order_statistic, ordered)
    p = tails(level)
    if kind == "percentile":
        return percentile_interval(quantile, level), p
    if kind == "basic":
        return basic_interval(quantile, theta, level), p[::-1]
    if kind == "t":
        return t_interval(quantile, theta, error[..., None], level), p[::-1]
    p = bca_probabilities(p, share_below(ordered, theta)[..., None], a[..., None])
    return quantile(p), p


@np.errstate(all="ignore")
def acceleration(left_out: np.ndarray) -> np.ndarray:
    """BCa's a in any units; 0 if the jackknife finds no variation."""
    d = centred(left_out)
    size = np.sqrt(dot(d, d))
    return np.where(size == 0, 0, bca_acceleration(d / size[..., None]))


def share_below(ordered: np.ndarray, theta: Any) -> np.ndarray:
    """The share of the replicates below θ̂. Ties, up to rounding, count as half."""
    slack = 1e-9 * np.diff(order_statistic(ordered, np.array([0.25, 0.75])))
    twice = (ordered < theta - slack).sum(axis=-1) + (ordered <= theta + slack).sum(axis=-1)
    return twice / (2 * np.maximum((~np.isnan(ordered)).sum(axis=-1), 1))


def order_statistic(ordered: np.ndarray, p: np.ndarray) -> np.ndarray:
    """Number (B + 1)p among the B sorted values that aren't nan."""
    count = (~np.isnan(ordered)).sum(axis=-1, keepdims=True)
    index = np.clip(np.rint((count + 1) * np.nan_to_num(p)), 1, np.maximum(count, 1)).astype(int) - 1
    return np.where(np.isnan(p), np.nan, np.take_along_axis(ordered, index, axis=-1))


def _bca_variance(p: np.ndarray, below: float, a: float) -> np.ndarray:
    """B times the variance of F̂(end) − p. The same replicates give z₀ and so p, which makes p noisy too."""
    with np.errstate(all="ignore"):
        z0, z = ndtri(below), ndtri(p)
        slope = np.exp((z0**2 - z**2) / 2) * (1 + (1 + a * (z - z0)) ** 2)
        return p * (1 - p) + slope**2 * below * (1 - below) - 2 * slope * (np.minimum(p, below) - p * below)


def _quantile_error(ordered: np.ndarray, p: float, variance: float) -> float:
    """The error in probability, times the slope of the quantile function. Beyond the last replicate there is none."""
    count = int((~np.isnan(ordered)).sum())
    if not (min(p, 1 - p) * (count + 1) >= 1 and variance > 0):
        return math.nan
    sd = math.sqrt(variance / count)
    around = np.clip([p - _REACH * sd, p + _REACH * sd], 1 / (count + 1), count / (count + 1))
    low, high = order_statistic(ordered, around).tolist()
    if not (math.isfinite(high - low) and count > 1):
        return math.nan
    # Where the replicates take few values, an end is either right or wrong by a whole jump.
    jump = float(np.diff(ordered[(low <= ordered) & (ordered <= high)]).max(initial=0))
    return max(sd * (high - low) / float(around[1] - around[0]), jump / _REACH)


def quantile_estimate(draws: ArrayLike, p: float, exact: float = math.nan) -> Estimate:
    """The p quantile of independent draws, with its Monte Carlo error."""
    checks.proportion(p=p)
    ordered = np.sort(columns_of(np.ravel(draws))[0])
    return Estimate(float(order_statistic(ordered, np.array([p]))[0]), _quantile_error(ordered, p, p * (1 - p)), exact)


def p_value(boot: Bootstrap, null: float, *, equal_tailed: bool = False) -> Estimate:
    """The two-sided p-value of the hypothesis θ = `null`, from a bootstrap run with `studentise=True`.

    The resamples come from a world whose θ is known, so their t* show how t behaves when the hypothesis is true.
    It compares |t*| with |t|. If t* is skewed, only the `equal_tailed` test agrees with the t interval.
    """
    error = float(boot.statistic.standard_error(*boot.data))
    t_star = boot.studentised
    if not error > 0:
        raise SimulationError("test_without_error", "The data give the statistic no standard error to test with.")
    t = (boot.estimate - null) / error
    return twice_the_smaller_tail(t_star, t) if equal_tailed else _upper_tail(np.abs(t_star), abs(t))


def twice_the_smaller_tail(under_null: np.ndarray, observed: float) -> Estimate:
    """The equal-tailed p-value of a statistic, from its values in samples for which the hypothesis is true."""
    sides = _upper_tail(under_null, observed), _upper_tail(-under_null, -observed)
    smaller = min(sides, key=lambda tail: tail.estimate)
    return Estimate(min(2 * smaller.estimate, 1.0), 2 * smaller.std_error)


def _upper_tail(values: np.ndarray, observed: float) -> Estimate:
    """The share of the defined values that reach the observed one, which counts as one of them."""
    values = values[~np.isnan(values)]
    p = (1 + int(np.sum(values >= observed))) / (1 + values.size)
    return Estimate(p, math.sqrt(p * (1 - p) / max(values.size, 1)))
