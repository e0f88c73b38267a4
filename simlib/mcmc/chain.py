"""What every Markov chain sampler returns."""

import math
from dataclasses import dataclass, field

import numpy as np

from simlib.errors import SimulationError


@dataclass(frozen=True)
class Chain:
    """The path of one Markov chain, and what happened at each step.

    `draws[t]` is the state after step t, so `draws` is (n, d) and leaves out `start`. `accepted[t]` says whether that
    step took its proposal. `evaluations` counts the calls to the density and to its gradient. `steps` holds the
    sampler's own records, a row a step, such as "proposal", "log_ratio" and "u"; bulky ones cover the first steps only.
    """

    draws: np.ndarray
    start: np.ndarray
    accepted: np.ndarray
    evaluations: int = 0
    steps: dict[str, np.ndarray] = field(default_factory=dict)
    names: tuple[str, ...] = ()

    @property
    def acceptance(self) -> float:
        """The fraction of proposals that were accepted."""
        return float(self.accepted.mean()) if self.accepted.size else math.nan

    @property
    def previous(self) -> np.ndarray:
        """The state before each step, shaped like `draws`."""
        return np.concatenate([self.start[None], self.draws[:-1]])


class DivergenceError(SimulationError):
    """A chain blew up. `chain` holds the steps that it took before it did."""

    chain: Chain
