"""Metropolis-Hastings with any proposal, and with a proposal that ignores the current point."""

import math
from collections.abc import Callable
from itertools import starmap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.mcmc._loop import LogDensity, at_start, metropolis_chain, rows, shown, starting_point, uniforms
from simlib.mcmc.chain import Chain
from simlib.progress import watched
from simlib.target import on_floats


@np.errstate(all="ignore")
def metropolis_hastings(
    log_density: LogDensity,
    start: ArrayLike,
    n: int,
    *,
    propose: Callable[[Any, np.random.Generator], Any],
    log_q: Callable[[Any, Any], float] | None,
    rng: np.random.Generator,
) -> Chain:
    """Metropolis-Hastings: propose y from q(· | x), and move with probability min(1, f(y)q(x | y) / f(x)q(y | x)).

    `propose(x, rng)` gives a new point y, and `log_q(y, x)` is ln q(y | x). `log_q=None` leaves the correction out,
    which is right only if q is symmetric. All three functions get numbers if `start` is a number, and arrays if not.
    The chain's `steps` hold "proposal", "log_ratio", "u" and "log_correction", which is ln q(x | y)/q(y | x).

    >>> chain = simlib.mcmc.metropolis_hastings(  # log-normal steps on Gamma(3, 1)
    ...     lambda x: 2 * np.log(x) - x, 1.0, 5000, rng=rng,
    ...     propose=lambda x, rng: x * np.exp(rng.normal()), log_q=lambda y, x: -np.log(y / x) ** 2 / 2 - np.log(y))
    >>> round(chain.draws.mean())
    3
    """
    first, u = starting_point(start, n), uniforms(n, rng)
    x = np.array(first) if np.ndim(start) else first[0]
    log_fx = at_start(lambda _: log_density(x), first)
    proposals, log_ratios, corrections = [], [], []

    for log_u in watched(rows(np.log(u)), n):
        y = propose(x, rng)
        log_fy = log_density(y)
        # The correction makes up for y being easier, or harder, to propose from x than x is from y.
        correction = log_q(x, y) - log_q(y, x) if log_q and log_fy > -math.inf else 0.0
        log_ratio = log_fy - log_fx + correction
        if log_u < log_ratio:
            x, log_fx = y, log_fy
        proposals.append(y)
        log_ratios.append(log_ratio)
        corrections.append(correction)

    points = _flat(proposals).reshape(n, -1)
    return metropolis_chain(first, points, _flat(log_ratios), u, n + 1, log_correction=_flat(corrections))


def _flat(values: list[Any]) -> np.ndarray:
    """Numbers, arrays or a mixture of both, end to end."""
    try:
        return np.array(values, dtype=float).ravel()
    except ValueError:
        return np.hstack(values)


@np.errstate(all="ignore")
def independence(
    log_density: LogDensity,
    start: ArrayLike,
    n: int,
    *,
    draw: Callable[[int, np.random.Generator], ArrayLike],
    log_g: Callable[[np.ndarray], ArrayLike],
    rng: np.random.Generator,
) -> Chain:
    """The independence sampler: propose y from g wherever x is, and move with probability min(1, w(y)/w(x)), w = f/g.

    `draw(n, rng)` gives n points from g, and `log_g` gives ln g at each row of an (n, d) array. The chain's `steps`
    hold "proposal", "log_ratio", "u" and "log_weight", which is ln w at the proposal.

    >>> chain = simlib.mcmc.independence(  # N(0, 1) from Cauchy proposals
    ...     lambda x: -x[0] ** 2 / 2, [0.0], 5000, rng=rng,
    ...     draw=lambda n, rng: rng.standard_cauchy(n), log_g=lambda y: -np.log1p(y**2))
    >>> round(chain.acceptance, 1)
    0.7
    """
    log_f = on_floats(log_density)
    x = starting_point(start, n)
    log_wx = at_start(log_density, x) - np.asarray(log_g(np.array([x]))).item()
    if not math.isfinite(log_wx):
        raise SimulationError(
            "start_beyond_proposal", "g is zero at the start, {start}, so the chain could never leave.", start=shown(x)
        )
    y, u = np.asarray(draw(n, rng), dtype=float).reshape(n, len(x)), uniforms(n, rng)
    log_w = np.fromiter(starmap(log_f, watched(rows(y), n)), float, n) - np.ravel(log_g(y))
    log_ratios = []

    for log_wy, log_u in zip(rows(log_w), rows(np.log(u)), strict=True):
        log_ratio = log_wy - log_wx
        if log_u < log_ratio:  # a point of great weight is hard to leave
            log_wx = log_wy
        log_ratios.append(log_ratio)

    return metropolis_chain(x, y, log_ratios, u, n + 1, log_weight=log_w)
