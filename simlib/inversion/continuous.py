"""Inversion where F⁻¹ has a closed form. Each law is a function of u; `draw` feeds it uniforms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, evaluated, positive, probabilities, quiet, representable, uniforms, whole


@dataclass(frozen=True)
class Inverted:
    """The uniforms `u` and the `draws` F⁻¹(u) made from them."""

    u: Array
    draws: Array


def draw(
    quantile: Callable[..., Any], n: int, *, bits: int = 53, rng: np.random.Generator, **parameters: Any
) -> Inverted:
    """n draws by inversion: X = `quantile`(U, **parameters) with U uniform on (0, 1).

    Fewer `bits` imitate a coarse generator, whose U is the middle of one of 2^bits equal cells.

    >>> sample = draw(exponential, 100_000, rate=2, rng=rng)
    >>> round(float(sample.draws.mean()), 1)
    0.5
    """
    whole(n=n)
    if bits not in range(1, 54):
        raise SimulationError("uniform_bits", "A uniform has from 1 to 53 bits, not {bits}.", bits=bits)
    u = uniforms(n, rng)
    if bits < 53:
        u = (np.floor(u * 2**bits) + 0.5) / 2**bits
    x = evaluated(lambda u: quantile(u, **parameters), u)
    return Inverted(u, representable(x))


@quiet
def exponential(u: ArrayLike, *, rate: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = 1 − exp(−βx), with β the `rate`. The `simplified` form uses U for 1 − U, which has the same law.

    >>> round(float(exponential(0.5, rate=2)), 4)
    0.3466
    """
    positive(β=rate)
    u = probabilities(u)
    if simplified:
        return -np.log(u) / rate
    return -np.log(1 - u) / rate


@quiet
def cauchy(u: ArrayLike, *, scale: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = ½ + arctan(x/σ)/π, with σ the `scale`. The `simplified` form drops the ½, as tan has period π."""
    positive(σ=scale)
    u = probabilities(u)
    if simplified:
        return scale * np.tan(np.pi * u)
    return scale * np.tan(np.pi * (u - 0.5))


@quiet
def triangular(u: ArrayLike, *, a: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = 1 − (1 − x/a)²: the density falls in a straight line from 0 to `a`. `simplified` uses U for 1 − U."""
    positive(a=a)
    u = probabilities(u)
    if simplified:
        return a * (1 - np.sqrt(u))
    return a * (1 - np.sqrt(1 - u))


@quiet
def pareto(u: ArrayLike, *, shape: float, minimum: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = 1 − (b/x)^α, with α the `shape` and b the `minimum`. `simplified` uses U for 1 − U."""
    positive(α=shape, b=minimum)
    u = probabilities(u)
    if simplified:
        return minimum / u ** (1 / shape)
    return minimum / (1 - u) ** (1 / shape)


@quiet
def weibull(u: ArrayLike, *, shape: float, rate: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = 1 − exp(−(βx)^α), with α the `shape` and β the `rate`. `simplified` uses U for 1 − U."""
    positive(α=shape, β=rate)
    u = probabilities(u)
    if simplified:
        return (-np.log(u)) ** (1 / shape) / rate
    return (-np.log(1 - u)) ** (1 / shape) / rate


@quiet
def laplace(u: ArrayLike, *, rate: float = 1.0) -> Array:
    """Solves u = F(x) for the density (β/2)·exp(−β|x|): ln(2u)/β below the median, −ln(2(1 − u))/β above it."""
    positive(β=rate)
    u = probabilities(u)
    return np.copysign(np.log(2 * np.minimum(u, 1 - u)), u - 0.5) / rate
