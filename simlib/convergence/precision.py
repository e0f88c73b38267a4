"""How many draws a given precision takes."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from simlib.convergence._checks import at_least, finite, normal_quantile
from simlib.errors import SimulationError


class Draw(Protocol):
    def __call__(self, n: int, /, *, rng: np.random.Generator) -> np.ndarray: ...


@dataclass(frozen=True)
class Rounds:
    """All the `draws`, and an entry for each round, of which the pilot is the first.

    `goals` holds the half-width wanted and `needed` the size ⌈(z·S/goal)²⌉, which is inf for a goal of 0.
    `reached` is false if the limit stopped the drawing.
    """

    draws: np.ndarray
    sizes: np.ndarray
    means: np.ndarray
    deviations: np.ndarray
    half_widths: np.ndarray
    goals: np.ndarray
    needed: np.ndarray
    reached: bool


def to_precision(
    draw: Draw,
    epsilon: float,
    *,
    relative: bool = False,
    pilot: int = 100,
    limit: int = 1_000_000,
    confidence: float = 0.95,
    rng: np.random.Generator,
) -> Rounds:
    """Draw until the half-width z·S/√n is under ε, or under ε·|mean| if `relative`, or until there are `limit` draws.

    `draw(n, rng=rng)` gives n independent draws.

    >>> rounds = simlib.convergence.to_precision(simlib.convergence.law("normal").draw, 0.02, rng=rng)
    >>> rounds.reached, rounds.draws.size > 9000
    (True, True)
    """
    _check(epsilon, pilot, limit)
    z = normal_quantile(confidence)
    x, n, rounds = np.empty(0), pilot, []
    while n > x.size:
        x = np.concatenate([x, finite(draw(n - x.size, rng=rng))], axis=None)
        mean = float(x.sum()) / n
        S = math.sqrt(np.dot(gaps := x - mean, gaps) / (n - 1))
        half_width = z * S / math.sqrt(n)
        goal = epsilon * abs(mean) if relative else epsilon
        needed = math.ceil((z * S / goal) ** 2) if goal > 1e-100 * S else math.inf
        rounds.append((n, mean, S, half_width, goal, needed))
        if half_width >= goal:  # not there yet: S was only an estimate, so ask again after drawing more
            n = int(min(max(needed, n + 1) if math.isfinite(needed) else 2 * n, limit))
    sizes, means, deviations, half_widths, goals, wanted = np.array(rounds, dtype=float).T
    return Rounds(x, sizes.astype(int), means, deviations, half_widths, goals, wanted, half_width < goal)


def _check(epsilon: float, pilot: int, limit: int) -> None:
    at_least(2, pilot=pilot)
    if not 0 < epsilon < math.inf:
        raise SimulationError("precision_not_positive", "The precision ε must be positive.")
    if pilot > limit:
        raise SimulationError(
            "pilot_over_limit", "A pilot of {pilot} is over the limit of {limit} draws.", pilot=pilot, limit=limit
        )
