"""Random-walk Metropolis."""

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.mcmc._loop import LogDensity, addition, at_start, positive, rows, starting_point, uniforms, walked_chain
from simlib.mcmc.chain import Chain
from simlib.progress import watched
from simlib.target import on_floats

_T_FREEDOM = 3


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
    log_f = on_floats(log_density)
    x = first = starting_point(start, n)
    log_fx = at_start(log_density, x)
    jumps, u = _jumps(step, scale, n, len(x), rng), uniforms(n, rng)
    plus, log_ratios = addition(len(x)), []

    for jump, log_u in watched(zip(rows(jumps), rows(np.log(u)), strict=True), n):
        y = plus(x, jump)  # propose y = x + jump
        log_fy = log_f(*y)
        log_ratio = log_fy - log_fx  # compare f(y) with f(x)
        if log_u < log_ratio:  # move if u < f(y)/f(x); otherwise x is counted again
            x, log_fx = y, log_fy
        log_ratios.append(log_ratio)

    return walked_chain(first, jumps, log_ratios, u)


def _jumps(step: str, scale: ArrayLike, n: int, d: int, rng: np.random.Generator) -> np.ndarray:
    """n symmetric jumps in d dimensions."""
    positive("scale", scale)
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
