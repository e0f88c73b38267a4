"""Moments from a characteristic function, by Cauchy's integral formula."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.integration.averages import midpoint_grid
from simlib.integration.box import Array, Function


def contour_integrand(psi: Function, k: int, *, radius: float) -> Callable[[ArrayLike], Array]:
    """A real function of the angle θ whose integral over (0, 2π) is E[Xᵏ], X having the characteristic function psi.

    E[Xᵏ] = ψ⁽ᵏ⁾(0)/iᵏ, and Cauchy's formula gives that derivative as k!/(2πi)·∮ψ(z)/zᵏ⁺¹ dz around z = r·exp(iθ).
    psi must take complex numbers, and have no pole on or inside the circle.
    """
    if not (radius > 0 and 0 <= k <= 100):
        raise SimulationError("contour_settings", "The circle needs a positive radius, and an order from 0 to 100.")

    def integrand(theta: ArrayLike) -> Array:
        z = radius * np.exp(1j * np.asarray(theta))
        return np.real(math.factorial(k) / (2 * np.pi) * psi(z) / (1j * z) ** k)

    return integrand


def contour_moment(psi: Function, k: int, *, radius: float, n: int = 64) -> float:
    """E[Xᵏ] by Cauchy's integral formula, from psi at n equally spaced points of a circle about zero.

    The error falls geometrically, as (radius/R)ⁿ where R is the distance to psi's nearest pole.

    >>> round(simlib.integration.contour_moment(lambda w: 1 / (1 + 9 * w**2), 2, radius=0.2), 9)
    18.0
    """
    return midpoint_grid(contour_integrand(psi, k, radius=radius), 0, 2 * np.pi, n).estimate
