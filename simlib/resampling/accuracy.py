"""How good the bootstrap is: its intervals' coverage, and the noise left by a finite number of resamples."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simlib import checks
from simlib.errors import SimulationError
from simlib.estimate import Estimate
from simlib.progress import watched
from simlib.resampling._common import batches
from simlib.resampling.intervals import acceleration, interval_ends
from simlib.resampling.populations import Population
from simlib.resampling.replicates import t_ratio, tidied
from simlib.resampling.statistics import StatisticLike, as_statistic


def side_missed(low: Any, high: Any, truth: float) -> Any:
    """−1 if the interval lies below the truth, 1 if above, 0 if it covers, and nan if an end is missing."""
    missing = np.isnan(low) | np.isnan(high)
    return np.select([missing, high < truth, low > truth], [np.nan, -1, 1], default=0)


def error_variation(kurtosis: float, resamples: int) -> float:
    """The run-to-run variation of a standard error from B resamples, as a share of itself: √((δ + 2)/(4B))."""
    return math.sqrt((kurtosis + 2) / (4 * resamples))


def resamples_for(kurtosis: float, variation: float) -> float:
    """The number of resamples B that brings the variation down to this share."""
    return (kurtosis + 2) / (4 * variation**2)


@dataclass(frozen=True)
class Coverage:
    """Many samples' `estimates` of a known `truth`, and by kind their intervals' `ends`, (sample, 2).

    `at_estimate` is the share of each sample's replicates that equal its estimate. `first_errors` has θ* − θ̂, scaled to
    the sample's size, for the first samples: the bootstrap's stand-in for the law of θ̂ − θ.
    """

    truth: float
    estimates: np.ndarray
    ends: dict[str, np.ndarray]
    at_estimate: np.ndarray
    first_errors: np.ndarray

    def outcomes(self, kind: str) -> np.ndarray:
        """For each sample: −1 if its interval lies below the truth, 1 if above, 0 if it covers; nan if it has none."""
        low, high = self.ends[kind].T
        # In a finite population an end often equals the truth, and rounding must not decide whether it covers.
        slack = 1e-15 * abs(self.truth) + 1e-12 * np.fmax.reduce(np.abs(self.estimates - self.truth), initial=0)
        return side_missed(low - slack, high + slack, self.truth)

    @checks.public
    def share(self, kind: str, outcome: int = 0) -> Estimate:
        """The share of all the samples with this outcome; by default, the coverage."""
        return Estimate.of_mean(self.outcomes(kind) == outcome)

    def __repr__(self) -> str:
        shares = ", ".join(f"{kind}={self.share(kind).estimate:.3f}" for kind in self.ends)
        return f"Coverage({self.estimates.size} samples, truth={self.truth:.6g}, {shares})"


@checks.public
@np.errstate(all="ignore")
def coverage(
    population: Any,
    statistic: StatisticLike,
    n: int,
    *,
    repeats: int = 1000,
    resamples: int = 999,
    size: int | None = None,
    level: float = 0.95,
    rng: np.random.Generator,
) -> Coverage:
    """Draw many samples of n from a known population, bootstrap each, and see which intervals hold the truth.

    The population may be a frozen SciPy distribution.
    A `size` other than n makes it the m-out-of-n bootstrap, which has no BCa interval.

    >>> law = simlib.resampling.named_population("exponential")
    >>> study = simlib.resampling.coverage(law, "mean", 10, repeats=300, resamples=199, rng=rng)
    >>> study.share("percentile").estimate < study.share("t").estimate
    True
    """
    population = Population.of(population)
    statistic = as_statistic(statistic, len(population.mean))
    m = n if size is None else size
    checks.at_least(2, n=n, size=m, repeats=repeats, resamples=resamples)
    checks.proportion(level=level)
    truth = statistic.value_in(population)
    samples = population.draw((repeats, n), rng=rng)
    theta = statistic.of(*samples)
    replicates, errors = np.empty((2, repeats * resamples))

    for batch in watched(batches(repeats * resamples, m)):  # each sample is resampled in its turn
        index = (np.arange(batch.start, batch.stop) // resamples * n).repeat(m).reshape(-1, m)  # its sample's start
        index += rng.integers(n, size=(len(batch), m), dtype=np.uint16 if n < 2**12 else np.int64)  # short is quicker
        resample = samples.reshape(len(samples), -1).take(index, axis=1)
        replicates[batch.start : batch.stop] = statistic.of(*resample)
        errors[batch.start : batch.stop] = statistic.standard_error(*resample)

    replicates = tidied(replicates.reshape(repeats, -1), theta[:, None])
    deviations = replicates - theta[:, None]
    shrinkage = (m / n) ** statistic.rate
    values = np.sort(replicates if m == n else theta[:, None] + shrinkage * deviations)
    ordered = {"percentile": values, "basic": values, "t": np.sort(t_ratio(deviations, errors.reshape(repeats, -1)))}
    if m == n:
        ordered["bca"] = values
    error = statistic.standard_error(*samples)
    a = acceleration(statistic.leave_one_out(*samples))
    ends = {kind: interval_ends(kind, sorted_, theta, error, a, level)[0] for kind, sorted_ in ordered.items()}
    return Coverage(truth, theta, ends, (deviations == 0).mean(axis=1), shrinkage * deviations[:100])


@checks.public
def standard_error_variation(kurtosis: float, resamples: int) -> float:
    """How much the bootstrap's standard error varies from run to run, as a share of itself: √((δ + 2)/(4B)).

    δ is the replicates' excess kurtosis. The formula is for large B.
    """
    _check_planning(kurtosis, resamples)
    return error_variation(kurtosis, resamples)


def resamples_needed(kurtosis: float, variation: float) -> int:
    """The number of resamples B at which the standard error varies by the share `variation`: (δ + 2)/(4·variation²).

    >>> simlib.resampling.resamples_needed(0, 0.05)
    200
    """
    _check_planning(kurtosis, variation)
    return max(math.ceil(resamples_for(kurtosis, variation) * (1 - 1e-12)), 2)


def _check_planning(kurtosis: float, amount: float) -> None:
    if not (-2 <= kurtosis < 1e100 and amount > 1e-100):
        raise SimulationError("planning_settings", "The excess kurtosis is at least −2, and the target is positive.")
