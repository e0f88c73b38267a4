"""Langevin samplers: a random walk with a drift up the gradient of ln f."""

import math
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import as_gradient, as_log_density
from simlib.errors import SimulationError
from simlib.mcmc._loop import Dot, Gradient, LogDensity, check_start, from_a_sound_start, uniforms
from simlib.mcmc._points import Points, columns, packed
from simlib.mcmc.chain import Chain, DivergenceError
from simlib.progress import watched

_FAR = 1e100  # a chain that gets here isn't coming back


def langevin(grad: Gradient, x: Any, h: float, noises: Iterable[Any]) -> Iterator[tuple]:
    """Unadjusted Langevin from x, where grad is ∇ln f and the noises are N(0, hI). Yields each draw and its drift."""
    for noise in noises:
        drift = h / 2 * grad(x)  # uphill
        x = x + drift + noise  # never rejected, so nothing corrects the error of a finite h
        yield x, drift


def adjusted_langevin(
    log_f: LogDensity, grad: Gradient, x: Any, h: float, noises: Iterable, uniforms: Iterable[float], dot: Dot = np.dot
) -> Iterator[tuple]:
    """MALA from x, where grad is ∇ln f and the noises are N(0, hI). Yields each draw, with what was decided."""
    log_fx = log_f(x)
    drift_x = h / 2 * grad(x)
    for noise, u in zip(noises, uniforms):
        drift = drift_x
        y = x + drift + noise  # a Langevin step is the proposal
        log_fy = log_f(y)
        drift_y = h / 2 * grad(y)
        back = x - (y + drift_y)  # the noise that would bring y back to x
        correction = (dot(noise, noise) - dot(back, back)) / (2 * h)  # ln q(x | y) − ln q(y | x)
        log_ratio = log_fy - log_fx + correction
        accepted = math.log(u) < log_ratio
        if accepted:
            x, log_fx, drift_x = y, log_fy, drift_y
        yield x, y, log_ratio, accepted, correction, drift


def truncated(grad: Gradient, longest: float, dot: Dot = np.dot) -> Gradient:
    """The gradient with its length cut to `longest`, which turns MALA into MALTA."""

    def short_grad(x: Any) -> Any:
        g = grad(x)
        length = math.sqrt(dot(g, g))
        return longest / length * g if length > longest else g

    return short_grad


@checks.public
@np.errstate(all="ignore")
def unadjusted_langevin(gradient: Gradient, start: ArrayLike, n: int, *, h: float, rng: np.random.Generator) -> Chain:
    """The unadjusted Langevin algorithm: x ← x + (h/2)∇ln f(x) + √h·Z, never rejected, and so biased for any h > 0.

    `gradient` is that of ln f. The chain's `steps` hold "drift" and "noise", the two parts of each move. A chain that
    blows up raises `DivergenceError`, which holds the path so far.

    >>> chain = simlib.mcmc.unadjusted_langevin(lambda x: -x, [0.0], 5000, h=2.0, rng=rng)
    >>> round(chain.draws.var())  # the target, N(0, 1), has variance 1
    2
    """
    checks.at_least(1, n=n)
    checks.positive(h=h)
    gradient = as_gradient(gradient)
    first = checks.point(start)
    check_start(first, None, gradient)
    noises = math.sqrt(h) * rng.standard_normal((n, first.size))
    points = Points(first.size)
    steps = langevin(points.gradient(gradient), points.one(first), h, points.each(noises))
    draws, drifts = columns(takewhile(lambda step: points.dot(step[0], step[0]) < _FAR**2, watched(steps, n)), 2)

    done = len(draws)
    records = {"drift": points.table(drifts), "noise": noises[:done]}
    chain = Chain(points.table(draws), first, np.ones(done, dtype=bool), min(done + 1, n) + 1, records)
    if done < n:
        error = DivergenceError("chain_diverged", "The chain blew up at step {step}. Try a smaller h.", step=done + 1)
        error.chain = chain
        raise error
    return chain


@checks.public
@np.errstate(all="ignore")
def mala(
    log_density: LogDensity,
    gradient: Gradient,
    start: ArrayLike,
    n: int,
    *,
    h: float,
    truncate: float = math.inf,
    rng: np.random.Generator,
) -> Chain:
    """The Metropolis-adjusted Langevin algorithm: a Langevin step as the proposal of Metropolis-Hastings.

    `truncate=D` gives MALTA, which cuts the gradient's length to D. Besides "proposal", "log_ratio" and "u", the
    chain's `steps` hold "drift", "noise" and "log_correction", which is ln q(x | y)/q(y | x).

    >>> chain = simlib.mcmc.mala(lambda x: -x @ x / 2, lambda x: -x, [0.0], 5000, h=2.0, rng=rng)
    >>> round(chain.draws.var())
    1
    """
    checks.at_least(1, n=n)
    checks.positive(h=h, truncate=min(truncate, 1.0))
    log_density = as_log_density(log_density)
    gradient = as_gradient(gradient)
    first = checks.point(start)
    noises = math.sqrt(h) * rng.standard_normal((n, first.size))
    u = uniforms(n, rng)
    points = Points(first.size)
    log_f = points.function(log_density)
    grad = points.gradient(gradient)
    if truncate < math.inf:
        grad = truncated(grad, truncate, points.dot)
    try:
        check_start(first, None, gradient)
    except SimulationError:
        check_start(first, log_density)  # a start outside the support is the deeper cause
        raise
    steps = adjusted_langevin(log_f, grad, points.one(first), h, points.each(noises), u.data, points.dot)
    steps = from_a_sound_start(steps, first, log_density)
    chain = packed(watched(steps, n), points, first, u, 2 * n + 3, "log_correction", "drift")
    chain.steps["noise"] = noises
    return chain
