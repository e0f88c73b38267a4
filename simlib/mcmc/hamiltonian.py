"""Hamiltonian Monte Carlo with a fixed path length. The point is a particle in the potential −ln f."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import as_gradient, as_log_density
from simlib.errors import SimulationError
from simlib.mcmc._loop import Dot, Gradient, LogDensity, from_a_sound_start, uniforms
from simlib.mcmc._points import Points, packed, setting_aside
from simlib.mcmc.chain import Chain
from simlib.progress import watched

DIVERGENT = 1000.0  # an error in the energy this large means that the leapfrog has left the true path
RECORDED_PATHS = 300


def hamiltonian(
    log_f: LogDensity,
    grad: Gradient,
    x: Any,
    epsilon: float,
    leaps: int,
    momenta: Iterable[Any],
    uniforms: Iterable[float],
    dot: Dot = np.dot,
) -> Iterator[tuple]:
    """Hamiltonian Monte Carlo from x, with energy H = |p|²/2 − ln f(x). Yields each draw, decision and path."""
    log_fx = log_f(x)
    g = grad(x)
    for p, u in zip(momenta, uniforms):
        path, p_end, g_end = leapfrog(grad, x, p, g, epsilon, leaps, dot)
        y = path[-1]
        log_fy = log_f(y)
        energy_before = dot(p, p) / 2 - log_fx
        energy_after = dot(p_end, p_end) / 2 - log_fy
        log_ratio = energy_before - energy_after  # the true path would keep H, and always be accepted
        accepted = math.log(u) < log_ratio
        if accepted:
            x, log_fx, g = y, log_fy, g_end
        yield x, y, log_ratio, accepted, path


def leapfrog(grad: Gradient, x: Any, p: Any, g: Any, epsilon: float, leaps: int, dot: Dot = np.dot) -> tuple:
    """Follow Hamilton's equations from position x, momentum p and gradient g: the positions, and the last p and g."""
    path = [x]
    kick = epsilon / 2  # half a step of momentum first
    for _ in range(leaps):
        p = p + kick * g
        x = x + epsilon * p
        g = grad(x)
        path.append(x)
        kick = epsilon  # between two leaps, two halves make a whole
        if not math.isfinite(dot(g, g)):  # the path is lost, and will be rejected
            break
    return path, p + epsilon / 2 * g, g


def padded(paths: list[list[Any]], points: Points) -> np.ndarray:
    """Paths of any lengths as one array, (path, point, coordinate), with nan after each one's end."""
    lengths = np.array([len(path) for path in paths])
    array = np.full((len(paths), lengths.max(), points.dimension), np.nan)
    array[np.arange(array.shape[1]) < lengths[:, None]] = points.table([x for path in paths for x in path])
    return array


@checks.public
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
    checks.at_least(1, n=n)
    checks.positive(epsilon=epsilon)
    if leaps < 1:
        raise SimulationError("no_leaps", "A path needs at least one leapfrog step.")
    log_density = as_log_density(log_density)
    gradient = as_gradient(gradient)
    first = checks.point(start)
    momenta = rng.standard_normal((n, first.size))
    points = Points(first.size)
    log_f = points.function(log_density)
    grad = points.gradient(gradient)
    u = uniforms(n, rng)
    steps = hamiltonian(log_f, grad, points.one(first), epsilon, leaps, points.each(momenta), u.data, points.dot)
    steps = from_a_sound_start(steps, first, log_density, gradient)

    paths: list[list[Any]] = []
    chain = packed(setting_aside(watched(steps, n), paths, RECORDED_PATHS), points, first, u, n * (leaps + 1) + 2)
    error = -chain.steps["log_ratio"]
    chain.steps.update(momentum=momenta, energy_error=error, divergent=error > DIVERGENT)
    chain.steps.update(leaps=np.full(n, leaps), path=padded(paths, points))
    return chain
