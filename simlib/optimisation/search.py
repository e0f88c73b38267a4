"""What every optimiser shares: checked calls of the objective, and the record of its runs."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib import checks
from simlib.callables import vectorised
from simlib.errors import SimulationError
from simlib.estimate import Estimate
from simlib.integration.box import LARGEST, Array, Function, first_point, quietly


@dataclass(frozen=True, repr=False)
class Search:
    """Independent runs of an optimiser.

    `best` (runs, d) is the best point of each run, and `last` the point at which it ended. After `evaluations[t]`
    evaluations, run r had reached the value `history[t, r]` at best. `steps` holds what the first run did at each t.
    `diverged` marks the runs that were stopped on their way to infinity.
    """

    best: Array
    last: Array
    evaluations: Array
    history: Array
    steps: dict[str, Array]
    diverged: NDArray[np.bool_]

    @property
    def values(self) -> Array:
        """The best value of each run."""
        return self.history[-1]

    def success_rate(self, level: float, exact: float = math.nan) -> Estimate:
        """The share of runs that got down to `level`, with its binomial error (by Agresti and Coull, so never 0)."""
        return share_of_runs(self.values <= level, exact)

    def evaluations_to(self, level: float) -> Array:
        """The evaluations that each run needed to get down to `level`; inf if it never did."""
        reached = self.history <= level
        return np.where(reached[-1], self.evaluations[reached.argmax(axis=0)], np.inf)

    def __repr__(self) -> str:
        lowest = self.values.argmin()
        return (
            f"Search(runs: {len(self.values)}; evaluations in each: {self.evaluations[-1]:g}; "
            f"lowest value {self.values[lowest]:.6g} at {checks.shown(self.best[lowest])})"
        )


def share_of_runs(succeeded: NDArray[np.bool_], exact: float = math.nan) -> Estimate:
    """The share that succeeded, with Agresti and Coull's error."""
    runs = len(succeeded)
    p = (succeeded.sum() + 2) / (runs + 4)
    return Estimate(float(succeeded.mean()), math.sqrt(p * (1 - p) / (runs + 4)), exact)


class Record:
    """Keeps each run's best point apart from its current one, and the first run's steps."""

    def __init__(self, runs: int, d: int) -> None:
        self.best = np.zeros((runs, d))
        self.value = np.full(runs, np.inf)
        self.history: list[Array] = []
        self.costs: list[float] = []
        self.steps: dict[str, list[ArrayLike]] = defaultdict(list)

    def add(self, x: Array, value: Array, cost: float, **steps: NDArray) -> None:
        """Each run is at x, with this value, for `cost` more evaluations. The first axis of `steps` is the run."""
        np.copyto(self.best, x, where=(value < self.value)[:, None])
        self.value = np.minimum(self.value, value)
        self.history.append(self.value)
        self.costs.append(cost)
        for name, values in (steps | {"point": x, "value": value, "best": self.best}).items():
            self.steps[name].append(values[0].tolist())

    def search(self, last: Array, diverged: NDArray[np.bool_] | None = None) -> Search:
        steps = {name: np.array(values) for name, values in self.steps.items()}
        diverged = np.zeros(len(last), dtype=bool) if diverged is None else diverged
        return Search(self.best, last, np.cumsum(self.costs), np.array(self.history), steps, diverged)


def bounds(lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array]:
    """The lowest and highest corners of the box to search, in whichever order they were given."""
    a, b = np.broadcast_arrays(np.atleast_1d(np.asarray(lower, float)), np.atleast_1d(np.asarray(upper, float)))
    if not (np.all(np.abs([a, b]) < 1e100) and np.all(a != b)):
        raise SimulationError("search_box_unusable", "The box to search needs finite bounds that differ on each axis.")
    return np.minimum(a, b), np.maximum(a, b)


def comparable(y: Array, x: Sequence[Array] | Array) -> Array:
    """The values y, or an error that names a point without a usable one. x has an array for each coordinate."""
    usable = np.abs(y) < LARGEST
    if np.count_nonzero(usable) == y.size:
        return y
    raise SimulationError(
        "objective_undefined", "The objective is undefined or infinite at {point}.", point=first_point(x, ~usable)
    )


def as_objective(h: Function) -> Function:
    """A caller's function on arrays, whose values are all `comparable`."""
    values = quietly(h)
    return vectorised(lambda *x: comparable(values(*x), x))
