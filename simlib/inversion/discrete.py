"""The generalised inverse inf{x: F(x) ≥ u}, which inverts a CDF that jumps."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from simlib import checks
from simlib.callables import vectorised
from simlib.errors import SimulationError
from simlib.inversion._common import Array, normalised, probabilities, quiet, representable

_LARGEST_MEAN = 10**6


def first_to_reach(u: Array, p: Array) -> NDArray[np.intp]:
    """For each u, the first position j at which p[0] + ... + p[j] reaches u."""
    cdf = np.cumsum(p)
    cdf = cdf / cdf[-1]  # so that it ends at exactly 1
    return np.searchsorted(cdf, u)  # the j that a search from 0 would stop at, found faster


def table_quantile(u: Array, values: Array, weights: Array) -> Array:
    """The smallest of the values whose cumulative probability reaches u."""
    order = np.argsort(values, kind="stable")
    j = first_to_reach(u, weights[order])
    return values[order][j]


def geometric_quantile(u: Array, p: float) -> Array:
    """The first whole k with 1 - (1 - p)^k >= u."""
    ratio = np.log1p(-u) / np.log1p(-p)  # ln(1 - u) / ln(1 - p)
    return np.ceil(ratio)


def geometric_rounded_down(u: Array, p: float) -> Array:
    """A mistake: this counts the failures, and leaves out the trial that succeeds."""
    ratio = np.log1p(-u) / np.log1p(-p)  # ln(1 - u) / ln(1 - p)
    return np.floor(ratio)  # WRONG: it must be rounded up


def poisson_quantile(u: Array, mean: float) -> NDArray[np.intp]:
    """The first k at which the Poisson probabilities, added from 0, reach u."""
    k = np.arange(int(mean + 10 * math.sqrt(mean)) + 30)  # no uniform reaches further
    log_p = k * math.log(mean) - mean - special.gammaln(k + 1)  # in logs, as exp(-mean) may round to 0
    return first_to_reach(u, np.exp(log_p))


@vectorised
def table(u: ArrayLike, *, values: ArrayLike, weights: ArrayLike) -> Array:
    """The smallest of the `values` whose cumulative probability reaches u. The `weights` need not add up to 1.

    >>> table([0.2, 0.25, 0.26], values=[1, 2, 5], weights=[0.25, 0.25, 0.5]).tolist()
    [1.0, 1.0, 2.0]
    """
    x = representable(np.asarray(values, dtype=float).ravel())
    p = normalised(weights)
    checks.same_length(x, p)
    return table_quantile(probabilities(u), x, p)


@vectorised
@quiet
def geometric(u: ArrayLike, *, p: float) -> Array:
    """The number of trials up to the first success: 1 − (1 − p)ᵏ ≥ u first holds at k = ⌈ln(1 − u)/ln(1 − p)⌉.

    >>> geometric([0.4, 0.6, 0.9], p=0.5).tolist()
    [1.0, 2.0, 4.0]
    """
    if not 0 < p <= 1:
        raise SimulationError("geometric_probability", "p must be above 0 and at most 1, not {p}.", p=p)
    return geometric_quantile(probabilities(u), p).clip(min=1)  # p = 1 makes the ratio 0


@vectorised
def poisson(u: ArrayLike, *, mean: float) -> Array:
    """The first k at which the Poisson probabilities, added from 0, reach u.

    They are computed in logs, because exp(−λ) is 0 in floating point once the `mean` λ passes 745.

    >>> poisson([0.1, 0.5, 0.99], mean=2).tolist()
    [0.0, 2.0, 6.0]
    """
    checks.positive(λ=mean)
    if mean > _LARGEST_MEAN:
        raise SimulationError(
            "poisson_table_too_long",
            "A table for λ = {mean} is too long: the limit is {most}.",
            mean=mean,
            most=_LARGEST_MEAN,
        )
    return poisson_quantile(probabilities(u), mean).astype(float)
