"""Metropolis-Hastings with any proposal, and with a proposal that ignores the current point."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import as_log_density, one_value
from simlib.distribution import Distribution
from simlib.errors import SimulationError
from simlib.mcmc._loop import LogDensity, check_start, from_a_sound_start, uniforms
from simlib.mcmc._points import CallersPoints, Points, packed
from simlib.mcmc.chain import Chain
from simlib.progress import watched


def hastings(
    log_f: LogDensity, x: Any, propose: Callable, log_q: Callable, uniforms: Iterable[float], rng: np.random.Generator
) -> Iterator[tuple]:
    """Metropolis-Hastings from x, where log_q(y, x) is ln q(y | x). Yields each draw, with what was decided."""
    log_fx = log_f(x)
    for u in uniforms:
        y = propose(x, rng)
        log_fy = log_f(y)
        # The correction makes up for y being easier, or harder, to propose from x than x is from y.
        correction = log_q(x, y) - log_q(y, x) if log_fy > -math.inf else 0.0
        log_ratio = log_fy - log_fx + correction
        accepted = math.log(u) < log_ratio
        if accepted:
            x, log_fx = y, log_fy
        yield x, y, log_ratio, accepted, correction


def as_if_symmetric(y: Any, x: Any) -> float:
    """Stands in for ln q(y | x), and so leaves the correction out."""
    return 0.0  # the mistake, unless q(y | x) = q(x | y)


def independence_sampler(
    log_f: LogDensity, x: Any, log_gx: float, proposals: Iterable, log_gs: Iterable[float], uniforms: Iterable[float]
) -> Iterator[tuple]:
    """The independence sampler from x, given proposals from g and ln g at each. Yields each draw and decision."""
    log_wx = log_f(x) - log_gx
    for y, log_gy, u in zip(proposals, log_gs, uniforms):
        log_wy = log_f(y) - log_gy  # the weight w = f/g
        log_ratio = log_wy - log_wx
        accepted = math.log(u) < log_ratio  # a point of great weight is hard to leave
        if accepted:
            x, log_wx = y, log_wy
        yield x, y, log_ratio, accepted, log_wy


@checks.public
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
    checks.at_least(1, n=n)
    log_f = as_log_density(log_density)
    first = checks.point(start)
    x = first.copy() if np.ndim(start) else first.item()
    u = uniforms(n, rng)
    steps = hastings(log_f, x, propose, log_q or as_if_symmetric, u.data, rng)
    steps = from_a_sound_start(steps, first, lambda _: log_f(x), went_well=_has_one_finite_ratio)
    return packed(watched(steps, n), CallersPoints(first.size), first, u, n + 1, "log_correction")


def _has_one_finite_ratio(step: tuple) -> bool:
    return math.isfinite(one_value(step[2]))


@checks.public
@np.errstate(all="ignore")
def independence(
    log_density: LogDensity,
    start: ArrayLike,
    n: int,
    *,
    draw: Callable[[int, np.random.Generator], ArrayLike] | None = None,
    log_g: Callable[[np.ndarray], ArrayLike] | None = None,
    proposal: Any = None,
    rng: np.random.Generator,
) -> Chain:
    """The independence sampler: propose y from g wherever x is, and move with probability min(1, w(y)/w(x)), w = f/g.

    g is a `proposal`, which is a `Distribution` or a frozen SciPy one. Or else `draw(n, rng)` gives n points from g,
    and `log_g` gives ln g at each row of an (n, d) array. The chain's `steps` hold "proposal", "log_ratio", "u" and
    "log_weight", which is ln w at the proposal.

    >>> chain = simlib.mcmc.independence(  # N(0, 1) from Cauchy proposals
    ...     lambda x: -x[0] ** 2 / 2, [0.0], 5000, rng=rng,
    ...     draw=lambda n, rng: rng.standard_cauchy(n), log_g=lambda y: -np.log1p(y**2))
    >>> round(chain.acceptance, 1)
    0.7
    """
    checks.at_least(1, n=n)
    log_density = as_log_density(log_density)
    first = checks.point(start)
    if proposal is not None and draw is None and log_g is None:
        g = Distribution.of(proposal)
        draw, log_g = g.draw, g.log_density
    elif proposal is not None or draw is None or log_g is None:
        raise SimulationError("proposal_missing", "Give either a proposal, or both draw and log_g.")
    log_gx = one_value(log_g(first[None]))
    if not math.isfinite(log_gx):
        check_start(first, log_density)
        message = "g is zero at the start, {start}, so the chain could never leave."
        raise SimulationError("start_beyond_proposal", message, start=checks.shown(first))
    y = np.asarray(draw(n, rng), dtype=float).reshape(n, -1)
    checks.point(first, y.shape[1])
    u = uniforms(n, rng)
    points = Points(first.size)
    log_f = points.function(log_density)
    steps = independence_sampler(log_f, points.one(first), log_gx, points.each(y), _at_each_row(log_g, y), u.data)
    return packed(watched(from_a_sound_start(steps, first, log_density), n), points, first, u, n + 1, "log_weight")


def _at_each_row(log_g: Callable[[np.ndarray], ArrayLike], y: np.ndarray) -> list[float]:
    values = np.ravel(log_g(y))
    if values.size == len(y):
        return values.tolist()
    return [one_value(log_g(row[None])) for row in y]  # it sums over all that it is given
