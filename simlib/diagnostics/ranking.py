"""Ranks of the pooled draws, and their normal scores."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri


class Ranking:
    """One sort of the draws, from which come their ranks and those of their distances to any centre.

    A chain repeats its draw at every rejection, so each run of equal draws is sorted as one value with a count.
    """

    def __init__(self, x: np.ndarray) -> None:
        self._shape = x.shape
        edges = _run_edges(x.ravel())
        values, self._repeats = x.ravel()[edges[:-1]], edges[1:] - edges[:-1]
        self._order = np.argsort(values)
        self._sorted = values[self._order]

    def ranks(self) -> np.ndarray:
        return self._placed(self._sorted, self._order, lambda rank: rank)

    def scores(self) -> np.ndarray:
        return self._placed(self._sorted, self._order, self._normal_score)

    def folded_scores(self, centre: float) -> np.ndarray:
        distance = np.abs(self._sorted / 2 - centre / 2)
        order = np.argsort(distance, kind="stable")  # two sorted runs, which a stable sort only has to merge
        return self._placed(distance[order], self._order[order], self._normal_score)

    def middle(self) -> np.ndarray:
        """The two middle draws, whose mean is the median."""
        upto = self._repeats[self._order].cumsum()
        return self._sorted[upto.searchsorted([(upto[-1] - 1) // 2, upto[-1] // 2], side="right")]

    def _normal_score(self, rank: np.ndarray) -> np.ndarray:
        return ndtri((rank - 3 / 8) / (math.prod(self._shape) + 1 / 4))

    def _placed(
        self, ascending: np.ndarray, order: np.ndarray, score: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """The score of each draw's rank, where ties take their average rank."""
        ties = _run_edges(ascending)
        below = np.concatenate([[0], self._repeats[order].cumsum()])[ties]
        placed = np.empty(order.size)
        placed[order] = score((below[:-1] + below[1:] + 1) / 2).repeat(ties[1:] - ties[:-1])
        return placed.repeat(self._repeats).reshape(self._shape)


def _run_edges(values: np.ndarray) -> np.ndarray:
    """Where each run of equal values starts, and where the last one ends."""
    return np.concatenate([[True], values[1:] != values[:-1], [values.size > 0]]).nonzero()[0]


def ranks(draws: ArrayLike) -> np.ndarray:
    """The rank, from 1, of each draw among the draws of all chains. Ties take their average rank.

    >>> simlib.diagnostics.ranks([[5, 1], [5, 9]]).tolist()
    [[2.5, 1.0], [2.5, 4.0]]
    """
    return Ranking(np.asarray(draws, dtype=float)).ranks()


def rank_normalise(draws: ArrayLike) -> np.ndarray:
    """Each draw replaced by Φ⁻¹((r − 3/8)/(N + 1/4)), where r is its rank among all N draws."""
    return Ranking(np.asarray(draws, dtype=float)).scores()
