"""The two problems of sampling-importance-resampling, each with its exact answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special, stats

from pages.integration._proposals import typed_problem
from pages.shared.proposals import Family, proposal_in
from simlib import Distribution, SimulationError, Target
from simlib.rejection.reach import reach_of


@dataclass(frozen=True)
class Problem:
    """f has the integral exp(`log_constant`) and, divided by it, is the density of `law`.

    `weight_variance` is that of the weights over their mean. g misses the share `lost` of the law.
    """

    log_f: Target | Callable[[np.ndarray], np.ndarray]
    g: Distribution
    law: Distribution
    log_constant: float
    weight_variance: float
    lost: float = 0.0
    mean_has_error: bool = True


@lru_cache(maxsize=32)
def proportion_problem(successes: int, trials: int, a: float, b: float) -> Problem:
    """The posterior of a proportion, with its Beta(a, b) prior as the proposal. So the weight is the likelihood."""
    if successes > trials:
        message = "There can't be {successes} successes in {trials} trials."
        raise SimulationError("more_successes_than_trials", message, successes=successes, trials=trials)
    failures = trials - successes
    prior = Distribution.of(stats.beta(a, b))

    def log_f(theta: np.ndarray) -> np.ndarray:
        return prior.log_density(theta) + stats.binom.logpmf(successes, trials, theta)

    def log_moment(order: int) -> float:
        """Of the likelihood under the prior."""
        log_ways = math.log(math.comb(trials, successes))
        return order * log_ways + special.betaln(a + order * successes, b + order * failures) - special.betaln(a, b)

    posterior = Distribution.of(stats.beta(a + successes, b + failures))
    return Problem(log_f, prior, posterior, log_moment(1), math.expm1(log_moment(2) - 2 * log_moment(1)))


@lru_cache(maxsize=32)
def density_problem(density: str, family: Family, location: float, scale: float) -> Problem:
    f = Target.from_text(density)
    if math.isnan(f.log_normaliser):
        raise SimulationError("density_unresolved", "This density is too rough for its integral to be computed.")
    g = proposal_in(family, location, scale)
    weight_variance = typed_problem("1", density, location, scale, family).variance
    mean_has_error = (
        f.has_moment(2) and typed_problem("x", density, location, scale, family).normalised_variance < math.inf
    )
    return Problem(f, g, Distribution.of(f), f.log_normaliser, weight_variance, reach_of(f, g).lost, mean_has_error)
