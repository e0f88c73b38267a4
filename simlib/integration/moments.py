"""Moments from a characteristic function, by Cauchy's integral formula."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import on_arrays, vectorised
from simlib.errors import SimulationError
from simlib.integration.averages import midpoint_grid
from simlib.integration.box import Array, Function


def around_circle(psi: Function, k: int, radius: float, theta: Array) -> Array:
    """Cauchy's integrand at the angles theta. Its integral over (0, 2π) is ψ⁽ᵏ⁾(0)/iᵏ, which is E[Xᵏ]."""
    z = radius * np.exp(1j * theta)  # points of a circle about 0, which must leave ψ's poles outside
    return np.real(math.factorial(k) / (2 * np.pi) * psi(z) / (1j * z) ** k)


@checks.public
def contour_integrand(psi: Function, k: int, *, radius: float) -> Callable[[ArrayLike], Array]:
    """A real function of the angle θ whose integral over (0, 2π) is E[Xᵏ], X having the characteristic function psi.

    E[Xᵏ] = ψ⁽ᵏ⁾(0)/iᵏ, and Cauchy's formula gives that derivative as k!/(2πi)·∮ψ(z)/zᵏ⁺¹ dz around z = r·exp(iθ).
    psi must take complex numbers, and have no pole on or inside the circle.
    """
    if not (radius > 0 and 0 <= k <= 100):
        raise SimulationError("contour_settings", "The circle needs a positive radius, and an order from 0 to 100.")
    psi = on_arrays(psi, complex)
    return vectorised(lambda theta: around_circle(psi, k, radius, np.asarray(theta)))


@checks.public
def contour_moment(psi: Function, k: int, *, radius: float, n: int = 64) -> float:
    """E[Xᵏ] by Cauchy's integral formula, from psi at n equally spaced points of a circle about zero.

    The error falls geometrically, as (radius/R)ⁿ where R is the distance to psi's nearest pole.

    >>> round(simlib.integration.contour_moment(lambda w: 1 / (1 + 9 * w**2), 2, radius=0.2), 9)
    18.0
    """
    return midpoint_grid(contour_integrand(psi, k, radius=radius), 0, 2 * np.pi, n).estimate


def laplace_psi(b: float) -> Function:
    """The characteristic function of the Laplace law with scale b."""
    return vectorised(lambda omega: 1 / (1 + b**2 * omega**2))


def laplace_quantile(u: Array, b: float) -> Array:
    return -b * np.sign(u - 0.5) * np.log(2 * np.minimum(u, 1 - u))


def laplace_moment(b: float, k: int) -> float:
    return 0.0 if k % 2 else math.factorial(k) * b**k


def relative_noise(k: int, n: int) -> float:
    """The true standard error of a Laplace moment from n draws, over E|X|ᵏ. The draws usually suggest less."""
    return math.sqrt((laplace_moment(1, 2 * k) - laplace_moment(1, k) ** 2) / n) / math.factorial(k)
