"""Chains on the states 0, …, k − 1, given by a transition matrix. Messages count rows from 1."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.mcmc import Chain
from simlib.progress import watched


@dataclass(frozen=True)
class Structure:
    """What a transition matrix implies in the long run.

    `classes` are the groups of states that reach each other. The chain never leaves those in `closed`, and each of
    these has an entry in `periods` and a row in `stationary`. Row i of `limit` is the expected long-run share of time
    in each state when starting from i.
    """

    classes: tuple[tuple[int, ...], ...]
    closed: tuple[tuple[int, ...], ...]
    periods: tuple[int, ...]
    stationary: np.ndarray
    limit: np.ndarray

    @property
    def irreducible(self) -> bool:
        return len(self.classes) == 1

    def __repr__(self) -> str:
        sizes = f"{len(self.limit)} states, {len(self.classes)} classes, {len(self.closed)} closed"
        stationary = np.array2string(self.stationary, precision=4, threshold=24)
        return f"Structure({sizes}, periods={self.periods}, stationary={stationary})"


def transition_matrix(rows: ArrayLike) -> np.ndarray:
    """The rows as an array, after checking that they are square and that each one is a probability law."""
    try:
        P = np.array(rows, dtype=float)
    except ValueError:
        P = np.empty(0)
    if P.ndim != 2 or P.shape[0] != P.shape[1] or not P.size:
        raise SimulationError("transition_not_square", "The matrix needs one row and one column for each state.")
    for i, row in enumerate(P.tolist(), start=1):
        if not all(0 <= p <= 1 + 1e-9 for p in row):
            raise SimulationError("transition_entry", "Row {row} has an entry that is not between 0 and 1.", row=i)
        if abs(sum(row) - 1) > 1e-6:
            raise SimulationError(
                "transition_row_sum", "Row {row} sums to {total}, not to 1.", row=i, total=round(sum(row), 7)
            )
    return P / P.sum(axis=1, keepdims=True)


def walk_steps(P: np.ndarray, x: int, uniforms: Iterable[float]) -> Iterator[int]:
    """The chain from state x: each step inverts the current state's row of P."""
    cumulative = cumulative_rows(P)
    for u in uniforms:
        x = bisect_right(cumulative[x], u)  # the first j with P[x, 0] + … + P[x, j] > u
        yield x


def cumulative_rows(P: ArrayLike) -> list[list[float]]:
    """Each row's running sums, ending exactly at 1 so that no uniform falls past them."""
    sums = np.cumsum(P, axis=1)
    return (sums / sums[:, -1:]).tolist()


def law_steps(P: np.ndarray, law: np.ndarray, n: int) -> Iterator[np.ndarray]:
    """The exact law after 1, 2, …, n steps."""
    for _ in range(n):
        law = law @ P  # Chapman-Kolmogorov
        yield law


@checks.public
def walk(P: ArrayLike, start: int, n: int, *, rng: np.random.Generator) -> Chain:
    """Take n steps of the chain with transition matrix P, each by inverting the current state's row.

    `steps["u"]` holds the uniforms.

    >>> simlib.markov.walk([[0, 1], [1, 0]], 0, 4, rng=rng).draws[:, 0].tolist()
    [1, 0, 1, 0]
    """
    P = transition_matrix(P)
    check_run(start, len(P), n)
    uniforms = rng.random(n)
    states = watched(walk_steps(P, start, uniforms.tolist()), n)
    return Chain(
        draws=np.fromiter(states, int, n)[:, None],
        start=np.array([start]),
        accepted=np.ones(n, dtype=bool),
        evaluations=0,
        steps={"u": uniforms},
    )


@checks.public
def laws(P: ArrayLike, start: int, n: int) -> np.ndarray:
    """The exact law after 0, 1, …, n steps from `start`: row t is that state's row of Pᵗ.

    >>> simlib.markov.laws([[0.5, 0.5], [1, 0]], 0, 2).tolist()
    [[1.0, 0.0], [0.5, 0.5], [0.75, 0.25]]
    """
    P = transition_matrix(P)
    check_run(start, len(P), n)
    first = np.eye(len(P))[start]
    return np.array([first, *watched(law_steps(P, first, n), n)])


def total_variation(p: ArrayLike, q: ArrayLike) -> np.ndarray:
    """The largest gap between the probabilities that two laws give to one event. Laws lie along the last axis."""
    return np.abs(np.subtract(p, q)).sum(axis=-1) / 2


def structure(P: ArrayLike) -> Structure:
    """The communicating classes of a chain, with the period and the stationary law of each closed one.

    >>> flip = simlib.markov.structure([[0, 1], [1, 0]])
    >>> flip.irreducible, flip.periods, flip.stationary.tolist()
    (True, (2,), [[0.5, 0.5]])
    """
    P = transition_matrix(P)
    k = len(P)
    reaches = (P > 0) | np.eye(k, dtype=bool)
    for via in range(k):
        reaches |= np.outer(reaches[:, via], reaches[via])
    classes = sorted({tuple(np.flatnonzero(row).tolist()) for row in reaches & reaches.T})
    closed = [states for states in classes if reaches[states[0]].sum() == len(states)]
    stationary = np.zeros((len(closed), k))
    for pi, states in zip(stationary, closed, strict=True):
        pi[list(states)] = _stationary(P[np.ix_(states, states)])
    periods = tuple(_period(P[np.ix_(states, states)]) for states in closed)
    return Structure(tuple(classes), tuple(closed), periods, stationary, _absorption(P, closed) @ stationary)


def flows(P: ArrayLike, pi: ArrayLike) -> np.ndarray:
    """The share of steps that go from i to j when the chain has law π. Detailed balance says that it is symmetric."""
    return np.asarray(pi, dtype=float)[:, None] * transition_matrix(P)


def reversed_chain(P: ArrayLike, pi: ArrayLike) -> np.ndarray:
    """The transition matrix of the stationary chain run backwards, πⱼPⱼᵢ/πᵢ. States with πᵢ = 0 keep their rows."""
    arrivals = flows(P, pi).T
    total = arrivals.sum(axis=1, keepdims=True)
    if not np.allclose(total[:, 0], pi, rtol=1e-6, atol=1e-12):
        raise SimulationError("law_not_stationary", "Only a stationary law, with πP = π, can reverse a chain.")
    return np.divide(arrivals, total, out=transition_matrix(P), where=total > 0)


@checks.public
def average_error(P: ArrayLike, start: int, n: int, values: ArrayLike) -> float:
    """The exact root-mean-square distance from the average of `values[state]` over n steps to its limit.

    It needs no draws, so it also holds for a chain that is periodic or has yet to visit some states. With several
    closed classes, each state's value is measured from the limit expected from that state.
    """
    P = transition_matrix(P)
    check_run(start, len(P), n)
    g = np.asarray(values, dtype=float) - structure_of(P).limit @ values
    # (E[1], E[S], E[S²]) of the running sum S, given the state, obey a linear recursion with this matrix.
    zero = np.zeros_like(P)
    recursion = np.block([[P, P * g, P * g**2], [zero, P, 2 * P * g], [zero, zero, P]])
    return math.sqrt(max(np.linalg.matrix_power(recursion, n)[start, 2 * len(P) :].sum(), 0)) / n


def structure_of(P: np.ndarray) -> Structure:
    """The same as `structure`, remembered for the latest matrices. Its arrays are shared, and must not be changed."""
    return _remembered_structure(tuple(map(tuple, P.tolist())))


_remembered_structure = lru_cache(maxsize=32)(structure)


def check_run(start: int, k: int, n: int) -> None:
    if start not in range(k):
        raise SimulationError("state_unknown", "The start must be one of the chain's {states} states.", states=k)
    checks.at_least(1, n=n)


def _stationary(P: np.ndarray) -> np.ndarray:
    """Grassmann, Taksar and Heyman's elimination: it never subtracts, so tiny probabilities stay accurate."""
    log_pi = np.zeros(len(P))
    leaving = np.ones(len(P))
    for m in range(len(P) - 1, 0, -1):
        leaving[m] = max(P[m, :m].sum(), math.ulp(0))
        P[:m, :m] += np.outer(P[:m, m], P[m, :m] / leaving[m])
    with np.errstate(divide="ignore"):
        for m in range(1, len(P)):
            log_pi[m] = np.logaddexp.reduce(log_pi[:m] + np.log(P[:m, m])) - math.log(leaving[m])
    pi = np.exp(log_pi - log_pi.max())
    return pi / pi.sum()


def _period(P: np.ndarray) -> int:
    depth = {0: 0}
    queue = [0]
    for i in queue:
        for j in np.flatnonzero(P[i]).tolist():
            if j not in depth:
                depth[j] = depth[i] + 1
                queue.append(j)
    return math.gcd(*(depth[i] + 1 - depth[j] for i, j in np.argwhere(P).tolist()))


def _absorption(P: np.ndarray, closed: list[tuple[int, ...]]) -> np.ndarray:
    """The chance of ending in each closed class from each state, found by routing around the transient states."""
    P = P.copy()
    recurrent = [i for states in closed for i in states]
    for m in sorted(set(range(len(P))) - set(recurrent)):
        P[m, m] = 0
        P[m] /= max(P[m].sum(), math.ulp(0))
        P += np.outer(P[:, m], P[m])
        P[:, m] = 0
    return np.column_stack([P[:, list(states)].sum(axis=1) for states in closed])
