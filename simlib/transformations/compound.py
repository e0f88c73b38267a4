"""Compound laws, which are mixtures with a continuum of components: draw a parameter, then the variable."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simlib import checks
from simlib._brief import Brief
from simlib.errors import SimulationError
from simlib.inversion._common import Array, quiet, representable

_LARGEST_MEAN = 1e15


@dataclass(frozen=True, repr=False)
class Compound(Brief):
    """The `draws`, and the `parameter` that was drawn for each."""

    draws: Array
    parameter: Array


def gamma_then_poisson(n: int, shape: float, rate: float, rng: np.random.Generator) -> tuple[np.ndarray, Array]:
    """n negative binomial draws, and the Poisson mean of each."""
    mean = rng.gamma(shape, 1 / rate, n)  # a new parameter for every draw
    x = rng.poisson(mean)  # then the variable, given its parameter
    return x, mean


def beta_then_binomial(n: int, trials: int, a: float, b: float, rng: np.random.Generator) -> tuple[np.ndarray, Array]:
    """n beta-binomial draws, and the probability of success of each."""
    p = rng.beta(a, b, n)  # a new parameter for every draw
    x = rng.binomial(trials, p)  # then the variable, given its parameter
    return x, p


def gamma_then_normal(n: int, df: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """n draws of Student's t, and the precision (1/variance) of each."""
    w = rng.gamma(df / 2, 2 / df, n)  # a new parameter for every draw
    x = rng.standard_normal(n) / np.sqrt(w)  # then the variable, given its parameter
    return x, w


def one_parameter(prior: Callable[[], Any], given: Callable[[Any, int], Any], n: int) -> tuple[Array, Array]:
    """A mistake: n draws from one component of a compound law, and the parameter of each."""
    parameter = prior()  # WRONG: every draw needs a parameter of its own
    x = given(parameter, n)
    return x, np.full(n, parameter)


@checks.public
def gamma_poisson(n: int, *, shape: float, rate: float, rng: np.random.Generator) -> Compound:
    """Λ ~ Gamma(α, β), then X ~ Poisson(Λ): negative binomial, with mean α/β and variance α/β + α/β².

    >>> round(float(gamma_poisson(100_000, shape=2, rate=1, rng=rng).draws.var()))
    4
    """
    checks.at_least(1, n=n)
    checks.positive(α=shape, β=rate)
    too_large = SimulationError("compound_mean_too_large", "A Poisson mean passed {most}.", most=_LARGEST_MEAN)
    try:
        x, mean = gamma_then_poisson(n, shape, rate, rng)
    except ValueError:  # NumPy's own limit on a Poisson mean
        raise too_large from None
    if not mean.max() < _LARGEST_MEAN:
        raise too_large
    return Compound(x.astype(float), mean)


@checks.public
def beta_binomial(n: int, *, trials: int, a: float, b: float, rng: np.random.Generator) -> Compound:
    """P ~ Beta(a, b), then X ~ Binomial(m, P) with m the `trials`: beta-binomial, with mean m·a/(a + b)."""
    checks.at_least(1, n=n, m=trials)
    checks.positive(a=a, b=b)
    x, p = beta_then_binomial(n, trials, a, b, rng)
    return Compound(x.astype(float), p)


@checks.public
@quiet
def student_t(n: int, *, df: float, rng: np.random.Generator) -> Compound:
    """A precision W ~ Gamma(ν/2, ν/2), then X ~ N(0, 1/W): Student's t with ν = `df` degrees of freedom."""
    checks.at_least(1, n=n)
    checks.positive(ν=df)
    x, w = gamma_then_normal(n, df, rng)
    return Compound(representable(x), w)
