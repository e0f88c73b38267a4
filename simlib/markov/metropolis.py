"""Metropolis-Hastings on a finite set, where the whole transition matrix can be written down."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.markov.finite import check_run, cumulative_rows, transition_matrix
from simlib.mcmc import Chain
from simlib.progress import watched


@dataclass(frozen=True)
class MetropolisMatrices:
    """The chance of accepting a proposal from i to j (0 if it is never made), and the chance of stepping there."""

    acceptance: np.ndarray
    transition: np.ndarray

    def __repr__(self) -> str:
        return f"MetropolisMatrices(transition=\n{np.array2string(self.transition, precision=4, threshold=64)})"


def metropolis_steps(
    ratio_of: Callable, b: Any, Q: Any, i: int, picks: Iterable, uniforms: Iterable
) -> Iterator[tuple]:
    """Metropolis-Hastings from state i. Yields each state, with what was proposed and decided."""
    cumulative = cumulative_rows(Q)
    for pick, u in zip(picks, uniforms):
        j = bisect_right(cumulative[i], pick)  # propose j with probability Q[i][j]
        ratio = ratio_of(b, Q, i, j)
        accepted = u < ratio  # with probability min(1, ratio)
        if accepted:
            i = j
        yield i, j, ratio, accepted  # a rejection counts i again


def hastings_ratio(b: Any, Q: Any, i: int, j: int) -> float:
    """The flow proposed from j to i, over that from i to j. The sum of the weights b cancels."""
    return b[j] / b[i] * (Q[j][i] / Q[i][j])


def uncorrected_ratio(b: Any, Q: Any, i: int, j: int) -> float:
    return b[j] / b[i]  # MISTAKE, unless Q is symmetric: Q[j][i] / Q[i][j] is left out


_STEP = np.dtype([("state", int), ("proposal", int), ("ratio", float), ("accepted", bool)])


@checks.public
def discrete_metropolis(
    b: ArrayLike, Q: ArrayLike, start: int, n: int, *, corrected: bool = True, rng: np.random.Generator
) -> Chain:
    """Sample states in proportion to the weights b, proposing from the matrix Q. The sum of b is never used.

    `corrected=False` leaves Q out of the ratio, which is wrong unless Q is symmetric. `steps` holds each "proposal",
    "ratio" and "u".

    >>> chain = simlib.markov.discrete_metropolis([1, 3], [[0, 1], [1, 0]], 0, 20_000, rng=rng)
    >>> round(float(chain.draws.mean()), 2)
    0.75
    """
    weights, proposal = _checked(b, Q)
    check_run(start, len(weights), n)
    if weights[start] == 0:
        raise SimulationError("start_without_weight", "The start has weight 0. Start in a state with positive weight.")
    ratio_of = hastings_ratio if corrected else uncorrected_ratio
    picks, uniforms = rng.random((2, n))
    steps = metropolis_steps(ratio_of, weights.tolist(), proposal.tolist(), start, picks.tolist(), uniforms.tolist())
    record = np.fromiter(watched(steps, n), _STEP, n)
    return Chain(
        draws=record["state"][:, None].copy(),
        start=np.array([start]),
        accepted=record["accepted"].copy(),
        evaluations=n + 1,
        steps={"proposal": record["proposal"][:, None], "ratio": record["ratio"], "u": uniforms},
    )


def metropolis_matrices(b: ArrayLike, Q: ArrayLike, *, corrected: bool = True) -> MetropolisMatrices:
    """The acceptance and transition matrices of Metropolis-Hastings with weights b and proposal matrix Q.

    >>> simlib.markov.metropolis_matrices([1, 4], [[0, 1], [1, 0]]).transition.tolist()
    [[0.0, 1.0], [0.25, 0.75]]
    """
    b, Q = _checked(b, Q)
    ratio_of = hastings_ratio if corrected else uncorrected_ratio
    A = np.zeros_like(Q)
    with np.errstate(all="ignore"):
        for i, j in np.argwhere(Q > 0):
            A[i, j] = np.minimum(ratio_of(b, Q, i, j), 1) if b[i] > 0 else 1
    A[np.isnan(A)] = 0  # ∞ times 0: there is no way back
    P = Q * A + np.diag((Q * (1 - A)).sum(axis=1))  # a rejected proposal stays where it was
    return MetropolisMatrices(A, P)


def _checked(b: ArrayLike, Q: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    b = np.asarray(b, dtype=float)
    Q = transition_matrix(Q)
    if b.shape != (len(Q),):
        raise SimulationError(
            "state_weights_count",
            "There are {weights} weights and {states} states: give one weight for each row of Q.",
            weights=b.size,
            states=len(Q),
        )
    if not (np.all(np.isfinite(b) & (b >= 0)) and b.any()):
        raise SimulationError("state_weights_invalid", "Weights must be finite, not negative, and not all zero.")
    return b, Q
