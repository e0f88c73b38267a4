"""Random-walk Metropolis."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import as_log_density
from simlib.errors import SimulationError
from simlib.mcmc._loop import LogDensity, from_a_sound_start, uniforms
from simlib.mcmc._points import Points, packed
from simlib.mcmc.chain import Chain
from simlib.progress import watched

_T_FREEDOM = 3


def metropolis(log_f: LogDensity, x: Any, jumps: Iterable[Any], uniforms: Iterable[float]) -> Iterator[tuple]:
    """Random-walk Metropolis from x. Yields each draw, with what was proposed and decided."""
    log_fx = log_f(x)
    for jump, u in zip(jumps, uniforms):
        y = x + jump  # propose
        log_fy = log_f(y)
        log_ratio = log_fy - log_fx  # compare f(y) with f(x)
        accepted = math.log(u) < log_ratio  # with probability min(1, f(y)/f(x))
        if accepted:
            x, log_fx = y, log_fy
        yield x, y, log_ratio, accepted  # a rejection counts x again


@checks.public
@np.errstate(all="ignore")
def random_walk(
    log_density: LogDensity,
    start: ArrayLike,
    n: int,
    *,
    scale: ArrayLike = 1.0,
    step: str = "normal",
    rng: np.random.Generator,
) -> Chain:
    """Random-walk Metropolis: propose y = x + scale·ε, and move there with probability min(1, f(y)/f(x)).

    ε is standard "normal", "uniform" on (−1, 1) in each coordinate, or "t" with 3 degrees of freedom. `scale` is a
    number, or one for each coordinate. The chain's `steps` hold "proposal", "log_ratio" and "u".

    >>> chain = simlib.mcmc.random_walk(lambda x: -x[0] ** 2 / 2, [0.0], 5000, scale=2.0, rng=rng)
    >>> chain.draws.shape, round(chain.acceptance, 1)
    ((5000, 1), 0.5)
    """
    checks.at_least(1, n=n)
    log_density = as_log_density(log_density)
    first = checks.point(start)
    jumps = _jumps(step, scale, n, first.size, rng)
    u = uniforms(n, rng)
    points = Points(first.size)
    steps = metropolis(points.function(log_density), points.one(first), points.each(jumps), u.data)
    return packed(watched(from_a_sound_start(steps, first, log_density), n), points, first, u, n + 1)


def _jumps(step: str, scale: ArrayLike, n: int, d: int, rng: np.random.Generator) -> np.ndarray:
    """n symmetric jumps in d dimensions."""
    checks.positive(scale=scale)
    if np.shape(scale) not in ((), (1,), (d,)):
        raise SimulationError("scale_shape", "Give one scale, or one for each of the {d} coordinates.", d=d)
    if step == "normal":
        unit = rng.standard_normal((n, d))
    elif step == "uniform":
        unit = rng.uniform(-1, 1, (n, d))
    elif step == "t":
        unit = rng.standard_normal((n, d)) / np.sqrt(rng.chisquare(_T_FREEDOM, (n, 1)) / _T_FREEDOM)
    else:
        raise SimulationError("unknown_step", "The step is 'normal', 'uniform' or 't', not '{step}'.", step=step)
    return unit * np.asarray(scale, dtype=float)
