"""Gradient descent, plain and perturbed (Jin, Ge, Netrapalli, Kakade and Jordan 2017)."""

import numpy as np
from numpy.typing import ArrayLike

from simlib.integration.box import Array, Function, call
from simlib.optimisation.search import Record, Search, evaluate, require_at_least
from simlib.progress import watched

RUNAWAY = 1e12


def descend(
    h: Function,
    gradient: Function,
    start: ArrayLike,
    n: int,
    *,
    step: float,
    radius: float = 0.0,
    threshold: float = 1e-3,
    wait: int = 20,
    runs: int = 1,
    rng: np.random.Generator,
) -> Search:
    """Minimise h by n steps of x ← x − step·∇h(x); with a `radius`, jump within that ball wherever the ground is flat.

    Flat means ‖∇h‖ ≤ `threshold`, and jumps are more than `wait` steps apart. `gradient` takes arrays, one per
    coordinate, and gives one per coordinate. `start` is a point, or one for each run. A step costs one evaluation of h
    with its gradient. A run that flies off, or leaves the domain of h, stays where it last was and is marked.
    `steps` has the "point", "value" and "best" point, the "slope" ‖∇h‖ there, and the "jump" that was made from it.

    >>> h, gradient = lambda x, y: x**2 - y**2 + y**4 / 2, lambda x, y: (2 * x, 2 * y**3 - 2 * y)
    >>> [round(float(simlib.optimisation.descend(h, gradient, [1, 0], 200, step=0.1, radius=r, rng=rng).values[0]), 4)
    ...  for r in (0, 0.1)]
    [0.0, -0.5]
    """
    require_at_least(1, n=n, runs=runs)
    require_at_least(0, step=step, radius=radius, threshold=threshold, wait=wait)
    start = np.atleast_1d(np.asarray(start, dtype=float))
    x = np.full((runs, start.shape[-1]), start)
    hx = evaluate(h, x)
    last_jump, diverged = np.full(runs, -np.inf), np.zeros(runs, dtype=bool)
    record = Record(*x.shape)
    for t in watched(range(n)):
        with np.errstate(all="ignore"):
            g = np.stack(np.broadcast_arrays(*gradient(*x.T), hx)[:-1], axis=1)
            slope = np.linalg.norm(g, axis=1)
            flat = (slope <= threshold) & (t - last_jump > wait) & (radius > 0)
            jump = flat[:, None] * radius * _in_ball(*x.shape, rng) if flat.any() else np.zeros_like(x)
            y = np.where(flat[:, None], x + jump, x - step * g)
        record.add(x, hx, 1, slope=slope, jump=jump)
        last_jump[flat] = t
        if t < n - 1:
            hy = call(h, y)
            diverged |= ~((np.abs(y).max(axis=1) < RUNAWAY) & (np.abs(hy) < 1e140))
            x, hx = np.where(diverged[:, None], x, y), np.where(diverged, hx, hy)
    return record.search(x, diverged)


def _in_ball(runs: int, d: int, rng: np.random.Generator) -> Array:
    """Uniform points of the unit ball."""
    z = rng.standard_normal((runs, d))
    return z / np.linalg.norm(z, axis=1, keepdims=True) * rng.random((runs, 1)) ** (1 / d)
