"""Integrands whose integrals are known: two for π, and one for any number of dimensions."""

import math

import numpy as np

from simlib.integration.box import Array


def quarter_circle(x: Array) -> Array:
    return 4 * np.sqrt(1 - x**2)


def under_circle(x: Array, y: Array) -> Array:
    return np.where(x**2 + y**2 < 1, 4.0, 0.0)


def growth(*x: Array) -> Array:
    """Scaled so that its variance is nearly the same in every dimension."""
    return np.exp(math.sqrt(3 / len(x)) * (np.sum(x, axis=0) - len(x) / 2))


def growth_integral(d: int) -> float:
    half = math.sqrt(3 / d) / 2
    return (math.sinh(half) / half) ** d
