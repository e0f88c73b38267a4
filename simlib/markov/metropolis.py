"""Metropolis-Hastings on a finite set, where the whole transition matrix can be written down."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.markov.finite import check_run, cumulative_rows, transition_matrix
from simlib.mcmc import Chain
from simlib.progress import watched


@dataclass(frozen=True)
class MetropolisMatrices:
    """The chance of accepting a proposal from i to j (0 if it is never made), and the chance of stepping there."""

    acceptance: np.ndarray
    transition: np.ndarray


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
    w, q, cumulative = weights.tolist(), proposal.tolist(), cumulative_rows(proposal)
    picks, uniforms = rng.random((2, n))
    i = start
    record: list[float] = []
    for pick, u in watched(zip(picks.tolist(), uniforms.tolist(), strict=True), n):
        j = bisect_right(cumulative[i], pick)  # propose j with probability Q[i, j]
        ratio = w[j] / w[i] * (q[j][i] / q[i][j] if corrected else 1)
        if u < ratio:
            i = j
        record += i, j, ratio
    states, proposals, ratios = np.fromiter(record, float, 3 * n).reshape(n, 3).T
    return Chain(
        draws=states.astype(int)[:, None],
        start=np.array([start]),
        accepted=uniforms < ratios,
        evaluations=n + 1,
        steps={"proposal": proposals.astype(int)[:, None], "ratio": ratios, "u": uniforms},
    )


def metropolis_matrices(b: ArrayLike, Q: ArrayLike, *, corrected: bool = True) -> MetropolisMatrices:
    """The acceptance and transition matrices of Metropolis-Hastings with weights b and proposal matrix Q.

    >>> simlib.markov.metropolis_matrices([1, 4], [[0, 1], [1, 0]]).transition.tolist()
    [[0.0, 1.0], [0.25, 0.75]]
    """
    b, Q = _checked(b, Q)
    forward = b[:, None] * (Q if corrected else np.ones_like(Q))
    A = np.divide(forward.T, forward, out=np.ones_like(Q), where=forward > forward.T) * (Q > 0)
    P = Q * A + np.diag((Q * (1 - A)).sum(axis=1))  # a rejected proposal stays where it was
    return MetropolisMatrices(A, P)


def _checked(b: ArrayLike, Q: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    b, Q = np.asarray(b, dtype=float), transition_matrix(Q)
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
