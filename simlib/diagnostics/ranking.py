"""Ranks of the pooled draws, and their normal scores."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats


def normal_scores(x: np.ndarray) -> np.ndarray:
    """Each draw replaced by the normal quantile of its rank among the draws of all chains."""
    ranks = stats.rankdata(x).reshape(x.shape)
    return stats.norm.ppf((ranks - 3 / 8) / (x.size + 1 / 4))


def ranks(draws: ArrayLike) -> np.ndarray:
    """The rank, from 1, of each draw among the draws of all chains. Ties take their average rank.

    >>> simlib.diagnostics.ranks([[5, 1], [5, 9]]).tolist()
    [[2.5, 1.0], [2.5, 4.0]]
    """
    x = np.asarray(draws, dtype=float)
    return stats.rankdata(x).reshape(x.shape)


def rank_normalise(draws: ArrayLike) -> np.ndarray:
    """Each draw replaced by Φ⁻¹((r − 3/8)/(N + 1/4)), where r is its rank among all N draws."""
    return normal_scores(np.asarray(draws, dtype=float))
