"""Rejection under a fixed envelope."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, evaluated, quiet, uniforms
from simlib.rejection.envelopes import bound, finite
from simlib.rejection.landscape import LogDensity, on_arrays
from simlib.rejection.proposals import Proposal
from simlib.rejection.tries import Batch, Sample, until_accepted

_ROUNDING = 1e-6


def _checked(log_bound: float) -> float:
    if not math.isfinite(log_bound):
        raise SimulationError("envelope_constant", "The bound must be positive and finite.")
    return log_bound


@quiet
def accept_reject(
    log_f: LogDensity, g: Proposal, n: int, *, log_c: float | None = None, rng: np.random.Generator
) -> Sample:
    """n draws from f: propose x from g, and keep it if u·c·g(x) ≤ f(x). Without `log_c`, the least c is found.

    >>> sample = simlib.rejection.accept_reject(lambda x: -x**2 / 2, simlib.rejection.laplace(), 100_000, rng=rng)
    >>> round(sample.acceptance, 2), sample.uncovered
    (0.76, 0)
    """
    log_c = finite(bound(log_f, g)) if log_c is None else _checked(log_c)
    log_target = on_arrays(log_f)

    def attempt(m: int) -> Batch:
        x = g.draw(m, rng)
        u = uniforms(m, rng)
        log_ratio = log_target(x) - log_c - g.log_density(x)  # ln f/(c·g), never above 0 if c is large enough
        return {"x": x, "u": u, "accepted": np.log(u) <= log_ratio, "uncovered": log_ratio > _ROUNDING}

    return until_accepted(attempt, n)


@quiet
def from_prior(
    log_likelihood: Callable[[Any], Any], prior: Proposal, n: int, *, log_maximum: float, rng: np.random.Generator
) -> Sample:
    """n draws from a posterior: propose θ from the prior, and keep it with probability L(θ)/max L, in logs.

    >>> prior = simlib.rejection.cauchy()
    >>> sample = simlib.rejection.from_prior(lambda t: -5 * (t - 0.7354) ** 2, prior, 50_000, log_maximum=0, rng=rng)
    >>> round(float(sample.draws.mean()), 1), round(1 / sample.acceptance)
    (0.7, 6)
    """
    _checked(log_maximum)

    def attempt(m: int) -> Batch:
        theta = prior.draw(m, rng)
        u = uniforms(m, rng)
        log_ratio = evaluated(log_likelihood, theta) - log_maximum  # the prior cancels
        return {"x": theta, "u": u, "accepted": np.log(u) <= log_ratio, "uncovered": log_ratio > _ROUNDING}

    return until_accepted(attempt, n)


@quiet
def squeezed(
    log_f: LogDensity, squeeze: Callable[[Any], Any], g: Proposal, n: int, *, log_c: float, rng: np.random.Generator
) -> Sample:
    """Rejection that evaluates f only for points above a cheap `squeeze`, a function s ≤ f (not its logarithm).

    >>> g, log_c = simlib.rejection.laplace(), 0.5 + np.log(2)
    >>> sample = simlib.rejection.squeezed(lambda x: -x**2 / 2, lambda x: 1 - x**2 / 2, g, 10**5, log_c=log_c, rng=rng)
    >>> round(sample.evaluations / int(sample.tries.sum()), 1)
    0.4
    """
    _checked(log_c)
    log_target = on_arrays(log_f)

    def attempt(m: int) -> Batch:
        x = g.draw(m, rng)
        u = uniforms(m, rng)
        envelope: Array = np.exp(log_c + g.log_density(x))
        accepted = u * envelope < evaluated(squeeze, x)  # under s, so under f
        unsure, uncovered = ~accepted, np.zeros(m, dtype=bool)
        log_ratio = log_target(x[unsure]) - log_c - g.log_density(x[unsure])
        accepted[unsure], uncovered[unsure] = np.log(u[unsure]) <= log_ratio, log_ratio > _ROUNDING
        return {"x": x, "u": u, "accepted": accepted, "evaluated": unsure, "uncovered": uncovered}

    return until_accepted(attempt, n)
