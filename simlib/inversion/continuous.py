"""Inversion where F⁻¹ has a closed form. Each law is a function of u; `draw` feeds it uniforms."""

from dataclasses import dataclass
from functools import partial, update_wrapper
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib._brief import Brief
from simlib.callables import on_arrays, vectorised
from simlib.errors import SimulationError
from simlib.inversion import formulas
from simlib.inversion._common import Array, part_of, probabilities, quiet, representable, uniforms


@dataclass(frozen=True, repr=False)
class Inverted(Brief):
    """The uniforms `u` and the `draws` F⁻¹(u) made from them."""

    u: Array
    draws: Array


@checks.public
def draw(quantile: Any, n: int, *, bits: int = 53, rng: np.random.Generator, **parameters: Any) -> Inverted:
    """n draws by inversion: X = `quantile`(U, **parameters) with U uniform on (0, 1).

    A distribution may stand for its quantile function.
    Fewer `bits` imitate a coarse generator, whose U is the middle of one of 2^bits equal cells.

    >>> sample = draw(exponential, 100_000, rate=2, rng=rng)
    >>> round(float(sample.draws.mean()), 1)
    0.5
    """
    checks.at_least(1, n=n)
    if bits not in range(1, 54):
        raise SimulationError("uniform_bits", "A uniform has from 1 to 53 bits, not {bits}.", bits=bits)
    u = uniforms(n, rng)
    if bits < 53:
        u = (np.floor(u * 2**bits) + 0.5) / 2**bits
    function = part_of(quantile, "quantile")
    with_parameters = update_wrapper(partial(function, **parameters), function)  # which keeps a `vectorised` mark
    x = on_arrays(with_parameters)(u)
    return Inverted(u, representable(x))


@vectorised
@quiet
def exponential(u: ArrayLike, *, rate: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = 1 − exp(−βx), with β the `rate`. The `simplified` form uses U for 1 − U, which has the same law.

    >>> round(float(exponential(0.5, rate=2)), 4)
    0.3466
    """
    checks.positive(β=rate)
    formula = formulas.exponential_simplified if simplified else formulas.exponential_quantile
    return formula(probabilities(u), rate)


@vectorised
@quiet
def cauchy(u: ArrayLike, *, scale: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = ½ + arctan(x/σ)/π, with σ the `scale`. The `simplified` form drops the ½, as tan has period π."""
    checks.positive(σ=scale)
    formula = formulas.cauchy_simplified if simplified else formulas.cauchy_quantile
    return formula(probabilities(u), scale)


@vectorised
@quiet
def triangular(u: ArrayLike, *, a: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = 1 − (1 − x/a)²: the density falls in a straight line from 0 to `a`. `simplified` uses U for 1 − U."""
    checks.positive(a=a)
    formula = formulas.triangular_simplified if simplified else formulas.triangular_quantile
    return formula(probabilities(u), a)


@vectorised
@quiet
def pareto(u: ArrayLike, *, shape: float, minimum: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = 1 − (b/x)^α, with α the `shape` and b the `minimum`. `simplified` uses U for 1 − U."""
    checks.positive(α=shape, b=minimum)
    formula = formulas.pareto_simplified if simplified else formulas.pareto_quantile
    return formula(probabilities(u), shape, minimum)


@vectorised
@quiet
def weibull(u: ArrayLike, *, shape: float, rate: float = 1.0, simplified: bool = False) -> Array:
    """Solves u = 1 − exp(−(βx)^α), with α the `shape` and β the `rate`. `simplified` uses U for 1 − U."""
    checks.positive(α=shape, β=rate)
    formula = formulas.weibull_simplified if simplified else formulas.weibull_quantile
    return formula(probabilities(u), shape, rate)


@vectorised
@quiet
def laplace(u: ArrayLike, *, rate: float = 1.0) -> Array:
    """Solves u = F(x) for the density (β/2)·exp(−β|x|): ln(2u)/β below the median, −ln(2(1 − u))/β above it."""
    checks.positive(β=rate)
    return formulas.laplace_quantile(probabilities(u), rate)
