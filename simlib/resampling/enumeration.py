"""A permutation test's exact p-value, from every arrangement of the data."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from simlib import checks
from simlib.resampling.permutation import ALTERNATIVES, PermutationTest, check_option, p_from, reaches, tie_slack

_MOST_SCORES = 36
_BATCH = 4096


def log_arrangements(test: PermutationTest) -> float:
    """The logarithm of the number of ways to shuffle the data."""
    m, n = test.x.size, test.y.size
    if test.design == "groups":
        return math.lgamma(m + n + 1) - math.lgamma(m + 1) - math.lgamma(n + 1)
    return n * math.log(2) if test.design == "pairs" else math.lgamma(n + 1)


def _in_batches(rows: Iterator[tuple]) -> Iterator[np.ndarray]:
    while batch := list(itertools.islice(rows, _BATCH)):
        yield np.array(batch)


def _every_arrangement(x: np.ndarray, y: np.ndarray, design: str) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    if design == "pairs":
        for swapped in _in_batches(itertools.product((False, True), repeat=x.size)):
            yield np.where(swapped, y, x), np.where(swapped, x, y)
    elif design == "independence":
        for order in _in_batches(itertools.permutations(range(y.size))):
            yield np.broadcast_to(x, order.shape), y[order]
    else:
        pooled = np.r_[x, y]
        for chosen in _in_batches(itertools.combinations(range(pooled.size), x.size)):
            others = np.ones((len(chosen), pooled.size), dtype=bool)
            np.put_along_axis(others, chosen, False, axis=1)
            yield pooled[chosen], np.broadcast_to(pooled, others.shape)[others].reshape(len(chosen), -1)


def _ignores_order(test: PermutationTest) -> bool:
    """Whether the order within a group makes no difference, so that it is enough to list who is in each."""
    x, y = (np.sort(rows) for rows in test.first_shuffles)
    values = test.replicates[: len(x)]
    slack = tie_slack(values, test.observed)
    return np.allclose(test.statistic(x, y), values, rtol=1e-9, atol=slack, equal_nan=True)


def _subset_sums(scores: np.ndarray) -> list[np.ndarray]:
    """The sums of the subsets with 0, 1, 2… members, each list sorted."""
    sums, sizes = np.zeros(1), np.zeros(1, dtype=np.int8)
    for score in scores:
        sums = np.r_[sums, sums + score]
        sizes = np.r_[sizes, sizes + 1]
    return [np.sort(sums[sizes == k]) for k in range(scores.size + 1)]


def _share_at_most(scores: np.ndarray, size: int | None) -> Callable[[float], float]:
    """The CDF of the sum of a random subset, of this size or of any. Each half's sums are listed, and then matched."""
    left, right = (_subset_sums(half) for half in np.array_split(scores, 2))
    if size is None:
        matches = [(np.concatenate(left), np.sort(np.concatenate(right)))]
    else:
        matches = [(sums, right[size - k]) for k, sums in enumerate(left) if 0 <= size - k < len(right)]
    total = sum(a.size * b.size for a, b in matches)
    return lambda limit: sum(int(b.searchsorted(limit - a, "right").sum()) for a, b in matches) / total


def _by_sums(test: PermutationTest) -> Callable[[str], float] | None:
    """The tails of a statistic that rises with a sum of scores, which can be counted without listing every sum."""
    from simlib.resampling.contrasts import pooled_ranks, signed_ranks

    x, y = test.x, test.y
    if test.design == "groups" and test.name in ("mean", "rank") and x.size + y.size <= _MOST_SCORES:
        scores = np.concatenate(pooled_ranks(x, y) if test.name == "rank" else [x, y])
        scores -= scores[0]
        scores -= scores.mean()
        observed, middle = scores[: x.size].sum(), 0.0
        cdf = _share_at_most(scores, x.size)
    elif test.design == "pairs" and test.name and x.size <= _MOST_SCORES:
        scores = signed_ranks(x - y) if test.name == "rank" else x - y
        observed, middle = scores.sum() / 2, np.abs(scores).sum() / 2
        cdf = _share_at_most(np.abs(scores), None)
    else:
        return None
    slack = 1e-8 * float(np.linalg.norm(scores))

    def share(side: str) -> float:
        if not slack:  # every score is 0
            return 1.0
        if side == "less":
            return cdf(middle + observed + slack)
        if side == "greater":
            return 1 - cdf(middle + observed - slack)
        return min(cdf(middle - abs(observed) + slack) + 1 - cdf(middle + abs(observed) - slack), 1.0)

    return share


@checks.public
@np.errstate(all="ignore")
def exact_p_value(test: PermutationTest, alternative: str = "two-sided", *, most_values: float = 3e6) -> float:
    """The share of all the arrangements that are as extreme as the data; nan if there are too many to go through.

    They are listed if they hold `most_values` in all. A difference of means or of ranks is counted in a quicker way,
    for up to 36 values or pairs.

    >>> test = simlib.resampling.permutation_test([2, 3, 5], [1, 1, 2], design="pairs", rng=rng)
    >>> simlib.resampling.exact_p_value(test)
    0.25
    """
    check_option(alternative, ALTERNATIVES)
    if share := _by_sums(test):
        return float(p_from(share, alternative))
    if log_arrangements(test) + math.log(test.x.size + test.y.size) > math.log(max(most_values, 1)):
        return math.nan
    if test.design == "groups" and not _ignores_order(test):
        return math.nan
    values = np.concatenate([test.statistic(x, y) for x, y in _every_arrangement(test.x, test.y, test.design)])
    values = values[~np.isnan(values)]
    slack = tie_slack(values, test.observed)
    return float(p_from(lambda side: reaches(values, test.observed, side, slack).mean(), alternative))
