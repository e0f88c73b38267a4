"""Compound laws, which are mixtures with a continuum of components: draw a parameter, then the variable."""

from dataclasses import dataclass

import numpy as np

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, positive, quiet, representable, whole

_LARGEST_MEAN = 1e15


@dataclass(frozen=True)
class Compound:
    """The `draws`, and the `parameter` that was drawn for each."""

    draws: Array
    parameter: Array


def gamma_poisson(n: int, *, shape: float, rate: float, rng: np.random.Generator) -> Compound:
    """Λ ~ Gamma(α, β), then X ~ Poisson(Λ): negative binomial, with mean α/β and variance α/β + α/β².

    >>> round(float(gamma_poisson(100_000, shape=2, rate=1, rng=rng).draws.var()))
    4
    """
    whole(n=n)
    positive(α=shape, β=rate)
    mean = rng.gamma(shape, 1 / rate, n)
    if not mean.max() < _LARGEST_MEAN:
        raise SimulationError("compound_mean_too_large", "A Poisson mean passed {most}.", most=_LARGEST_MEAN)
    x = rng.poisson(mean)
    return Compound(x.astype(float), mean)


def beta_binomial(n: int, *, trials: int, a: float, b: float, rng: np.random.Generator) -> Compound:
    """P ~ Beta(a, b), then X ~ Binomial(m, P) with m the `trials`: beta-binomial, with mean m·a/(a + b)."""
    whole(n=n, m=trials)
    positive(a=a, b=b)
    p = rng.beta(a, b, n)
    x = rng.binomial(trials, p)
    return Compound(x.astype(float), p)


@quiet
def student_t(n: int, *, df: float, rng: np.random.Generator) -> Compound:
    """A precision W ~ Gamma(ν/2, ν/2), then X ~ N(0, 1/W): Student's t with ν = `df` degrees of freedom."""
    whole(n=n)
    positive(ν=df)
    w = rng.gamma(df / 2, 2 / df, n)
    x = rng.standard_normal(n) / np.sqrt(w)
    return Compound(representable(x), w)
