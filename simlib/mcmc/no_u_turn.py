"""The no-U-turn sampler of Hoffman and Gelman (2014), choosing among a path's points by weight (Betancourt, 2017)."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import accumulate, chain, count
from operator import mul, sub

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.mcmc._loop import (
    Gradient,
    LogDensity,
    Point,
    at_start,
    positive,
    rows,
    slope_at_start,
    starting_point,
    uniforms,
)
from simlib.mcmc.chain import Chain
from simlib.mcmc.hamiltonian import DIVERGENT, RECORDED_PATHS, energy, leapfrog, padded
from simlib.progress import watched
from simlib.target import on_floats

# A point of a path: position x, momentum p, gradient g, ln f(x), and the energy's error ΔH since the path began.
State = tuple[Point, Point, Point, float, float]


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
    log_f, grad = on_floats(log_density), on_floats(gradient)
    x: Point = starting_point(start, n)
    log_fx, g = at_start(log_density, x), slope_at_start(gradient, x)
    positive("epsilon", epsilon)
    if not 1 <= max_depth <= 15:
        raise SimulationError("tree_depth", "max_depth must be from 1 to 15, not {depth}.", depth=max_depth)
    momenta, u, log = rng.standard_normal((n, len(x))), _endless_uniforms(rng), _Log(x)

    for p in watched(rows(momenta), n):
        path: list[State] = [(x, p, g, log_fx, 0.0)]
        chosen, weight, h0, extra = path[0], 1.0, energy(log_fx, p), []
        for depth in range(max_depth):
            forward = next(u) < 0.5  # double the path, forwards or backwards in time
            new, usable = _grow(log_f, grad, path[-1 if forward else 0], epsilon if forward else -epsilon, depth, h0)
            if not usable:  # it diverged, or turned within itself
                extra = new
                break
            weights = [*accumulate([math.exp(min(-state[4], 700)) for state in new])]
            if next(u) * weight <= weights[-1]:  # favour the new half, which lies further away
                chosen = new[bisect_left(weights, next(u) * weights[-1])]
            path, weight = path + new if forward else new[::-1] + path, weight + weights[-1]
            if _turned(path[0], path[-1], 1):
                break
        x, _, g, log_fx, _ = chosen
        if log.add(x, path, extra) >= budget:
            break

    return log.chain(momenta)


def _grow(
    log_f: Callable[..., float], grad: Callable[..., Point], state: State, epsilon: float, depth: int, h0: float
) -> tuple[list[State], bool]:
    """2^depth further leaps, and whether they may be used: no part of them diverges or makes a U-turn."""
    if depth == 0:
        (x,), p, g = leapfrog(grad, state[0], state[1], state[2], epsilon, 1)
        log_fx = log_f(*x)
        error = energy(log_fx, p) - h0
        return [(x, p, g, log_fx, error if error > -math.inf else math.inf)], -math.inf < error <= DIVERGENT
    first, usable = _grow(log_f, grad, state, epsilon, depth - 1, h0)
    if not usable:
        return first, False
    second, usable = _grow(log_f, grad, first[-1], epsilon, depth - 1, h0)
    return first + second, usable and not _turned(first[0], second[-1], epsilon)


def _turned(a: State, b: State, direction: float) -> bool:
    """Whether going on from either end would bring the ends closer. `direction` is positive if b is later than a."""
    span = [*map(sub, b[0], a[0])]
    return direction * sum(map(mul, span, a[1])) < 0 or direction * sum(map(mul, span, b[1])) < 0


def _endless_uniforms(rng: np.random.Generator) -> Iterator[float]:
    return chain.from_iterable(uniforms(64, rng).tolist() for _ in count())


class _Log:
    """What happened at each step, gathered into a Chain at the end."""

    def __init__(self, start: Point) -> None:
        self.points = [start]
        self.errors: list[float] = []
        self.lengths: list[int] = []
        self.paths: list[list[Point]] = []

    def add(self, x: Point, path: list[State], discarded: list[State]) -> int:
        """Record a step, and give the evaluations used so far."""
        self.points.append(x)
        self.errors += [state[4] for state in path + discarded]
        self.lengths.append(len(path) + len(discarded))
        if len(self.paths) < RECORDED_PATHS:
            self.paths.append([state[0] for state in path])
        return self.evaluations()

    def evaluations(self) -> int:
        return 2 + 2 * (len(self.errors) - len(self.lengths))

    def chain(self, momenta: np.ndarray) -> Chain:
        points, errors, lengths = np.array(self.points), np.array(self.errors), np.array(self.lengths)
        firsts = np.cumsum(lengths) - lengths
        worst = np.maximum.reduceat(errors, firsts)
        steps = {
            "momentum": momenta[: lengths.size].copy(),
            "energy_error": worst,
            "divergent": worst > DIVERGENT,
            "leaps": lengths - 1,
            "accept_probability": (np.add.reduceat(np.exp(-np.maximum(errors, 0)), firsts) - 1) / (lengths - 1),
            "path": padded(self.paths),
        }
        return Chain(points[1:], points[0], (points[1:] != points[:-1]).any(axis=1), self.evaluations(), steps)
