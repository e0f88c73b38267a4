"""The bootstrap's replicates, and the bias and standard error that they give."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.estimate import Estimate
from simlib.progress import watched
from simlib.resampling._common import batches, centred, columns_of
from simlib.resampling.populations import Population, empirical
from simlib.resampling.statistics import Statistic, StatisticLike, as_statistic, observed

_RECORDED_RESAMPLES = 2000
_RECORDED_VALUES = 1_000_000


@dataclass(frozen=True)
class Bootstrap:
    """`replicates` has the statistic of each resample of `size` values, or nan where it is undefined.

    They estimate `centre`, the population's own value, as `estimate` does the unknown one. `errors` has each resample's
    own standard error, if that was asked for. `data` is (variable, observation), and `first_resamples` is
    (variable, resample, observation).
    """

    data: np.ndarray
    statistic: Statistic
    population: Population
    size: int
    estimate: float
    centre: float
    replicates: np.ndarray
    errors: np.ndarray | None
    first_resamples: np.ndarray

    @cached_property
    def is_plain(self) -> bool:
        """Whether each resample is n draws from the data themselves."""
        members = self.population.members
        return self.size == self.data.shape[1] and members is not None and np.array_equal(members, self.data)

    @property
    def shrinkage(self) -> float:
        """The factor that takes errors at the resamples' size m to errors at the data's size n: usually √(m/n)."""
        return float((self.size / self.data.shape[1]) ** self.statistic.rate)

    @property
    def values(self) -> np.ndarray:
        """The replicates, moved and shrunk to lie round the estimate. The plain bootstrap's are left as they are."""
        return self.replicates if self.is_plain else self.estimate + self.shrinkage * (self.replicates - self.centre)

    @property
    def undefined(self) -> float:
        """The share of resamples on which the statistic is undefined. Every summary leaves them out."""
        return float(np.isnan(self.replicates).mean())

    @property
    def bias(self) -> Estimate:
        """The replicates' mean less `centre`. Bias falls as 1/n, so it is multiplied by m/n."""
        deviations = self.replicates[~np.isnan(self.replicates)] - self.centre
        return Estimate.of_mean(deviations * self.size / self.data.shape[1])

    @cached_property
    def kurtosis(self) -> float:
        """The replicates' excess kurtosis δ; nan if they are all equal."""
        d = centred(self.replicates[~np.isnan(self.replicates)])
        sd = math.sqrt(d.dot(d) / d.size)
        return float(np.mean(np.square(np.square(d / sd)))) - 3 if sd else math.nan

    @cached_property
    def standard_error(self) -> Estimate:
        """The replicates' standard deviation, with a Monte Carlo error of √((δ + 2)/(4B)) times itself."""
        d = centred(self.replicates[~np.isnan(self.replicates)])
        sd = self.shrinkage * math.sqrt(d.dot(d) / (d.size - 1))
        return Estimate(sd, sd * math.sqrt(max(self.kurtosis + 2, 0) / (4 * d.size)) if sd else 0.0)

    @property
    def studentised(self) -> np.ndarray:
        """t* = (θ* − centre)/se* for each resample: infinite where only se* is 0."""
        if self.errors is None:
            raise SimulationError("not_studentised", "This needs a bootstrap that was run with studentise=True.")
        return t_ratio(self.replicates - self.centre, self.errors)

    def __repr__(self) -> str:
        return (
            f"Bootstrap({self.replicates.size} resamples of {self.size}, estimate={self.estimate:.6g}, "
            f"bias={self.bias.estimate:.4g}, standard_error={self.standard_error.estimate:.4g})"
        )


def bootstrap_replicates(statistic: Callable, draw: Callable, sizes: Iterable[Any]) -> Iterator[tuple]:
    """The bootstrap: draws a resample of each size, and yields its statistic with it."""
    for size in sizes:
        resample = draw(size)  # x*₁, …, x*ₘ, which stands in for a new sample
        yield statistic(*resample), resample  # θ*


@checks.public
@np.errstate(all="ignore")
def bootstrap(
    data: ArrayLike,
    statistic: StatisticLike,
    resamples: int = 10_000,
    *,
    population: Any = None,
    size: int | None = None,
    studentise: bool = False,
    rng: np.random.Generator,
) -> Bootstrap:
    """Draw many resamples from the data, with replacement, and compute the statistic on each.

    A fitted or `smoothed` population makes it the parametric or smoothed bootstrap, and a `size` below the data's makes
    it m-out-of-n. `studentise` also keeps each resample's own standard error, for the t interval and the p-value.
    `moving_blocks`, `regression_residuals` and a frozen SciPy distribution also serve as the population.

    >>> boot = simlib.resampling.bootstrap([3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487], "mean", rng=rng)
    >>> round(boot.estimate), round(boot.standard_error.estimate, -1)
    (108, 40.0)
    """
    x = columns_of(data)
    statistic = as_statistic(statistic, len(x))
    population = empirical(data) if population is None else Population.of(population)
    m = x.shape[1] if size is None else size
    checks.at_least(2, resamples=resamples, size=m)
    if len(population.mean) != len(x):
        message = "This statistic takes {needed} variables, not {given}."
        raise SimulationError("statistic_variables", message, needed=len(x), given=len(population.mean))
    estimate = observed(statistic, x)
    centre = statistic.value_in(population)
    replicates = np.empty(resamples)
    errors = np.empty(resamples) if studentise else None
    recorded = min(_RECORDED_RESAMPLES, max(_RECORDED_VALUES // x.size, 1))
    first = []

    parts = batches(resamples, m)  # a few resamples at a time, so that memory stays bounded
    steps = bootstrap_replicates(statistic.of, partial(population.draw, rng=rng), ((len(part), m) for part in parts))
    for part, (values, resample) in zip(watched(parts), steps):
        if np.shape(values) != (len(part),):
            raise SimulationError("statistic_not_by_row", "A Statistic's function must reduce only the last axis.")
        replicates[part.start : part.stop] = values
        if errors is not None:
            errors[part.start : part.stop] = statistic.standard_error(*resample)
        if part.start < recorded:
            first.append(resample[:, : recorded - part.start])

    replicates = tidied(replicates, centre)
    if np.isfinite(replicates).sum() < 2:
        raise SimulationError("resamples_undefined", "The statistic is undefined on nearly every resample.")
    return Bootstrap(x, statistic, population, m, estimate, centre, replicates, errors, np.concatenate(first, axis=1))


def tidied(replicates: np.ndarray, centre: np.ndarray | float) -> np.ndarray:
    """Infinite replicates become nan, and those that differ from the centre by rounding alone become the centre."""
    replicates = np.where(np.isfinite(replicates), replicates, np.nan)
    distance, rounding = np.abs(replicates - centre), 1e-14 * np.abs(centre)
    reach = np.fmax.reduce(distance, axis=-1, keepdims=True)
    # Far from the origin, real differences can be as small as that, and they must be kept.
    rounding = np.where(reach > rounding, np.minimum(rounding, 1e-4 * reach), rounding)
    return np.where(distance <= rounding, centre, replicates)


@np.errstate(all="ignore")
def t_ratio(deviations: np.ndarray, errors: np.ndarray) -> np.ndarray:
    return np.where(deviations == 0, 0, deviations / errors)
