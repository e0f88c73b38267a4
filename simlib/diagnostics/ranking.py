"""Ranks of the pooled draws, and their normal scores."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri


class Ranking:
    """One sort of the draws, from which come their ranks and those of their distances to any centre."""

    def __init__(self, x: np.ndarray) -> None:
        self._shape = x.shape
        self._order = np.argsort(x, axis=None)
        self._sorted = x.ravel()[self._order]

    def ranks(self) -> np.ndarray:
        rank, count = _tied_ranks(self._sorted)
        return self._placed(np.repeat(rank, count), self._order)

    def scores(self) -> np.ndarray:
        return self._placed(_normal_scores(self._sorted), self._order)

    def folded_scores(self, centre: float) -> np.ndarray:
        distance = np.abs(self._sorted / 2 - centre / 2)
        order = np.argsort(distance, kind="stable")  # two sorted runs, which a stable sort only has to merge
        return self._placed(_normal_scores(distance[order]), self._order[order])

    def _placed(self, values: np.ndarray, order: np.ndarray) -> np.ndarray:
        placed = np.empty(values.size)
        placed[order] = values
        return placed.reshape(self._shape)


def _tied_ranks(ascending: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The average rank of each distinct value, and how often it occurs."""
    edges = np.flatnonzero(np.concatenate([[True], ascending[1:] != ascending[:-1], [ascending.size > 0]]))
    return (edges[:-1] + edges[1:] + 1) / 2, np.diff(edges)


def _normal_scores(ascending: np.ndarray) -> np.ndarray:
    rank, count = _tied_ranks(ascending)
    return np.repeat(ndtri((rank - 3 / 8) / (ascending.size + 1 / 4)), count)


def ranks(draws: ArrayLike) -> np.ndarray:
    """The rank, from 1, of each draw among the draws of all chains. Ties take their average rank.

    >>> simlib.diagnostics.ranks([[5, 1], [5, 9]]).tolist()
    [[2.5, 1.0], [2.5, 4.0]]
    """
    return Ranking(np.asarray(draws, dtype=float)).ranks()


def rank_normalise(draws: ArrayLike) -> np.ndarray:
    """Each draw replaced by Φ⁻¹((r − 3/8)/(N + 1/4)), where r is its rank among all N draws."""
    return Ranking(np.asarray(draws, dtype=float)).scores()
