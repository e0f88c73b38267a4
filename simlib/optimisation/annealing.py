"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) and its cooling schedules."""

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.integration.box import Array, Function
from simlib.optimisation.search import Record, Search, bounds, evaluate, require_at_least
from simlib.progress import watched


def cooling(schedule: str, steps: int, *, hot: float, cold: float = 0.01) -> Array:
    """The temperature at each step, starting at `hot`.

    "geometric" and "linear" end at `cold`; "logarithmic" is hot·ln 2/ln(k + 2), slow enough for the theory and too
    slow for practice; "quench" is geometric, but reaches `cold` within the first fiftieth of the steps.

    >>> simlib.optimisation.cooling("geometric", 3, hot=100, cold=1)
    array([100.,  10.,   1.])
    """
    require_at_least(1, steps=steps)
    if not (0 < cold <= hot < np.inf):
        raise SimulationError(
            "cooling_must_fall", "Cooling needs 0 < cold ≤ hot, and they are {cold} and {hot}.", cold=cold, hot=hot
        )
    done = np.linspace(0, 1, steps)
    schedules = {
        "geometric": hot * (cold / hot) ** done,
        "linear": hot + (cold - hot) * done,
        "logarithmic": hot * np.log(2) / np.log(np.arange(steps) + 2),
        "quench": hot * (cold / hot) ** np.minimum(50 * done, 1),
    }
    if schedule not in schedules:
        raise SimulationError(
            "unknown_cooling", "The schedules are {known}, not {name}.", known=", ".join(schedules), name=schedule
        )
    return schedules[schedule]


def anneal(
    h: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    temperatures: ArrayLike,
    *,
    scale: float,
    neighbours: int = 1,
    start: ArrayLike | None = None,
    swapped: bool = False,
    runs: int = 1,
    rng: np.random.Generator,
) -> Search:
    """Minimise h in a box by simulated annealing, with one step at each of the `temperatures`.

    The candidate is the best of some `neighbours`, normal steps of size `scale` that bounce off the walls. A better
    one is always accepted; a worse one with probability exp(−Δh/T). Without `start`, each run starts anywhere.
    `steps` has the "point" and "value", the "best" point, and the "candidate", "rise", "u" and "accepted"; row 0 is
    the start. `swapped` shows a common mistake: it is then the better move that has to pass the test.

    >>> temperatures = simlib.optimisation.cooling("geometric", 2000, hot=10)
    >>> search = simlib.optimisation.anneal(lambda x: (x**2 - 4) ** 2 + x, -3, 3, temperatures, scale=0.5, rng=rng)
    >>> search.best[0].round(1)
    array([-2.])
    """
    a, b = bounds(lower, upper)
    temperatures = np.atleast_1d(np.asarray(temperatures, dtype=float))
    require_at_least(1, neighbours=neighbours, runs=runs, steps=len(temperatures))
    require_at_least(0, scale=scale, T=float(temperatures.min()))
    d, firsts = len(a), neighbours * np.arange(runs)
    x = a + (b - a) * rng.random((runs, d)) if start is None else np.full((runs, d), np.clip(start, a, b))
    hx, walls = evaluate(h, x), [np.tile(corner, (runs * neighbours, 1)) for corner in (a, b)]
    record = Record(runs, d)
    record.add(x, hx, 1, candidate=x, rise=np.zeros(runs), u=np.ones(runs), accepted=np.ones(runs, dtype=bool))
    for temperature in watched(temperatures.tolist()):
        y = _bounced(x.repeat(neighbours, axis=0) + scale * rng.standard_normal((runs * neighbours, d)), *walls)
        hy = evaluate(h, y)
        if neighbours > 1:
            pick = firsts + hy.reshape(runs, neighbours).argmin(axis=1)
            y, hy = y[pick], hy[pick]
        rise, u = hy - hx, 1 - rng.random(runs)
        accepted = (-rise if swapped else rise) <= -temperature * np.log(u)  # u ≤ exp(−Δh/T)
        x, hx = np.where(accepted[:, None], y, x), np.where(accepted, hy, hx)
        record.add(x, hx, neighbours, candidate=y, rise=rise, u=u, accepted=accepted)
    return record.search(x)


def _bounced(x: Array, a: Array, b: Array) -> Array:
    """The points x, reflected in the walls a and b until they are between them."""
    if np.count_nonzero((x < a) | (x > b)):
        width = b - a
        return b - np.abs((x - a) % (2 * width) - width)
    return x


def boltzmann_search(
    h: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    n: int,
    *,
    temperature: float,
    scale: float,
    runs: int = 1,
    rng: np.random.Generator,
) -> Search:
    """Minimise h by keeping the best of n points from the density ∝ exp(−h/T), which piles up where h is low.

    The points come from a Metropolis chain, which is annealing that never cools. Rejected proposals count in n.
    """
    require_at_least(2, n=n)
    return anneal(h, lower, upper, np.full(n - 1, temperature), scale=scale, runs=runs, rng=rng)
