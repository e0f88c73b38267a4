"""The statistics of a permutation test. Each reduces the last axis, and is near 0 when the hypothesis is true."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats


def mean_difference(x: np.ndarray, y: np.ndarray) -> Any:
    return np.mean(x, axis=-1) - np.mean(y, axis=-1)


def pooled_ranks(x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
    """Each group's ranks among all the values."""
    ranks = stats.rankdata(np.concatenate([x, y], axis=-1), axis=-1)
    return np.split(ranks, [x.shape[-1]], axis=-1)


def rank_difference(x: np.ndarray, y: np.ndarray) -> Any:
    """The difference of mean ranks, which gives Wilcoxon's rank-sum test."""
    return mean_difference(*pooled_ranks(x, y))


def welch_t(x: np.ndarray, y: np.ndarray) -> Any:
    """The difference of means over its standard error, with each group's own variance."""
    variance = np.var(x, axis=-1, ddof=1) / x.shape[-1] + np.var(y, axis=-1, ddof=1) / y.shape[-1]
    return mean_difference(x, y) / np.sqrt(variance)


def signed_ranks(d: np.ndarray) -> np.ndarray:
    """The ranks of the differences' sizes, with their signs."""
    sizes = np.round(np.abs(d) / np.abs(d).max(), 9)  # so that 0.3 − 0.1 ties with 0.2
    return np.sign(d) * stats.rankdata(sizes, axis=-1)


def mean_signed_rank(x: np.ndarray, y: np.ndarray) -> Any:
    """It gives Wilcoxon's signed-rank test, with Pratt's rule for differences of 0."""
    return np.mean(signed_ranks(x - y), axis=-1)


def paired_t(x: np.ndarray, y: np.ndarray) -> Any:
    return mean_difference(x, y) / np.sqrt(np.var(x - y, axis=-1, ddof=1) / x.shape[-1])


def products(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Each pair's product of deviations from the means."""
    return (x - np.mean(x, axis=-1, keepdims=True)) * (y - np.mean(y, axis=-1, keepdims=True))


def pearson(x: np.ndarray, y: np.ndarray) -> Any:
    return np.mean(products(x, y), axis=-1) / (np.std(x, axis=-1) * np.std(y, axis=-1))


def spearman(x: np.ndarray, y: np.ndarray) -> Any:
    return pearson(stats.rankdata(x, axis=-1), stats.rankdata(y, axis=-1))


def covariance_t(x: np.ndarray, y: np.ndarray) -> Any:
    """The covariance over its standard error (DiCiccio and Romano 2017)."""
    terms = products(x, y)
    return np.sum(terms, axis=-1) / np.sqrt(np.sum(terms**2, axis=-1))


CONTRASTS: dict[str, dict[str, Callable]] = {
    "groups": {"mean": mean_difference, "rank": rank_difference, "t": welch_t},
    "pairs": {"mean": mean_difference, "rank": mean_signed_rank, "t": paired_t},
    "independence": {"mean": pearson, "rank": spearman, "t": covariance_t},
}
