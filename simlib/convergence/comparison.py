"""How chains differ from one another, once R-hat has said that they do. Draws are shaped (chain, draw)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.convergence._checks import finite
from simlib.diagnostics import rank_normalise

_CLEAR = 5  # how many times larger than the rest an effect must be to be named


@checks.public
def rank_counts(draws: ArrayLike, bins: int = 20) -> np.ndarray:
    """The rank plot, shaped (chain, bins): how many of each chain's draws fall in each slice of the pooled ranks.

    Chains that agree have flat rows. Tied draws are spread evenly over the ranks that they share.

    >>> simlib.convergence.rank_counts([[1, 2], [3, 4]], 2).tolist()
    [[2.0, 0.0], [0.0, 2.0]]
    """
    x = np.atleast_2d(finite(draws))
    checks.at_least(1, bins=bins)
    pooled = np.sort(x, axis=None)
    edges = np.linspace(0, x.size, bins + 1)[1:]  # in ranks
    cuts = pooled[np.ceil(edges).astype(int) - 1]  # the value at each edge
    first, last = np.searchsorted(pooled, cuts, "left"), np.searchsorted(pooled, cuts, "right")
    share = (edges - first) / (last - first)  # of the draws equal to a cut, the share that lies below the edge
    below = [(x < cut).sum(axis=1) + part * (x == cut).sum(axis=1) for cut, part in zip(cuts, share, strict=True)]
    return np.diff(np.transpose(below), prepend=0)


@dataclass(frozen=True)
class Disagreement:
    """One `chain` differs most in "location" or "spread"; or all "drift" one way; or they "wander" with no pattern."""

    kind: Literal["location", "spread", "drift", "wander"]
    chain: int | None = None


def disagreement(draws: ArrayLike) -> Disagreement:
    """The plainest way in which the half-chains that R-hat compares differ. It describes them, and is not a test.

    >>> simlib.convergence.disagreement(rng.standard_normal((4, 500)) * [[1], [1], [4], [1]])
    Disagreement(kind='spread', chain=2)
    """
    x = np.atleast_2d(finite(draws))
    checks.at_least(2, draws=x.shape[1])
    half = x.shape[1] // 2
    scores = rank_normalise(x), rank_normalise(np.abs(x - np.median(x)))
    halves = [np.array([z[:, :half].mean(axis=1), z[:, -half:].mean(axis=1)]) for z in scores]
    in_spread = bool(halves[1].var() > halves[0].var())
    first, second = halves[in_spread]
    level, change = (first + second) / 2, (second - first) / 2
    if level.var() > _CLEAR * np.mean(change**2):
        return Disagreement("spread" if in_spread else "location", int(np.abs(level - np.median(level)).argmax()))
    return Disagreement("drift" if not in_spread and change.mean() ** 2 > _CLEAR * change.var() else "wander")
