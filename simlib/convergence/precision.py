"""How many draws a given precision takes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from simlib import checks
from simlib._brief import Brief
from simlib.convergence._checks import finite, normal_quantile
from simlib.distribution import Distribution, Sampler
from simlib.errors import SimulationError


def rounds_of_draws(
    draw: Sampler, epsilon: float, relative: bool, pilot: int, limit: int, z: float, rng: np.random.Generator
) -> Iterator[tuple]:
    """Draws a pilot, and then more until the mean is precise enough. Yields where it stands after each round."""
    x = draw(pilot, rng)
    while True:
        n = len(x)
        S = x.std(ddof=1)
        half_width = z * S / math.sqrt(n)
        goal = epsilon * abs(x.mean()) if relative else epsilon
        needed = math.ceil((z * S / goal) ** 2) if goal > 1e-100 * S else math.inf  # no size meets a goal of 0
        yield x, S, half_width, goal, needed
        if half_width < goal or n >= limit:
            return
        wanted = max(needed, n + 1) if needed < math.inf else 2 * n
        x = np.append(x, draw(min(wanted, limit) - n, rng))  # S was only an estimate, so check again


class Draw(Protocol):
    def __call__(self, n: int, /, *, rng: np.random.Generator) -> np.ndarray: ...


@dataclass(frozen=True, repr=False)
class Rounds(Brief):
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


@checks.public
def to_precision(
    draw: Draw | Distribution,
    epsilon: float,
    *,
    relative: bool = False,
    pilot: int = 100,
    limit: int = 1_000_000,
    confidence: float = 0.95,
    rng: np.random.Generator,
) -> Rounds:
    """Draw until the half-width z·S/√n is under ε, or under ε·|mean| if `relative`, or until there are `limit` draws.

    `draw(n, rng=rng)` gives n independent draws. A distribution will do in its place.

    >>> rounds = simlib.convergence.to_precision(simlib.convergence.law("normal").draw, 0.02, rng=rng)
    >>> rounds.reached, rounds.draws.size > 9000
    (True, True)
    """
    _check(epsilon, pilot, limit)
    z = normal_quantile(confidence)
    sampler = draw if callable(draw) else Distribution.of(draw).draw

    def checked(n: int, rng: np.random.Generator) -> np.ndarray:
        return finite(sampler(n, rng=rng)).ravel()

    rounds = []
    for x, *standing in rounds_of_draws(checked, epsilon, relative, pilot, limit, z, rng):
        rounds.append((x.size, x.mean(), *standing))
    sizes, means, deviations, half_widths, goals, needed = np.array(rounds, dtype=float).T
    return Rounds(
        x, sizes.astype(int), means, deviations, half_widths, goals, needed, bool(half_widths[-1] < goals[-1])
    )


def _check(epsilon: float, pilot: int, limit: int) -> None:
    checks.at_least(2, pilot=pilot)
    checks.positive(epsilon=epsilon)
    if pilot > limit:
        raise SimulationError(
            "pilot_over_limit", "A pilot of {pilot} is over the limit of {limit} draws.", pilot=pilot, limit=limit
        )
