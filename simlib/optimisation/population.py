"""Searches that try many points at a time: at random, and as a swarm."""

import numpy as np
from numpy.typing import ArrayLike

from simlib.integration.box import Function
from simlib.optimisation.search import Record, Search, bounds, evaluate, require_at_least
from simlib.progress import watched

_POINTS_AT_ONCE = 8000


def random_search(
    h: Function, lower: ArrayLike, upper: ArrayLike, n: int, *, runs: int = 1, rng: np.random.Generator
) -> Search:
    """Minimise h by keeping the best of n uniform points of a box.

    If a share F of the box has h ≤ t, the minimum found is at most t with probability 1 − (1 − F)ⁿ.
    `steps` has each "point" and its "value", and the "best" point so far.

    >>> search = simlib.optimisation.random_search(lambda x, y: x**2 + y**2, [-1, -1], [1, 1], 1000, rng=rng)
    >>> bool(search.values[0] < 0.02)
    True
    """
    require_at_least(1, n=n, runs=runs)
    a, b = bounds(lower, upper)
    history, best, last = np.empty((n, runs)), np.empty((runs, len(a))), np.empty((runs, len(a)))
    together = _POINTS_AT_ONCE // n + 1
    for first in watched(range(0, runs, together)):
        some = np.arange(first, min(first + together, runs))
        x = (np.tile(a, n) + np.tile(b - a, n) * rng.random((len(some), n * len(a)))).reshape(len(some), n, -1)
        y = evaluate(h, x.reshape(-1, len(a))).reshape(-1, n)
        history[:, some] = np.minimum.accumulate(y, axis=1).T
        best[some], last[some] = x[some - first, y.argmin(axis=1)], x[:, -1]
        if first == 0:
            leader = np.maximum.accumulate(np.arange(n) * (y[0] == history[:, 0]))
            steps = {"point": x[0], "value": y[0], "best": x[0, leader]}
    return Search(best, last, np.arange(1.0, n + 1), history, steps, np.zeros(runs, dtype=bool))


def swarm(
    h: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    n: int,
    *,
    particles: int = 20,
    inertia: float = 0.7,
    c1: float = 1.5,
    c2: float = 1.5,
    runs: int = 1,
    rng: np.random.Generator,
) -> Search:
    """Minimise h in a box with n evaluations of a particle swarm (Kennedy and Eberhart 1995; Shi and Eberhart 1998).

    A particle keeps `inertia` times its velocity, and is pulled by c1 toward its own best point p and by c2 toward the
    swarm's, g. A wall stops it. `steps` has the "positions", "velocities" and "own_bests" of the particles.

    >>> search = simlib.optimisation.swarm(lambda x, y: (x - 1) ** 2 + (y - 2) ** 2, [-5, -5], [5, 5], 2000, rng=rng)
    >>> search.best[0].round(2)
    array([1., 2.])
    """
    require_at_least(1, particles=particles, runs=runs)
    require_at_least(particles, n=n)
    require_at_least(0, inertia=inertia, c1=c1, c2=c2)
    a, b = bounds(lower, upper)
    shape, each = (runs, particles, len(a)), np.arange(runs)
    a, b = np.full(shape, a), np.full(shape, b)
    x = a + (b - a) * rng.random(shape)
    v = (a + (b - a) * rng.random(shape) - x) / 2
    p, hp = x, np.full((runs, particles), np.inf)
    record = Record(runs, shape[-1])
    for _ in watched(range(n // particles)):
        hx = evaluate(h, x)
        p, hp = np.where((hx < hp)[..., None], x, p), np.minimum(hx, hp)
        g = p[each, hp.argmin(axis=1)]
        record.add(g, hp.min(axis=1), particles, positions=x, velocities=v, own_bests=p)
        r1, r2 = rng.random((2, *shape))
        v = inertia * v + c1 * r1 * (p - x) + c2 * r2 * (g[:, None] - x)
        free = x + v
        x = np.minimum(np.maximum(free, a), b)
        v = np.where(x == free, v, 0)
    return record.search(g)
