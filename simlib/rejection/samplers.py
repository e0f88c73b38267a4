"""Rejection under a fixed envelope."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from simlib import checks
from simlib.callables import on_arrays
from simlib.distribution import Distribution, Sampler
from simlib.errors import SimulationError
from simlib.rejection.envelopes import bound, finite
from simlib.rejection.landscape import LogDensity, log_densities
from simlib.rejection.proposals import as_proposal
from simlib.rejection.tries import Batch, OnArrays, Sample, until_accepted

_ROUNDING = 1e-6


def propose_and_test(
    log_f: OnArrays, draw_g: Sampler, log_g: OnArrays, log_c: float, m: int, rng: np.random.Generator
) -> tuple[np.ndarray, ...]:
    """m tries of rejection sampling under the envelope c·g. The accepted x are draws from f."""
    x = draw_g(m, rng)  # propose
    u = rng.random(m)
    log_ratio = log_f(x) - log_c - log_g(x)  # ln f/(c·g), never above 0 if c is large enough
    accepted = np.log(u) < log_ratio  # the dart, at height u·c·g(x), is under f(x)
    return x, u, log_ratio, accepted


def propose_and_squeeze(
    log_f: OnArrays, squeeze: OnArrays, draw_g: Sampler, log_g: OnArrays, log_c: float, m: int, rng: np.random.Generator
) -> tuple[np.ndarray, ...]:
    """m tries of rejection sampling that evaluate f only where a cheap squeeze s ≤ f can't decide."""
    x = draw_g(m, rng)  # propose
    u = rng.random(m)
    height = u * np.exp(log_c + log_g(x))  # of a dart under c·g
    accepted = height < squeeze(x)  # under s, so under f
    unsure = ~accepted
    log_ratio = log_f(x[unsure]) - log_c - log_g(x[unsure])  # only these cost an evaluation
    accepted[unsure] = np.log(u[unsure]) < log_ratio
    return x, u, unsure, log_ratio, accepted


def propose_from_prior(
    log_likelihood: OnArrays, log_maximum: float, draw_prior: Sampler, m: int, rng: np.random.Generator
) -> tuple[np.ndarray, ...]:
    """m tries with the prior as the proposal. The accepted θ are draws from the posterior."""
    theta = draw_prior(m, rng)
    u = rng.random(m)
    log_ratio = log_likelihood(theta) - log_maximum  # ln L(θ)/M: the prior cancels
    accepted = np.log(u) < log_ratio
    return theta, u, log_ratio, accepted


def propose_without_logs(
    log_likelihood: OnArrays, log_maximum: float, draw_prior: Sampler, m: int, rng: np.random.Generator
) -> tuple[np.ndarray, ...]:
    """m tries with the prior as the proposal, tested on the likelihood itself and not on its logarithm."""
    theta = draw_prior(m, rng)
    u = rng.random(m)
    log_l = log_likelihood(theta)
    accepted = u * np.exp(log_maximum) <= np.exp(log_l)  # MISTAKE: with many data both sides are 0, or both infinite
    return theta, u, log_l - log_maximum, accepted


def _checked(log_bound: float) -> float:
    if not math.isfinite(log_bound):
        raise SimulationError("envelope_constant", "The bound must be positive and finite.")
    return log_bound


@checks.public
@np.errstate(all="ignore")
def accept_reject(
    log_f: LogDensity, g: Distribution, n: int, *, log_c: float | None = None, rng: np.random.Generator
) -> Sample:
    """n draws from f: propose x from g, and keep it if u·c·g(x) ≤ f(x). Without `log_c`, the least c is found.

    >>> sample = simlib.rejection.accept_reject(lambda x: -x**2 / 2, simlib.rejection.laplace(), 100_000, rng=rng)
    >>> round(sample.acceptance, 2), sample.uncovered
    (0.76, 0)
    """
    g = as_proposal(g)
    log_c = finite(bound(log_f, g)) if log_c is None else _checked(log_c)
    log_target = log_densities(log_f)

    def attempt(m: int) -> Batch:
        x, u, log_ratio, accepted = propose_and_test(log_target, g.draw, g.log_density, log_c, m, rng)
        return {"x": x, "u": u, "accepted": accepted, "uncovered": log_ratio > _ROUNDING}

    return until_accepted(attempt, n)


@checks.public
@np.errstate(all="ignore")
def from_prior(
    log_likelihood: Callable[[Any], Any],
    prior: Distribution,
    n: int,
    *,
    log_maximum: float,
    logs: bool = True,
    rng: np.random.Generator,
) -> Sample:
    """n draws from a posterior: propose θ from the prior, and keep it with probability L(θ)/max L.

    Without `logs` the test is made on L itself, which is a mistake: with many data it underflows.

    >>> prior = simlib.rejection.cauchy()
    >>> sample = simlib.rejection.from_prior(lambda t: -5 * (t - 0.7354) ** 2, prior, 50_000, log_maximum=0, rng=rng)
    >>> round(float(sample.draws.mean()), 1), round(1 / sample.acceptance)
    (0.7, 6)
    """
    _checked(log_maximum)
    prior = as_proposal(prior)
    log_likelihood = log_densities(log_likelihood)
    propose = propose_from_prior if logs else propose_without_logs

    def attempt(m: int) -> Batch:
        theta, u, log_ratio, accepted = propose(log_likelihood, log_maximum, prior.draw, m, rng)
        return {"x": theta, "u": u, "accepted": accepted, "uncovered": log_ratio > _ROUNDING}

    return until_accepted(attempt, n)


@checks.public
@np.errstate(all="ignore")
def squeezed(
    log_f: LogDensity, squeeze: Callable[[Any], Any], g: Distribution, n: int, *, log_c: float, rng: np.random.Generator
) -> Sample:
    """Rejection that evaluates f only for points above a cheap `squeeze`, a function s ≤ f (not its logarithm).

    >>> g, log_c = simlib.rejection.laplace(), 0.5 + np.log(2)
    >>> sample = simlib.rejection.squeezed(lambda x: -x**2 / 2, lambda x: 1 - x**2 / 2, g, 10**5, log_c=log_c, rng=rng)
    >>> round(sample.evaluations / int(sample.tries.sum()), 1)
    0.4
    """
    _checked(log_c)
    g = as_proposal(g)
    log_target = log_densities(log_f)
    squeeze = on_arrays(squeeze)

    def attempt(m: int) -> Batch:
        x, u, unsure, log_ratio, accepted = propose_and_squeeze(
            log_target, squeeze, g.draw, g.log_density, log_c, m, rng
        )
        uncovered = np.zeros(m, dtype=bool)
        uncovered[unsure] = log_ratio > _ROUNDING
        return {"x": x, "u": u, "accepted": accepted, "evaluated": unsure, "uncovered": uncovered}

    return until_accepted(attempt, n)
