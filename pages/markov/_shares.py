"""The share of time that a walk spends in each state."""

from functools import lru_cache

import numpy as np

from simlib import Estimate, markov
from simlib.mcmc import Chain


@lru_cache(maxsize=32)
def _structure(rows: tuple[tuple[float, ...], ...]) -> markov.Structure:
    return markov.structure(rows)


def structure_of(P: np.ndarray) -> markov.Structure:
    return _structure(tuple(map(tuple, P.tolist())))


def long_run_law(P: np.ndarray, run: Chain) -> np.ndarray:
    """What this walk's shares tend to. With several closed classes, that depends on where it has ended up."""
    return structure_of(P).limit[run.draws[-1, 0]]


def state_shares(P: np.ndarray, run: Chain) -> dict[str, Estimate]:
    """The errors come from the matrix, so they hold even for states that the walk has yet to find."""
    k, n, law = len(P), len(run.draws), long_run_law(P, run)
    shares = np.bincount(run.draws[:, 0], minlength=k) / n
    errors = [markov.average_error(P, run.start[0], n, indicator) for indicator in np.eye(k)]
    return {f"share_{i + 1}": Estimate(shares[i], errors[i], law[i]) for i in range(k)}


def running_shares(run: Chain, k: int, steps: int | None = None) -> np.ndarray:
    visits = (run.draws[:steps, 0] == np.arange(k)[:, None]).cumsum(axis=1)
    return (visits / np.arange(1, visits.shape[1] + 1)).T


def state_table(run: Chain) -> dict[str, np.ndarray]:
    return {"step": np.arange(1, len(run.draws) + 1), "state": run.draws[:, 0] + 1}
