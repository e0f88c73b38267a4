"""R-hat, effective sample sizes and the Monte Carlo error of a mean."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.diagnostics.correlation import effective_size
from simlib.diagnostics.ranking import normal_scores
from simlib.diagnostics.shapes import as_chains, for_each_variable, one_variable, split, standardise, varies


@dataclass(frozen=True)
class Summary:
    """The diagnostics of one variable, each as the function of the same name gives it."""

    rhat: float
    ess_bulk: float
    ess_tail: float
    ess_mean: float
    mcse_mean: float


def _usable(x: np.ndarray) -> bool:
    return x.shape[1] >= 4 and varies(x)


def split_rhat(x: np.ndarray) -> tuple[float, np.ndarray]:
    """R-hat of draws shaped (chain, draw), and the normal scores of the half chains that it compares."""
    halves = split(x)
    scores = normal_scores(halves)  # do they agree in location?
    folded = normal_scores(np.abs(halves - np.median(x)))  # and in spread?
    return np.fmax(scale_reduction(scores), scale_reduction(folded)), scores


def scale_reduction(x: np.ndarray) -> float:
    """Gelman and Rubin's √(var⁺/W): the spread of all the draws over the spread within a chain."""
    n = x.shape[1]
    within = x.var(axis=1, ddof=1).mean()
    between = n * x.mean(axis=1).var(ddof=1)
    return np.sqrt(((n - 1) / n * within + between / n) / within)


@np.errstate(all="ignore")
def _rhat(x: np.ndarray) -> tuple[float, np.ndarray]:
    """`split_rhat`, for draws that may be frozen or near the largest float."""
    value, scores = split_rhat(x / 2)
    frozen = varies(scores) and (scores == scores[:, :1]).all()
    return math.inf if frozen else float(value), scores


def _size(halves: np.ndarray) -> float:
    """`effective_size`, for half chains that may be constant or very short."""
    if halves.shape[1] < 3 or not varies(halves):
        return math.nan
    if halves.shape[1] < 6:  # too short for a second pair of lags: Stan's convention
        return halves.size / 2
    return float(effective_size(halves))


@for_each_variable
def rhat(draws: ArrayLike) -> float:
    """Rank-normalised split R-hat: near 1 when the chains agree in location and spread. Worry above 1.01.

    One chain has an R-hat too, from its two halves. Chains frozen at different points give inf.

    >>> draws = rng.standard_normal((4, 1000))
    >>> simlib.diagnostics.rhat(draws) < 1.01 < simlib.diagnostics.rhat(draws + [[0], [0], [0], [1]])
    True
    """
    x = as_chains(draws)
    return _rhat(x)[0] if _usable(x) else math.nan


@for_each_variable
def ess_bulk(draws: ArrayLike) -> float:
    """How many independent draws would locate the centre of the distribution as well. It needs no moments.

    >>> 3000 < simlib.diagnostics.ess_bulk(rng.standard_cauchy((4, 1000))) < 5000
    True
    """
    x = as_chains(draws)
    return _size(normal_scores(split(x))) if _usable(x) else math.nan


def rhat_and_ess(draws: ArrayLike) -> tuple[float, float]:
    """`rhat` and `ess_bulk` from one ranking."""
    x = as_chains(draws)
    if not _usable(x):
        return math.nan, math.nan
    value, scores = _rhat(x)
    return value, _size(scores)


@for_each_variable
def ess_tail(draws: ArrayLike) -> float:
    """The smaller of the effective sample sizes of the 5% and 95% quantiles."""
    x = as_chains(draws)
    if not _usable(x):
        return math.nan
    halves = split(x)
    quantiles = 2 * np.quantile(np.sort(x, axis=None) / 2, [0.05, 0.95])
    return float(np.min([_size((halves <= q).astype(float)) for q in quantiles]))


@for_each_variable
def ess_mean(draws: ArrayLike) -> float:
    """How many independent draws would estimate the mean as well."""
    x = as_chains(draws)
    return _size(split(standardise(x)[0])) if _usable(x) else math.nan


def ess_and_error(z: np.ndarray) -> tuple[float, float]:
    """`ess_mean` and `mcse_mean` of draws that are standardised already."""
    ess = _size(split(z))
    return ess, math.nan if math.isnan(ess) else float(z.std(ddof=1)) / math.sqrt(ess)


@for_each_variable
def mcse_mean(draws: ArrayLike) -> float:
    """The Monte Carlo standard error of the mean of all the draws, S/√ESS."""
    x = as_chains(draws)
    if not _usable(x):
        return math.nan
    z, unit = standardise(x)
    return unit * ess_and_error(z)[1]


@for_each_variable
def summary(draws: ArrayLike) -> Summary:
    """R-hat, the three effective sample sizes and the error of the mean at once.

    >>> simlib.diagnostics.summary(rng.standard_normal((4, 1000))).rhat < 1.01
    True
    """
    x = as_chains(draws)
    if not _usable(x):
        return Summary(math.nan, math.nan, math.nan, math.nan, math.nan)
    z, unit = standardise(x)
    ess, error = ess_and_error(z)
    return Summary(*rhat_and_ess(x), ess_tail(one_variable(x)), ess, unit * error)


@for_each_variable
def arrival(draws: ArrayLike) -> int:
    """How many draws the slowest chain makes before it first enters the range that the second halves cover.

    It is about 0 for a start inside the target, and the least burn-in that a far start needs.

    >>> simlib.diagnostics.arrival([90, 40, 7, 0.3, -1, 1, 0, 2])
    3
    """
    x = as_chains(draws)
    late = x[:, x.shape[1] // 2 :]
    if not varies(late):
        return 0
    inside = (x >= late.min()) & (x <= late.max())
    return int(inside.argmax(axis=1).max())
