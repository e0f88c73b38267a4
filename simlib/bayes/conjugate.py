"""Conjugate priors: the posterior stays in the prior's family, so learning is adding to two numbers.

Each prior is given as a `guess` and a `weight`: it says what `weight` earlier observations that agreed with the guess
would have said.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from simlib import checks
from simlib.bayes._common import checked_trials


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

    @checks.public
    def predict(self, n: int, *, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """n draws of θ from the posterior, and a new observation given each, which is a draw from `predictive`."""
        theta = self.posterior.rvs(n, random_state=rng)
        return theta, self.observe(theta, rng)

    def __repr__(self) -> str:
        law = self.posterior
        return f"Updating({len(self.a) - 1} observations; posterior mean {law.mean():.6g}, sd {law.std():.6g})"


def beta_updates(a: float, b: float, successes: Iterable[float], trials: Iterable[float]) -> Iterator[tuple]:
    """θ ~ Beta(a, b) and y ~ Binomial(m, θ). Yields the prior, and then the posterior after each observation."""
    yield a, b
    for y, m in zip(successes, trials):
        a += y  # the successes, imagined and real
        b += m - y  # the failures
        yield a, b


def rate_updates(shape: float, rate: float, counts: Iterable[float]) -> Iterator[tuple]:
    """θ ~ Gamma(shape, rate) and y ~ Poisson(θ). Yields the prior, and then the posterior after each observation."""
    yield shape, rate
    for y in counts:
        shape += y  # the events, imagined and real
        rate += 1  # the observations
        yield shape, rate


def mean_updates(mean: float, weight: float, data: Iterable[float]) -> Iterator[tuple]:
    """θ ~ N(mean, σ²/weight) and y ~ N(θ, σ²). Yields the prior, and then the posterior after each observation."""
    yield mean, weight
    for y in data:
        weight += 1  # the observations, imagined and real
        mean += (y - mean) / weight  # their average
        yield mean, weight


def precision_updates(shape: float, rate: float, mu: float, data: Iterable[float]) -> Iterator[tuple]:
    """θ ~ Gamma(shape, rate) and y ~ N(μ, 1/θ). Yields the prior, and then the posterior after each observation."""
    yield shape, rate
    for y in data:
        shape += 1 / 2  # half the observations, imagined and real
        rate += (y - mu) ** 2 / 2  # half their sum of squares
        yield shape, rate


def _columns(updates: Iterator[tuple]) -> np.ndarray:
    return np.fromiter(updates, np.dtype((float, 2))).T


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
    checks.positive(**{"weight": weight, "guess·(1 − guess)": guess * (1 - guess)})
    a, b = _columns(beta_updates(weight * guess, weight * (1 - guess), y.tolist(), n.tolist()))
    likelihood = scipy.stats.beta(y.sum() + 1, (n - y).sum() + 1)
    predictive = scipy.stats.betabinom(m := int(n[-1]), a[-1], b[-1])
    return Updating(scipy.stats.beta, a, b, a + b, likelihood, predictive, lambda theta, rng: rng.binomial(m, theta))


def gamma_poisson(counts: ArrayLike, *, guess: float = 1.0, weight: float = 1.0) -> Updating:
    """The gamma posterior of a rate θ, from yᵢ ~ Poisson(θ). The predictive law is negative binomial."""
    y = checks.counts(counts)
    checks.positive(weight=weight, guess=guess)
    shape, rate = _columns(rate_updates(weight * guess, weight, y.tolist()))
    likelihood = _gamma(y.sum() + 1, y.size)
    predictive = scipy.stats.nbinom(shape[-1], rate[-1] / (rate[-1] + 1))
    return Updating(_gamma, shape, rate, rate, likelihood, predictive, lambda theta, rng: rng.poisson(theta))


def normal_mean(data: ArrayLike, *, variance: float, guess: float = 0.0, weight: float = 1.0) -> Updating:
    """The normal posterior of a mean θ, from yᵢ ~ N(θ, variance) with the variance known."""
    y = checks.sample(data)
    guess = checks.sample(guess)[0]
    checks.positive(weight=weight, variance=variance)
    # Measured from the data's average, so that rounding errors don't pile up when that is large.
    shifts, weights = _columns(mean_updates(guess - y.mean(), weight, (y - y.mean()).tolist()))
    mean = np.r_[guess, y.mean() + shifts[1:]]
    uncertainty = variance / weights
    sd = math.sqrt(variance)
    likelihood = _normal(y.mean(), variance / y.size)
    predictive = _normal(mean[-1], variance + uncertainty[-1])
    return Updating(_normal, mean, uncertainty, weights, likelihood, predictive, lambda mu, rng: rng.normal(mu, sd))


def normal_precision(data: ArrayLike, *, mean: float, guess: float = 1.0, weight: float = 1.0) -> Updating:
    """The gamma posterior of a precision θ, from yᵢ ~ N(mean, 1/θ) with the mean known. The predictive law is a t."""
    y = checks.sample(data)
    mean = float(checks.sample(mean)[0])
    checks.positive(weight=weight, guess=guess)
    shape, rate = _columns(precision_updates(weight / 2, weight / (2 * guess), mean, y.tolist()))
    weights = 2 * shape
    squares = np.sum((y - mean) ** 2)
    likelihood = _gamma(y.size / 2 + 1, squares / 2) if squares else None
    predictive = scipy.stats.t(weights[-1], mean, math.sqrt(rate[-1] / shape[-1]))
    return Updating(_gamma, shape, rate, weights, likelihood, predictive, lambda tau, rng: rng.normal(mean, tau**-0.5))
