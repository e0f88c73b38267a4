"""Langevin samplers: a random walk with a drift up the gradient of ln f."""

import math
from operator import add

import numpy as np
from numpy.typing import ArrayLike

from simlib.mcmc._loop import (
    Gradient,
    LogDensity,
    at_start,
    metropolis_chain,
    positive,
    rows,
    slope_at_start,
    starting_point,
    table,
    uniforms,
)
from simlib.mcmc.chain import Chain, DivergenceError
from simlib.progress import watched
from simlib.target import on_floats

_FAR = 1e100  # a chain that gets here isn't coming back


@np.errstate(all="ignore")
def unadjusted_langevin(gradient: Gradient, start: ArrayLike, n: int, *, h: float, rng: np.random.Generator) -> Chain:
    """The unadjusted Langevin algorithm: x ← x + (h/2)∇ln f(x) + √h·Z, never rejected, and so biased for any h > 0.

    `gradient` is that of ln f. The chain's `steps` hold "drift" and "noise", the two parts of each move. A chain that
    blows up raises `DivergenceError`, which holds the path so far.

    >>> chain = simlib.mcmc.unadjusted_langevin(lambda x: -x, [0.0], 5000, h=2.0, rng=rng)
    >>> round(chain.draws.var())  # the target, N(0, 1), has variance 1
    2
    """
    grad = on_floats(gradient)
    first = starting_point(start, n)
    positive("h", h)
    slope_at_start(gradient, first)
    noises = math.sqrt(h) * rng.standard_normal((n, len(first)))
    x, draws = [*first], []

    for noise in watched(rows(noises), n):
        for i, slope in enumerate(grad(*x)):
            x[i] += h / 2 * slope + noise[i]  # drift uphill, then add noise
        if not math.hypot(*x) < _FAR:
            break
        draws += x

    return _unadjusted_chain(first, draws, noises)


def _unadjusted_chain(start: list[float], draws: list[float], noises: np.ndarray) -> Chain:
    path = table(start + draws, 1 + len(draws) // len(start))
    done = len(path) - 1
    steps = {"drift": np.diff(path, axis=0) - noises[:done], "noise": noises[:done]}
    chain = Chain(path[1:], path[0], np.ones(done, dtype=bool), min(done + 1, len(noises)) + 1, steps)
    if done < len(noises):
        error = DivergenceError("chain_diverged", "The chain blew up at step {step}. Try a smaller h.", step=done + 1)
        error.chain = chain
        raise error
    return chain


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
    log_f, grad = on_floats(log_density), on_floats(gradient)
    x = starting_point(start, n)
    log_fx = at_start(log_density, x)
    positive("h", h)
    positive("truncate", min(truncate, 1.0))
    slope_at_start(gradient, x)

    def drifted(x: list[float]) -> list[float]:
        """The centre of the proposal from x: x + (h/2)∇ln f(x), with the gradient no longer than D."""
        g = grad(*x)
        length = math.hypot(*g)
        c = h / 2 * truncate / length if length > truncate else h / 2
        return [xi + c * g[i] for i, xi in enumerate(x)]

    noises, u = math.sqrt(h) * rng.standard_normal((n, len(x))), uniforms(n, rng)
    centre_x, proposals, log_ratios, corrections = drifted(x), [], [], []

    for noise, log_u in watched(zip(rows(noises), rows(np.log(u)), strict=True), n):
        y = [*map(add, centre_x, noise)]  # propose y ~ N(x + drift, hI)
        log_fy, centre_y = log_f(*y), drifted(y)
        forth, back = math.hypot(*noise), math.dist(x, centre_y)  # the noise that reaches y, and that would return
        correction = (forth * forth - back * back) / (2 * h)  # ln q(x | y) − ln q(y | x)
        log_ratio = log_fy - log_fx + correction
        if log_u < log_ratio:
            x, log_fx, centre_x = y, log_fy, centre_y
        proposals += y
        log_ratios.append(log_ratio)
        corrections.append(correction)

    chain = metropolis_chain(start, table(proposals, n), log_ratios, u, 2 * n + 3, log_correction=np.array(corrections))
    chain.steps.update(noise=noises, drift=chain.steps["proposal"] - noises - chain.previous)
    return chain
