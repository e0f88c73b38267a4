"""Conjugate priors: the posterior stays in the prior's family, so learning is adding to two numbers.

Each prior is given as a `guess` and a `weight`: it says what `weight` earlier observations that agreed with the guess
would have said.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from simlib.bayes._common import check_positive, checked_counts, checked_trials, checked_values


@dataclass(frozen=True)
class Updating:
    """A posterior after 0, 1, …, n observations: `family(a[i], b[i])`, which is worth `weights[i]` observations.

    Laws are SciPy's frozen distributions. `likelihood` is scaled to be a density, and is None if it can't be.
    `predictive` is the law of the next observation, and `observe(theta, rng)` draws one for each θ.
    """

    family: Callable[..., Any]
    a: np.ndarray
    b: np.ndarray
    weights: np.ndarray
    likelihood: Any
    predictive: Any
    observe: Callable[[np.ndarray, np.random.Generator], np.ndarray]

    def after(self, seen: Any) -> Any:
        """The law of θ after so many observations. An array gives a law for each."""
        return self.family(self.a[seen], self.b[seen])

    @cached_property
    def prior(self) -> Any:
        return self.after(0)

    @cached_property
    def posterior(self) -> Any:
        return self.after(-1)

    def predict(self, n: int, *, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """n draws of θ from the posterior, and a new observation given each, which is a draw from `predictive`."""
        theta = self.posterior.rvs(n, random_state=rng)
        return theta, self.observe(theta, rng)


def _running(first: float, terms: np.ndarray) -> np.ndarray:
    return first + np.r_[0, np.cumsum(terms)]


def _gamma(shape: Any, rate: Any) -> Any:
    return scipy.stats.gamma(shape, scale=1 / rate)


def _normal(mean: Any, variance: Any) -> Any:
    return scipy.stats.norm(mean, np.sqrt(variance))


def beta_binomial(successes: ArrayLike, trials: ArrayLike = 1, *, guess: float = 0.5, weight: float = 2.0) -> Updating:
    """The beta posterior of a probability θ, from yᵢ ~ Binomial(trials, θ). The default prior is flat.

    The weight counts trials, and the next observation is taken to have as many trials as the last.

    >>> float(simlib.bayes.beta_binomial([1, 1, 0]).posterior.mean())
    0.6
    """
    y, n = checked_trials(successes, trials)
    check_positive({"n₀": weight, "θ₀(1 − θ₀)": guess * (1 - guess)})
    a = _running(weight * guess, y)  # successes, imagined and real
    b = _running(weight * (1 - guess), n - y)  # failures
    likelihood = scipy.stats.beta(y.sum() + 1, (n - y).sum() + 1)
    predictive = scipy.stats.betabinom(m := int(n[-1]), a[-1], b[-1])
    return Updating(scipy.stats.beta, a, b, a + b, likelihood, predictive, lambda theta, rng: rng.binomial(m, theta))


def gamma_poisson(counts: ArrayLike, *, guess: float = 1.0, weight: float = 1.0) -> Updating:
    """The gamma posterior of a rate θ, from yᵢ ~ Poisson(θ). The predictive law is negative binomial."""
    y = checked_counts(counts)
    check_positive({"n₀": weight, "θ₀": guess})
    shape = _running(weight * guess, y)  # events, imagined and real
    rate = weight + np.arange(y.size + 1.0)  # observations
    likelihood, predictive = _gamma(y.sum() + 1, y.size), scipy.stats.nbinom(shape[-1], rate[-1] / (rate[-1] + 1))
    return Updating(_gamma, shape, rate, rate, likelihood, predictive, lambda theta, rng: rng.poisson(theta))


def normal_mean(data: ArrayLike, *, variance: float, guess: float = 0.0, weight: float = 1.0) -> Updating:
    """The normal posterior of a mean θ, from yᵢ ~ N(θ, variance) with the variance known."""
    y, guess = checked_values(data), checked_values(guess)[0]
    check_positive({"n₀": weight, "σ²": variance})
    weights = weight + np.arange(y.size + 1.0)
    mean = guess + _running(0, y - guess) / weights  # the average of the imagined and the real observations
    uncertainty, sd = variance / weights, math.sqrt(variance)
    likelihood, predictive = _normal(y.mean(), variance / y.size), _normal(mean[-1], variance + uncertainty[-1])
    return Updating(_normal, mean, uncertainty, weights, likelihood, predictive, lambda mu, rng: rng.normal(mu, sd))


def normal_precision(data: ArrayLike, *, mean: float, guess: float = 1.0, weight: float = 1.0) -> Updating:
    """The gamma posterior of a precision θ, from yᵢ ~ N(mean, 1/θ) with the mean known. The predictive law is a t."""
    squares = (checked_values(data) - checked_values(mean)[0]) ** 2
    check_positive({"n₀": weight, "θ₀": guess})
    weights = weight + np.arange(squares.size + 1.0)
    shape, rate = weights / 2, _running(weight / guess, squares) / 2  # half the count, and half the sum of squares
    likelihood = _gamma(squares.size / 2 + 1, squares.sum() / 2) if squares.any() else None
    predictive = scipy.stats.t(weights[-1], mean, math.sqrt(rate[-1] / shape[-1]))
    return Updating(_gamma, shape, rate, weights, likelihood, predictive, lambda tau, rng: rng.normal(mean, tau**-0.5))
