"""Adaptive quadrature without random numbers: the exact values that the simulations are held against."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.integration.box import Array, Function, call, corners, evaluate
from simlib.progress import watched

_ROUNDS = 150
_CALL = 2**16
# By dimension: cells a side to start with, and nodes a side in each.
_MESH = {1: (128, 8), 2: (8, 6), 3: (3, 6), 4: (1, 8)}


@dataclass(frozen=True)
class Cells:
    """Boxes that tile a region, with the integral over each and a bound on its error."""

    low: Array
    width: Array
    value: Array
    error: Array


@dataclass(frozen=True)
class Cubature:
    """The integral of h, and the `variance` of one term of plain Monte Carlo; nan where quadrature doesn't settle.

    `bounded` is False if h grows without limit somewhere in the box.
    """

    exact: float
    variance: float
    bounded: bool


def rule(d: int, order: int) -> tuple[Array, Array]:
    """Nodes and weights on the unit cube: Gauss's, or on a line Lobatto's, whose end nodes let no jump slip by."""
    if d == 1:
        p = legendre.Legendre.basis(order - 1)
        t = np.concatenate([[-1], p.deriv().roots().real, [1]])
        t, w = t * (1 - 1e-9), 2 / (order * (order - 1) * p(t) ** 2)
    else:
        t, w = legendre.leggauss(order)
    index = np.indices((order,) * d).reshape(d, -1).T
    return (t[index] + 1) / 2, (w[index] / 2).prod(axis=1)


def refine(
    g: Callable[[Array], Array], low: Array, width: Array, *, order: int, budget: int, tolerance: float, finest: float
) -> Cells:
    """Halve the cells with the largest errors, until the errors are small or the evaluations are spent."""
    d = low.shape[1]
    nodes, weights = rule(d, order)
    offsets = np.array(list(product([0, 0.5], repeat=d)))
    cost, step = len(offsets) * len(nodes), max(_CALL // len(nodes), 1)

    def integrate(low: Array, width: Array) -> Array:
        parts = [g(low[i : i + step, None] + width[i : i + step, None] * nodes) for i in range(0, len(low), step)]
        return np.concatenate(parts) @ weights * width.prod(axis=1)

    value, error = integrate(low, width), np.full(len(low), np.inf)
    for _ in watched(range(_ROUNDS)):
        open_error = np.where(width[:, 0] > 1e-13 * np.maximum(np.abs(low[:, 0]), finest), error, 0)
        if open_error.sum() <= tolerance * np.abs(value).sum() or budget < cost:
            break
        worst = np.flatnonzero(open_error >= open_error.max() / 30)
        worst = worst[np.argsort(-open_error[worst])[: budget // cost]]
        budget -= cost * len(worst)
        new_low = (low[worst, None] + width[worst, None] * offsets).reshape(-1, d)
        new_width = np.repeat(width[worst] / 2, len(offsets), axis=0)
        new_value = integrate(new_low, new_width)
        change = np.abs(new_value.reshape(len(worst), -1).sum(axis=1) - value[worst])
        new = new_low, new_width, new_value, np.repeat(change / len(offsets), len(offsets))
        low, width, value, error = (
            np.concatenate([np.delete(old, worst, axis=0), added])
            for old, added in zip((low, width, value, error), new, strict=True)
        )
    return Cells(low, width, value, error)


def cubature(h: Function, lower: ArrayLike, upper: ArrayLike) -> Cubature:
    """The integral of h over a box of up to four dimensions, by adaptive quadrature, to four digits or better.

    >>> round(simlib.integration.cubature(lambda x, y: x * y, [0, 0], [2, 1]).exact, 9)
    1.0
    """
    a, b = corners(lower, upper)
    d, volume = len(a), float(np.prod(b - a))
    if d not in _MESH:
        raise SimulationError("cubature_dimension", "Quadrature reaches four dimensions, not {d}.", d=d)
    m, order = _MESH[d]
    low = np.indices((m,) * d).reshape(d, -1).T / m

    def settled(g: Callable[[Array], Array], enough: float) -> tuple[float, Array]:
        cells = refine(g, low, np.full(low.shape, 1 / m), order=order, budget=400_000 * d, tolerance=1e-9, finest=1)
        known = cells.error.sum() <= enough * np.abs(cells.value).sum()
        top = np.argmax(np.abs(cells.value) / cells.width.prod(axis=1))
        return float(cells.value.sum()) if known else math.nan, cells.low[top] + cells.width[top] / 2

    mean, top = settled(lambda u: evaluate(h, a + (b - a) * u), 1e-4)
    variance = math.nan
    if math.isnan(mean):
        mean, _ = settled(lambda u: evaluate(h, a + (b - a) * _toward_faces(u)) * _slope(u).prod(axis=-1), 1e-4)
    else:
        variance, _ = settled(lambda u: (evaluate(h, a + (b - a) * u) - mean) ** 2, 1e-3)
    return Cubature(volume * mean, volume**2 * variance, _bounded(lambda u: call(h, a + (b - a) * u), top))


def _toward_faces(u: Array) -> Array:
    """A change of variable that flattens singularities on the faces of the cube."""
    return np.minimum(u**4 * (35 - 84 * u + 70 * u**2 - 20 * u**3), 1 - 1e-13)


def _slope(u: Array) -> Array:
    return 140 * (u * (1 - u)) ** 3


def _bounded(g: Callable[[Array], Array], top: Array) -> bool:
    """Close in on the highest point of |g| in the unit cube, and see whether the height levels off."""
    d = len(top)
    around = np.indices((6,) * d).reshape(d, -1).T / 2.5 - 1
    heights = []
    for reach in 0.5 ** np.arange(1, 41):
        u = np.clip(top + reach * around, reach / 8, 1 - reach / 8)
        size = np.nan_to_num(np.abs(g(u)), posinf=1e300)
        top = u[size.argmax()]
        heights.append(size.max())
    return bool(max(heights[30:]) <= 1.2 * max(heights[:20]) < 1e300)
