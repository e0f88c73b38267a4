"""Permutation tests: shuffle what the null hypothesis makes exchangeable, and see how extreme the data are."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.estimate import Estimate
from simlib.progress import watched
from simlib.resampling._common import batches, check_digits, columns_of
from simlib.resampling.statistics import Statistic, StatisticLike

ALTERNATIVES = ("two-sided", "greater", "less", "equal-tailed")
_RECORDED_SHUFFLES = 1000
_RECORDED_VALUES = 200_000


def shuffled_statistics(
    statistic: Callable, shuffle: Callable, x: np.ndarray, y: np.ndarray, times: int, rng: np.random.Generator
) -> Iterator[tuple]:
    """A permutation test's draws: yields the statistic of each shuffle of the data, and the shuffle."""
    for _ in range(times):
        x_star, y_star = shuffle(x, y, rng)  # as likely as the data, if the hypothesis is true
        yield statistic(x_star, y_star), x_star, y_star


def deal_again(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """Pools two groups, and deals the values out again without replacement."""
    pooled = rng.permuted(np.concatenate([x, y], axis=-1), axis=-1)
    return np.split(pooled, [x.shape[-1]], axis=-1)


def swap_within_pairs(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """Swaps each pair's two values with chance 1/2, which flips the sign of its difference."""
    swapped = rng.random(x.shape) < 0.5
    return [np.where(swapped, y, x), np.where(swapped, x, y)]


def pair_again(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """Leaves x in place, and shuffles y against it."""
    return [x, rng.permuted(y, axis=-1)]


SHUFFLES = {"groups": deal_again, "pairs": swap_within_pairs, "independence": pair_again}


def monte_carlo_p(as_extreme: np.ndarray) -> Any:
    """(1 + count)/(1 + B): the data count as one of the shuffles, so p is never 0."""
    return (1 + np.sum(as_extreme, axis=0)) / (1 + len(as_extreme))


def reaches(values: np.ndarray, observed: Any, alternative: str, slack: Any) -> np.ndarray:
    """Which values are as extreme as the observed one, in a single tail or in size."""
    if alternative == "greater":
        return values >= observed - slack
    if alternative == "less":
        return values <= observed + slack
    return np.abs(values) >= np.abs(observed) - slack


def tie_slack(values: np.ndarray, observed: Any) -> Any:
    """How far rounding may set apart two values of the statistic that are equal."""
    low, high = np.quantile(np.where(np.isfinite(values), values, 0), [0.1, 0.9], axis=0)
    return 1e-8 * (high - low) + 1e-13 * np.abs(observed)


def p_from(share: Callable[[str], Any], alternative: str) -> Any:
    """The p-value, given a function for the share that `reaches` the data."""
    if alternative == "equal-tailed":
        return np.minimum(2 * np.minimum(share("greater"), share("less")), 1)
    return share(alternative)


def check_option(name: str, options: Any) -> None:
    if name not in options:
        raise SimulationError("resampling_unknown", "“{name}” is not one of {names}.", name=name, names=tuple(options))


@dataclass(frozen=True)
class PermutationTest:
    """`replicates` has the statistic of each shuffle, or nan where it is undefined. The p-value leaves those out.

    `first_shuffles` has the first shuffles' x and y, a shuffle to a row. `name` is "" for a statistic of one's own.
    """

    x: np.ndarray
    y: np.ndarray
    design: str
    name: str
    statistic: Callable
    observed: float
    replicates: np.ndarray
    first_shuffles: tuple[np.ndarray, np.ndarray]

    @property
    def defined(self) -> np.ndarray:
        """The replicates that aren't nan."""
        return self.replicates[~np.isnan(self.replicates)]

    @checks.public
    def p_value(self, alternative: str = "two-sided") -> Estimate:
        """The p-value, with its Monte Carlo error.

        "greater" and "less" count one tail, and "equal-tailed" doubles the smaller. "two-sided" compares |T*| with
        |T|, which suits a statistic that is centred on 0.
        """
        check_option(alternative, ALTERNATIVES)
        values = self.defined
        slack = tie_slack(values, self.observed)
        p = float(p_from(lambda side: monte_carlo_p(reaches(values, self.observed, side, slack)), alternative))
        tails = 2 if alternative == "equal-tailed" else 1
        share = min(p / tails, 1 - 1 / (1 + values.size))  # even p = 1 has an error
        return Estimate(p, tails * math.sqrt(share * (1 - share) / values.size))

    def __repr__(self) -> str:
        return f"PermutationTest({self.replicates.size} shuffles of {self.design}, observed={self.observed:.6g})"


def _sample(values: ArrayLike) -> np.ndarray:
    columns = columns_of(values)
    if len(columns) > 1:
        raise SimulationError("statistic_variables", "It takes {needed}, not {given}.", needed=1, given=len(columns))
    check_digits(columns)
    return columns[0]


def _function(statistic: StatisticLike, design: str) -> Callable:
    from simlib.resampling.contrasts import CONTRASTS  # it needs scipy.stats, which is slow to load

    if isinstance(statistic, str):
        check_option(statistic, CONTRASTS[design])
        return CONTRASTS[design][statistic]
    if isinstance(statistic, Statistic):
        return statistic.of if statistic.variables != 1 else lambda x, y: statistic.of(x)
    return np.vectorize(statistic, otypes=[float], signature="(m),(n)->()")


@checks.public
@np.errstate(all="ignore")
def permutation_test(
    x: ArrayLike,
    y: ArrayLike,
    statistic: StatisticLike = "mean",
    shuffles: int = 9999,
    *,
    design: str = "groups",
    rng: np.random.Generator,
) -> PermutationTest:
    """Test that two "groups" have one law, that the two values of "pairs" are exchangeable, or "independence".

    The statistic "mean" is the difference of means, or the correlation for independence; "rank" is the same on ranks,
    and "t" is studentised. It may also be a `Statistic`, or a function of one x and one y.

    >>> test = simlib.resampling.permutation_test([5, 7, 8, 9], [1, 2, 3, 6], rng=rng)
    >>> round(test.p_value("greater").estimate, 2), round(simlib.resampling.exact_p_value(test, "greater") * 70)
    (0.03, 2)
    """
    check_option(design, SHUFFLES)
    checks.at_least(1, shuffles=shuffles)
    x, y = _sample(x), _sample(y)
    if design != "groups":
        checks.same_length(x, y)
    function = _function(statistic, design)
    observed = float(function(x, y))
    if not math.isfinite(observed):
        raise SimulationError("contrast_undefined", "The statistic is undefined on these data.")

    parts = batches(shuffles, x.size + y.size)  # a few shuffles at a time, so that memory stays bounded
    copies = [np.tile(sample, (len(parts[0]), 1)) for sample in (x, y)]
    steps = shuffled_statistics(function, SHUFFLES[design], copies[0], copies[1], len(parts), rng)
    recorded = min(shuffles, _RECORDED_SHUFFLES, max(_RECORDED_VALUES // (x.size + y.size), 1))
    replicates = np.empty(shuffles)
    first = []
    for part, (values, x_star, y_star) in zip(watched(parts), steps):
        replicates[part.start : part.stop] = values[: len(part)]
        if part.start < recorded:
            first.append((x_star, y_star))
    if np.isnan(replicates).all():
        raise SimulationError("resamples_undefined", "The statistic is undefined on nearly every resample.")
    first_x, first_y = (np.concatenate(rows)[:recorded] for rows in zip(*first))
    name = statistic if isinstance(statistic, str) else ""
    return PermutationTest(x, y, design, name, function, observed, replicates, (first_x, first_y))


def repeated_p_values(
    test: PermutationTest, x: np.ndarray, y: np.ndarray, shuffles: int, alternative: str, rng: np.random.Generator
) -> np.ndarray:
    """The same test's p-value for each row of x and y. A row where the statistic is undefined gets 1."""
    steps = shuffled_statistics(test.statistic, SHUFFLES[test.design], x, y, shuffles, rng)
    values = np.array([value for _, (value, _, _) in zip(watched(range(shuffles)), steps)])
    observed = test.statistic(x, y)
    slack = tie_slack(values, observed)
    undefined = np.isnan(values) | np.isnan(observed)
    return p_from(lambda side: monte_carlo_p(reaches(values, observed, side, slack) | undefined), alternative)
