"""The loop that every rejection sampler shares: try, in batches, until n proposals are accepted."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simlib import checks
from simlib.errors import SimulationError
from simlib.progress import watched

Batch = dict[str, np.ndarray]
OnArrays = Callable[[np.ndarray], np.ndarray]

RECORDED = 5000
_LARGEST_BATCH = 65_536


@dataclass(frozen=True, repr=False)
class Sample:
    """The `draws`, the `tries` that each took, and the number of tries that needed `evaluations` of the density.

    `uncovered` counts the tries at which the density stood above the envelope: unless it is 0, the draws are wrong.
    `steps` records the first 5000 tries: the proposal "x", the uniform "u", "accepted", and what the method adds.
    """

    draws: np.ndarray
    tries: np.ndarray
    evaluations: int
    uncovered: int
    steps: Batch

    @property
    def acceptance(self) -> float:
        """The share of the tries that were accepted."""
        return self.draws.size / int(self.tries.sum())

    def __repr__(self) -> str:
        counts = f"evaluations={self.evaluations}, uncovered={self.uncovered}"
        return f"{type(self).__name__}({self.draws.size} draws, acceptance={self.acceptance:.4g}, {counts})"


def until_accepted(attempt: Callable[[int], Batch], n: int) -> Sample:
    """Calls `attempt(m)`, which makes up to m tries, until n are accepted. Tries after the n-th draw don't count.

    It gives up as soon as it is plain that 20 million tries, and ten more a draw, won't be enough.
    """
    checks.at_least(1, n=n)
    most = 20_000_000 + 10 * int(n)
    draws = np.empty(n)
    tries = np.empty(n, dtype=np.int32)
    kept = tried = spent = evaluations = uncovered = 0
    first: list[Batch] = []
    for goal in watched([n * part // 50 for part in range(1, 51)]):
        while kept < goal:
            if tried > most or (kept + 5 * math.sqrt(kept) + 15) * most < n * tried:
                raise SimulationError(
                    "rejection_hopeless",
                    "Only {kept} of {tried} proposals were accepted: {n} draws would take over {most} tries.",
                    kept=kept,
                    tried=tried,
                    n=n,
                    most=most,
                )
            batch = attempt(min(int(1.1 * (n - kept) * (tried + 1) / (kept + 1)) + 16, _LARGEST_BATCH))
            hits = np.flatnonzero(batch["accepted"])[: n - kept]
            used = int(hits[-1]) + 1 if kept + hits.size == n else batch["x"].size
            if hits.size:
                draws[kept : kept + hits.size] = batch["x"].take(hits, mode="clip")
                tries[kept] = tried + hits[0] + 1 - spent
                tries[kept + 1 : kept + hits.size] = hits[1:] - hits[:-1]
                spent = tried + int(hits[-1]) + 1
            evaluations += int(np.count_nonzero(batch["evaluated"][:used])) if "evaluated" in batch else used
            uncovered += int(np.count_nonzero(batch["uncovered"][:used])) if "uncovered" in batch else 0
            if tried < RECORDED:
                first.append({name: column[: min(used, RECORDED - tried)] for name, column in batch.items()})
            kept += hits.size
            tried += used
    steps = {name: np.concatenate([batch[name] for batch in first]) for name in first[0]}
    return Sample(draws, tries, evaluations, uncovered, steps)
