"""The ideal bootstrap, with infinitely many resamples, where it can be had without simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import betainc, gammaincinv, gammaln, ndtri, stdtrit

from simlib import checks
from simlib.resampling._common import centred
from simlib.resampling.intervals import acceleration, basic_interval, bca_probabilities, percentile_interval, tails
from simlib.resampling.populations import Scheme
from simlib.resampling.replicates import Bootstrap

_MOST_CELLS = 1_000_000
Law = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class IdealBootstrap:
    """What a bootstrap's summaries tend to; nan where that isn't known. `intervals` has the kinds that are known.

    Where the law of `Bootstrap.values` is discrete and known, it puts `probabilities` on `values`.
    """

    bias: float = math.nan
    standard_error: float = math.nan
    kurtosis: float = math.nan
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    values: np.ndarray | None = field(default=None, repr=False)
    probabilities: np.ndarray | None = field(default=None, repr=False)


@np.errstate(all="ignore")
def ideal_bootstrap(boot: Bootstrap, *, level: float = 0.95) -> IdealBootstrap:
    """The exact values that a bootstrap tends to as its resamples grow in number. Its replicates are not used.

    Known: the moments of a mean or a variance; the whole law of a quantile, of the mean of data with few decimals
    (by convolution), and of the mean under a normal or exponential model; the error of a mean by blocks, and of a
    slope by residuals.

    >>> boot = simlib.resampling.bootstrap([0, 0, 1, 1], "mean", 2, rng=rng)
    >>> simlib.resampling.ideal_bootstrap(boot).standard_error
    0.25
    """
    checks.proportion(level=level)
    if isinstance(boot.population, Scheme):
        error = boot.population.exact_errors.get(boot.statistic.name)
        return IdealBootstrap() if error is None or boot.size != boot.data.shape[1] else IdealBootstrap(0.0, error)
    members, p = boot.population.members, boot.statistic.probability
    ideal, law = _moments(boot), None
    if boot.statistic.name == "mean" and boot.population.name in ("normal", "exponential"):
        return replace(ideal, intervals=_model_intervals(boot, level))
    if members is not None and boot.statistic.name == "mean":
        law = _law_of_mean(members[0], boot.size)
    elif members is not None and p is not None:
        law = _law_of_quantile(members[0], boot.size, p)
    if law is None:
        return ideal

    deviations, mass = law[0] - boot.centre, law[1] / law[1].sum()
    values, cumulative = boot.estimate + boot.shrinkage * deviations, np.cumsum(mass)
    d = deviations - mass @ deviations
    if p is not None:
        variance, bias = mass @ d**2, mass @ deviations * boot.size / boot.data.shape[1]
        ideal = IdealBootstrap(bias, boot.shrinkage * math.sqrt(variance), mass @ d**4 / variance**2 - 3)

    def quantile(q: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(q), np.nan, values[np.minimum(np.searchsorted(cumulative, q), values.size - 1)])

    intervals = _quantile_intervals(quantile, boot.estimate, level)
    if boot.is_plain:
        slack = 1e-14 * abs(boot.centre) + 1e-9 * ideal.standard_error
        below = (mass[deviations < -slack].sum() + mass[deviations <= slack].sum()) / 2
        a = acceleration(boot.statistic.leave_one_out(*boot.data))
        intervals["bca"] = _pair(quantile(bca_probabilities(tails(level), below, a)))
    return replace(ideal, intervals=intervals, values=values, probabilities=mass)


def _pair(ends: np.ndarray) -> tuple[float, float]:
    return float(ends[0]), float(ends[1])


def _quantile_intervals(
    quantile: Callable[[np.ndarray], np.ndarray], theta: float, level: float
) -> dict[str, tuple[float, float]]:
    return {
        "percentile": _pair(percentile_interval(quantile, level)),
        "basic": _pair(basic_interval(quantile, theta, level)),
    }


def _moments(boot: Bootstrap) -> IdealBootstrap:
    m, n, members = boot.size, boot.data.shape[1], boot.population.members
    variance = float(boot.population.covariance[0, 0])
    excess = {"normal": 0.0, "exponential": 6.0}.get(boot.population.name, math.nan)
    if members is not None and variance:
        excess = float(np.mean((centred(members[0]) ** 2 / variance) ** 2)) - 3
    if boot.statistic.name == "mean":
        return IdealBootstrap(0.0, math.sqrt(variance / n), excess / m)
    if boot.statistic.name == "variance":
        relative = float(np.sqrt((excess / m + 2 / (m - 1)) * m / n))
        return IdealBootstrap(-variance / n, variance * (m - 1) / m * relative)
    return IdealBootstrap()


def _model_intervals(boot: Bootstrap, level: float) -> dict[str, tuple[float, float]]:
    """A normal sample's mean is normal and its t is Student's; an exponential sample's mean is gamma."""
    m, sd = boot.size, math.sqrt(boot.population.covariance[0, 0])
    if boot.population.name == "exponential":
        unit = boot.shrinkage * sd
        return _quantile_intervals(lambda p: boot.estimate + unit * (gammaincinv(m, p) / m - 1), boot.estimate, level)
    unit = sd / math.sqrt(boot.data.shape[1])
    student = boot.estimate + boot.statistic.standard_error(*boot.data) * stdtrit(m - 1, tails(level))
    return _quantile_intervals(lambda p: boot.estimate + unit * ndtri(p), boot.estimate, level) | {"t": _pair(student)}


def _law_of_mean(x: np.ndarray, m: int) -> Law | None:
    """Data on a lattice have sums on a lattice, whose law is the m-fold convolution of theirs."""
    if np.ptp(x) < 1e-100:
        return None
    first = -math.floor(math.log10(np.ptp(x)))
    for decimals in range(first, first + 10):
        scaled, rounding = (x - x.min()) * 10.0**decimals, 1e-15 * np.abs(x).max() * 10.0**decimals
        if rounding > 1e-3 or np.abs(scaled - np.rint(scaled)).max() > rounding:
            continue
        steps = np.rint(scaled).astype(np.int64)
        unit = int(np.gcd.reduce(steps))
        if (cells := m * (int(steps.max()) // unit) + 1) > _MOST_CELLS:
            break
        length = next_fast_len(cells, real=True)
        mass = irfft(rfft(np.bincount(steps // unit) / x.size, length) ** m, length)[:cells]
        kept = np.flatnonzero(mass > 1e-13)
        return x.min() + kept * (unit / 10.0**decimals / m), mass[kept]
    return None


def _law_of_quantile(x: np.ndarray, m: int, p: float) -> Law | None:
    """The quantile lies between order statistics k and k + 1 of a resample, whose joint law is binomial."""
    v, counts = np.unique(x, return_counts=True)
    cdf = np.r_[0, np.cumsum(counts)] / x.size
    whole, part = divmod(p * (m - 1), 1)
    k = int(whole) + 1
    lower = np.diff(betainc(k, m - k + 1, cdf))  # P(number k is vᵢ)
    if part == 0:
        return v, lower

    # They differ, as vᵢ < vⱼ, if exactly k draws are at most vᵢ and the rest at least vⱼ, with both values drawn.
    i, reach = np.flatnonzero(lower > 1e-16)[:, None], min(math.ceil(36 * x.size / (m - k)), v.size)
    if i.size * reach > _MOST_CELLS:
        return None
    j = i + np.arange(1, reach + 1)
    exists, j = j < v.size, np.minimum(j, v.size - 1)
    ways = gammaln(m + 1) - gammaln(k + 1) - gammaln(m - k + 1)
    apart = exists * np.exp(ways + k * np.log(cdf[i + 1]) + (m - k) * np.log1p(-cdf[j]))
    apart *= (1 - (cdf[i] / cdf[i + 1]) ** k) * (1 - ((1 - cdf[j + 1]) / (1 - cdf[j])) ** (m - k))
    values = np.hstack([v[i], v[i] + part * (v[j] - v[i])]).ravel()
    mass = np.hstack([np.maximum(lower[i] - apart.sum(axis=1, keepdims=True), 0), apart]).ravel()
    order = np.argsort(values)
    return values[order], mass[order]
