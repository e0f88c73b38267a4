"""What every integrator shares: the box it works in, checked calls of the integrand, and the form of the answer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib import checks
from simlib.callables import on_arrays, vectorised
from simlib.errors import SimulationError
from simlib.estimate import Estimate

Array = NDArray[np.float64]
Function = Callable[..., Any]

KEPT = 4096  # points that a result keeps, unless `keep` asks for another number
LARGEST = 1e140  # squares, and sums of them, must still be numbers


@dataclass(frozen=True)
class Integral:
    """An estimate of an integral, its standard error, and the evaluations of the integrand that it cost."""

    estimate: float
    std_error: float
    evaluations: int

    def against(self, exact: float = math.nan) -> Estimate:
        """The estimate beside the exact value. An error that is only rounding counts as none."""
        error = 0.0 if self.std_error < 1e-11 * abs(self.estimate) else self.std_error
        return Estimate(self.estimate, error, exact)


def corners(lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array]:
    """Two opposite corners of a finite box. A side may be reversed, which changes the integral's sign."""
    a, b = np.broadcast_arrays(np.atleast_1d(np.asarray(lower, float)), np.atleast_1d(np.asarray(upper, float)))
    if not (np.all(np.abs(a) < LARGEST) and np.all(np.abs(b) < LARGEST)):
        raise SimulationError(
            "box_not_finite", "No uniform law exists on an infinite range: change variable with on_unit_interval."
        )
    return a.copy(), b.copy()


def require_budget(n: int, least: int) -> None:
    if n < least:
        raise SimulationError(
            "too_few_evaluations", "These settings need at least {least} evaluations, not {n}.", least=least, n=n
        )


def quietly(h: Function) -> Function:
    """A caller's function as one of an array for each coordinate, giving floats: nan or inf where it has no value."""
    adapted = on_arrays(h)

    @vectorised
    @np.errstate(all="ignore")
    def values(*x: Array) -> Array:
        y = np.asarray(adapted(*x), dtype=float)
        return y if y.shape == np.shape(x[0]) else np.full(np.shape(x[0]), y)

    return values


def first_point(x: Sequence[Array] | Array, where: NDArray[np.bool_]) -> str:
    """The first of the marked points, as a message shows it. x has an array for each coordinate."""
    return checks.shown([coordinate[where][0] for coordinate in x])


def checked(y: Array, x: Sequence[Array] | Array) -> Array:
    """The values y, once they are known to be usable numbers at all the points with coordinates x."""
    if not y.size or (y.min() > -LARGEST and y.max() < LARGEST):
        return y
    if np.isnan(y).any():
        raise SimulationError(
            "integrand_undefined", "The integrand is undefined at {point}.", point=first_point(x, np.isnan(y))
        )
    raise SimulationError(
        "integrand_overflows",
        "The integrand is infinite, or too large to compute with, at {point}.",
        point=first_point(x, np.abs(y) >= LARGEST),
    )


def as_integrand(h: Function) -> Function:
    """A caller's function on arrays, with an error that names a point where it has no usable value."""
    values = quietly(h)
    return vectorised(lambda *x: checked(values(*x), x))
