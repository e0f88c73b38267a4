"""The no-U-turn sampler of Hoffman and Gelman (2014), choosing among a path's points by weight (Betancourt, 2017)."""

import math
from bisect import bisect_left
from collections import namedtuple
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain, count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import as_gradient, as_log_density
from simlib.errors import SimulationError
from simlib.mcmc._loop import Dot, Gradient, LogDensity, from_a_sound_start, uniforms
from simlib.mcmc._points import Points
from simlib.mcmc.chain import Chain
from simlib.mcmc.hamiltonian import DIVERGENT, RECORDED_PATHS, leapfrog, padded
from simlib.progress import watched

State = namedtuple("State", "x p g log_f error")  # a point of a path; the error is ΔH since the path began


def no_u_turn(
    log_f: LogDensity,
    grad: Gradient,
    x: Any,
    epsilon: float,
    max_depth: int,
    momenta: Iterable[Any],
    uniform: Callable[[], float],
    dot: Dot = np.dot,
) -> Iterator[tuple]:
    """The no-U-turn sampler from x. Yields each draw, the path that it was chosen from, and the leaps thrown away."""
    log_fx = log_f(x)
    g = grad(x)
    for p in momenta:
        energy = dot(p, p) / 2 - log_fx
        chosen = State(x, p, g, log_fx, 0.0)
        path = [chosen]
        weight = 1.0
        for depth in range(max_depth):
            forward = uniform() < 0.5  # double the path, forwards or backwards in time
            end, step = (path[-1], epsilon) if forward else (path[0], -epsilon)
            new, usable = grow(log_f, grad, end, step, depth, energy, dot)
            if not usable:
                break
            weights = list(accumulate([math.exp(min(-state.error, 700)) for state in new]))
            if uniform() * weight <= weights[-1]:  # favour the new half, which lies further away
                chosen = new[bisect_left(weights, uniform() * weights[-1])]
            path = path + new if forward else new[::-1] + path
            weight += weights[-1]
            if turned(path[0], path[-1], epsilon, dot):
                break
        x, log_fx, g = chosen.x, chosen.log_f, chosen.g
        yield x, path, [] if usable else new


def grow(
    log_f: LogDensity, grad: Gradient, end: State, step: float, depth: int, energy: float, dot: Dot
) -> tuple[list[State], bool]:
    """2^depth further leaps, and whether they may be used: no part of them diverges or makes a U-turn."""
    if depth == 0:
        (_, x), p, g = leapfrog(grad, end.x, end.p, end.g, step, 1, dot)
        log_fx = log_f(x)
        error = dot(p, p) / 2 - log_fx - energy
        return [State(x, p, g, log_fx, error)], -math.inf < error <= DIVERGENT
    first, usable = grow(log_f, grad, end, step, depth - 1, energy, dot)
    if not usable:
        return first, False
    second, usable = grow(log_f, grad, first[-1], step, depth - 1, energy, dot)
    return first + second, usable and not turned(first[0], second[-1], step, dot)


def turned(a: State, b: State, step: float, dot: Dot) -> bool:
    """Whether going on from either end would bring the ends closer. Steps of size `step` lead from a to b."""
    span = b.x - a.x
    return step * dot(span, a.p) < 0 or step * dot(span, b.p) < 0


@checks.public
@np.errstate(all="ignore")
def nuts(
    log_density: LogDensity,
    gradient: Gradient,
    start: ArrayLike,
    n: int,
    *,
    epsilon: float,
    max_depth: int = 10,
    budget: float = math.inf,
    rng: np.random.Generator,
) -> Chain:
    """The no-U-turn sampler: double a leapfrog path until its ends turn back, and draw a point of it by weight e^−H.

    A path has fewer than 2^`max_depth` leaps. The chain ends early, with the step in hand, once it has used `budget`
    evaluations. Its `steps` hold "momentum", "energy_error" (the path's largest ΔH), "divergent", "leaps",
    "accept_probability" (the mean of min(1, e^−ΔH) along the path) and, for the first steps, "path".

    >>> chain = simlib.mcmc.nuts(lambda x: -x @ x / 2, lambda x: -x, [0.0, 0.0], 500, epsilon=0.5, rng=rng)
    >>> bool(chain.steps["divergent"].any()), round(chain.draws.var())
    (False, 1)
    """
    checks.at_least(1, n=n)
    checks.positive(epsilon=epsilon)
    if not 1 <= max_depth <= 15:
        raise SimulationError("tree_depth", "max_depth must be from 1 to 15, not {depth}.", depth=max_depth)
    log_density = as_log_density(log_density)
    gradient = as_gradient(gradient)
    first = checks.point(start)
    momenta = rng.standard_normal((n, first.size))
    points = Points(first.size)
    log_f = points.function(log_density)
    grad = points.gradient(gradient)
    uniform = _endless_uniforms(rng).__next__
    steps = no_u_turn(log_f, grad, points.one(first), epsilon, max_depth, points.each(momenta), uniform, points.dot)
    steps = from_a_sound_start(steps, first, log_density, gradient, went_well=lambda step: len(step[1]) > 1)

    log = _Log(points.one(first))
    for x, path, discarded in watched(steps, n):
        if log.add(x, path, discarded) >= budget:
            break
    return log.chain(momenta, points)


def _endless_uniforms(rng: np.random.Generator) -> Iterator[float]:
    return chain.from_iterable(uniforms(64, rng).tolist() for _ in count())


class _Log:
    """What happened at each step, gathered into a Chain at the end."""

    def __init__(self, start: Any) -> None:
        self.points = [start]
        self.errors: list[float] = []
        self.lengths: list[int] = []
        self.paths: list[list[Any]] = []

    def add(self, x: Any, path: list[State], discarded: list[State]) -> int:
        """Record a step, and give the evaluations used so far."""
        self.points.append(x)
        self.errors += [state.error for state in path + discarded]
        self.lengths.append(len(path) + len(discarded))
        if len(self.paths) < RECORDED_PATHS:
            self.paths.append([state.x for state in path])
        return self.evaluations()

    def evaluations(self) -> int:
        return 2 + 2 * (len(self.errors) - len(self.lengths))

    def chain(self, momenta: np.ndarray, kind: Points) -> Chain:
        points = kind.table(self.points)
        errors = np.array(self.errors)
        errors[~np.isfinite(errors)] = np.inf
        lengths = np.array(self.lengths)
        firsts = np.cumsum(lengths) - lengths
        worst = np.maximum.reduceat(errors, firsts)
        steps = {
            "momentum": momenta[: lengths.size].copy(),
            "energy_error": worst,
            "divergent": worst > DIVERGENT,
            "leaps": lengths - 1,
            "accept_probability": (np.add.reduceat(np.exp(-np.maximum(errors, 0)), firsts) - 1) / (lengths - 1),
            "path": padded(self.paths, kind),
        }
        return Chain(points[1:], points[0], (points[1:] != points[:-1]).any(axis=1), self.evaluations(), steps)
