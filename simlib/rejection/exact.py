"""Closed forms for the classic cases, against which a sampler's cost and draws can be checked."""

import math

import numpy as np
from scipy import special

from simlib.distribution import Distribution
from simlib.rejection.poisson import atkinson_constants
from simlib.target import Target


def exact_c(distribution: str, shape: float, rate: float | np.ndarray) -> np.ndarray:
    """sup f/g, for a "normal" under a Laplace or a "gamma" under an Erlang, as a function of the proposal's rate."""
    b = np.asarray(rate, dtype=float)
    if distribution == "normal":
        return math.sqrt(2 / math.pi) * np.exp(b**2 / 2) / b
    a, rest = math.floor(shape), shape % 1
    peak = special.xlogy(rest, rest / np.maximum(1 - b, 1e-300)) - rest
    c = np.exp(math.lgamma(a) - math.lgamma(shape) - a * np.log(b) + peak)
    return np.where((b < 1) | ((b == 1) & (rest == 0)), c, np.inf)


def exact_best_rate(distribution: str, shape: float) -> float:
    return 1.0 if distribution == "normal" else math.floor(shape) / shape


def exact_posterior(sample_size: int, sample_mean: float, variance: float, prior_scale: float) -> Target:
    """The posterior of a normal mean under a Cauchy prior."""
    likelihood = f"exp(-{sample_size / (2 * variance)!r} * (x - ({sample_mean!r}))^2)"
    return Target.from_text(f"{likelihood} / ({prior_scale**2!r} + x^2)")


def exact_tries(size: float | np.ndarray, sample_mean: float, variance: float, prior_scale: float) -> np.ndarray:
    """max L over the marginal likelihood. The convolution of a normal and a Cauchy is Voigt's profile."""
    sd = np.sqrt(variance / size)
    return 1 / (math.sqrt(2 * math.pi) * sd * special.voigt_profile(sample_mean, sd, prior_scale))


def poisson_law(mean: float) -> Distribution:
    def probability(k: np.ndarray) -> np.ndarray:
        return np.exp(k * math.log(mean) - mean - special.gammaln(np.maximum(k, -1) + 1))

    reach = 3.8 * math.sqrt(mean)
    view = max(math.floor(mean - reach), 0), math.ceil(mean + reach + 1)
    return Distribution(
        pdf=probability,
        cdf=lambda k: np.where(k < 0, 0, special.pdtr(k, mean)),
        mean=mean,
        variance=mean,
        view=view,
        whole=True,
    )


def exact_acceptance(mean: float) -> float:
    """Of Atkinson's method: c, over the logistic's probability of x > −½."""
    alpha, beta, c, _ = atkinson_constants(mean)
    return c / float(special.expit(alpha + beta / 2))
