"""The generalised inverse inf{x: F(x) ≥ u}, which inverts a CDF that jumps."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, normalised, positive, probabilities, quiet, representable, same_length

_LARGEST_MEAN = 10**6


def table(u: ArrayLike, *, values: ArrayLike, weights: ArrayLike) -> Array:
    """The smallest of the `values` whose cumulative probability reaches u. The `weights` need not add up to 1.

    >>> table([0.2, 0.25, 0.26], values=[1, 2, 5], weights=[0.25, 0.25, 0.5]).tolist()
    [1.0, 1.0, 2.0]
    """
    x, p = representable(np.asarray(values, dtype=float).ravel()), normalised(weights)
    same_length(x, p)
    order = np.argsort(x, kind="stable")
    return x[order][first_to_reach(probabilities(u), p[order])]


def first_to_reach(u: Array, p: Array) -> NDArray[np.intp]:
    """For each u, the first position j with p₀ + … + pⱼ ≥ u."""
    cdf = np.cumsum(p)
    return np.searchsorted(cdf / cdf[-1], u, side="left")


@quiet
def geometric(u: ArrayLike, *, p: float) -> Array:
    """The number of trials up to the first success: 1 − (1 − p)ᵏ ≥ u first holds at k = ⌈ln(1 − u)/ln(1 − p)⌉.

    >>> geometric([0.4, 0.6, 0.9], p=0.5).tolist()
    [1.0, 2.0, 4.0]
    """
    if not 0 < p <= 1:
        raise SimulationError("geometric_probability", "p must be above 0 and at most 1, not {p}.", p=p)
    u = probabilities(u)
    log_q = np.log(1 - p) if p > 1e-3 else np.log1p(-p)  # 1 − p would round a tiny p away
    return np.ceil(np.log(1 - u) / log_q).clip(min=1)


def poisson(u: ArrayLike, *, mean: float) -> Array:
    """The first k at which the Poisson probabilities, added from 0, reach u.

    They are computed in logs, because exp(−λ) is 0 in floating point once the `mean` λ passes 745.

    >>> poisson([0.1, 0.5, 0.99], mean=2).tolist()
    [0.0, 2.0, 6.0]
    """
    positive(λ=mean)
    if mean > _LARGEST_MEAN:
        raise SimulationError(
            "poisson_table_too_long",
            "A table for λ = {mean} is too long: the limit is {most}.",
            mean=mean,
            most=_LARGEST_MEAN,
        )
    k = np.arange(int(mean + 10 * math.sqrt(mean)) + 30)  # what lies beyond is below the spacing of the uniforms
    p = np.exp(k * math.log(mean) - mean - special.gammaln(k + 1))
    return first_to_reach(probabilities(u), p).astype(float)
