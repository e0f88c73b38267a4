"""Hamiltonian Monte Carlo with a fixed path length. The point is a particle in the potential −ln f."""

import itertools
import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.mcmc._loop import (
    Gradient,
    LogDensity,
    Point,
    at_start,
    metropolis_chain,
    positive,
    rows,
    slope_at_start,
    starting_point,
    table,
    uniforms,
)
from simlib.mcmc.chain import Chain
from simlib.progress import watched
from simlib.target import on_floats

DIVERGENT = 1000.0  # an error in the energy this large means that the leapfrog has left the true path
RECORDED_PATHS = 300


def leapfrog(
    grad: Callable[..., Point], x: Point, p: Point, g: Point, epsilon: float, leaps: int
) -> tuple[list[Point], Point, Point]:
    """Follow Hamilton's equations from position x, momentum p and gradient g: the positions, and the last p and g."""
    path: list[Point] = []
    move = _mover(len(x))
    kick = epsilon / 2  # half a step of momentum first; after that, two halves in a row make a whole
    for _ in range(leaps):
        p = move(p, kick, g)
        x = move(x, epsilon, p)
        g, kick = grad(*x), epsilon
        path.append(x)
        if not math.isfinite(g[0]):  # the path is lost, and will be rejected
            break
    return path, move(p, epsilon / 2, g), g


@lru_cache(maxsize=8)
def _mover(d: int) -> Callable[[Point, float, Point], Point]:
    """The function x + t·v on points of d coordinates. Written out for one or two, it is quicker."""
    if d == 1:
        return lambda x, t, v: (x[0] + t * v[0],)
    if d == 2:
        return lambda x, t, v: (x[0] + t * v[0], x[1] + t * v[1])
    return lambda x, t, v: [x[i] + t * v[i] for i in range(d)]


def energy(log_fx: float, p: Point) -> float:
    """H(x, p) = −ln f(x) + |p|²/2."""
    speed = math.hypot(*p)
    return speed * speed / 2 - log_fx


def padded(paths: list[list[Point]]) -> np.ndarray:
    """Paths of any lengths as one array, (path, point, coordinate), with nan after each one's end."""
    lengths = np.array([*map(len, paths)])
    array = np.full((len(paths), lengths.max(), len(paths[0][0])), np.nan)
    values = np.fromiter(itertools.chain.from_iterable(itertools.chain.from_iterable(paths)), float)
    array[np.arange(array.shape[1]) < lengths[:, None]] = values.reshape(-1, array.shape[2])
    return array


@np.errstate(all="ignore")
def hmc(
    log_density: LogDensity,
    gradient: Gradient,
    start: ArrayLike,
    n: int,
    *,
    epsilon: float,
    leaps: int,
    rng: np.random.Generator,
) -> Chain:
    """Hamiltonian Monte Carlo: draw a momentum, take `leaps` leapfrog steps of size ε, and accept with min(1, e^−ΔH).

    Besides "proposal", "log_ratio" and "u", the chain's `steps` hold "momentum", "energy_error" (ΔH), "divergent"
    (ΔH over 1000, or undefined), "leaps" and, for the first steps, "path".

    >>> chain = simlib.mcmc.hmc(lambda x: -x @ x / 2, lambda x: -x, [0.0, 0.0], 500, epsilon=0.2, leaps=8, rng=rng)
    >>> chain.acceptance > 0.98, chain.steps["path"].shape[1:]
    (True, (9, 2))
    """
    log_f, grad = on_floats(log_density), on_floats(gradient)
    x: Point = starting_point(start, n)
    log_fx, g = at_start(log_density, x), slope_at_start(gradient, x)
    positive("epsilon", epsilon)
    if leaps < 1:
        raise SimulationError("no_leaps", "A path needs at least one leapfrog step.")
    momenta, u = rng.standard_normal((n, len(x))), uniforms(n, rng)
    proposals, log_ratios, paths = list[float](), [], list[list[Point]]()

    for p, log_u in watched(zip(rows(momenta), rows(np.log(u)), strict=True), n):
        path, p_end, g_end = leapfrog(grad, x, p, g, epsilon, leaps)
        y = path[-1]
        log_fy = log_f(*y)
        log_ratio = energy(log_fx, p) - energy(log_fy, p_end)  # −ΔH: the true path would keep H, and always be accepted
        if len(paths) < RECORDED_PATHS:
            paths.append([x, *path])
        if log_u < log_ratio:
            x, log_fx, g = y, log_fy, g_end
        proposals += y
        log_ratios.append(log_ratio)

    chain = metropolis_chain(start, table(proposals, n), log_ratios, u, n * (leaps + 1) + 2, momentum=momenta)
    error = -chain.steps["log_ratio"]
    chain.steps.update(energy_error=error, divergent=error > DIVERGENT, leaps=np.full(n, leaps), path=padded(paths))
    return chain
