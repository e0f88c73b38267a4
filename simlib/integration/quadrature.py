"""Adaptive quadrature, the same at every call: the exact values that the simulations are held against."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from simlib.callables import vectorised
from simlib.errors import SimulationError
from simlib.integration.box import Array, Function, as_integrand, corners, quietly
from simlib.integration.reduction import sobol
from simlib.progress import watched

_ROUNDS = 150
_CALL = 2**16
_NET = 2**20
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

    `bounded` is False if h grows without limit somewhere in the box. `error` is a generous bound on that of `exact`.
    """

    exact: float
    variance: float
    bounded: bool
    error: float = 0.0


@lru_cache(maxsize=16)
def rule(d: int, order: int, *, closed: bool) -> tuple[Array, Array]:
    """Nodes and weights on the unit cube.

    Closed ones, Lobatto's, reach to just inside its faces and let no jump slip by. Open ones, Gauss's, keep clear of
    a singularity there.
    """
    t, w = legendre.leggauss(order)
    if closed:
        p = legendre.Legendre.basis(order - 1)
        t = np.concatenate([[-1], p.deriv().roots().real, [1]])
        t, w = t * (1 - 1e-9), 2 / (order * (order - 1) * p(t) ** 2)
    index = np.indices((order,) * d).reshape(d, -1).T
    return (t[index] + 1) / 2, (w[index] / 2).prod(axis=1)


def refine(
    g: Callable[[Array], Array],
    low: Array,
    width: Array,
    nodes: Array,
    weights: Array,
    *,
    budget: int,
    tolerance: float,
    finest: float = 1.0,
) -> Cells:
    """Halve the cells with the largest errors, until the errors are small or the evaluations are spent."""
    d = low.shape[1]
    offsets = np.array(list(product([0, 0.5], repeat=d)))
    cost, step = len(offsets) * len(nodes), max(_CALL // len(nodes), 1)

    def integrate(low: Array, width: Array) -> Array:
        parts = [g(low[i : i + step, None] + width[i : i + step, None] * nodes) for i in range(0, len(low), step)]
        return np.concatenate(parts) @ weights * width.prod(axis=1)

    def divisible(low: Array, width: Array) -> np.ndarray:
        return width[:, 0] > 1e-13 * np.maximum(np.abs(low[:, 0]), finest)

    value, error = integrate(low, width), np.where(divisible(low, width), np.inf, 0)
    for _ in watched(range(_ROUNDS)):
        open_error = np.where(divisible(low, width), error, 0)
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
    """The integral of h over a box of up to four dimensions, by adaptive quadrature.

    A smooth h gets many digits. One that jumps gets three or four, with the help of a million fixed Sobol points.

    >>> round(simlib.integration.cubature(lambda x, y: x * y, [0, 0], [2, 1]).exact, 9)
    1.0
    """
    a, b = corners(lower, upper)
    d = len(a)
    volume = float(np.prod(b - a))
    h = quietly(h)
    usable = as_integrand(h)
    if d not in _MESH:
        raise SimulationError("cubature_dimension", "Quadrature reaches four dimensions, not {d}.", d=d)
    m, order = _MESH[d]
    low = np.indices((m,) * d).reshape(d, -1).T / m
    width = np.full(low.shape, 1 / m)

    def coordinates(u: Array) -> Array:
        return np.moveaxis(a + (b - a) * u, -1, 0)

    def g(u: Array) -> Array:
        return usable(*coordinates(np.clip(u, 1e-300, 1 - 1e-15)))

    rough = refine(g, low, width, *rule(d, order, closed=False), budget=40_000 * d, tolerance=1e-8)
    top = np.argmax(np.abs(rough.value) / rough.width.prod(axis=1))
    bounded = _bounded(lambda u: h(*coordinates(u)), rough.low[top] + rough.width[top] / 2)

    def settled(integrand: Callable[[Array], Array], enough: float) -> tuple[float, float]:
        cells = refine(integrand, low, width, *rule(d, order, closed=bounded), budget=400_000 * d, tolerance=1e-8)
        # Along a jump there are many small errors, which mostly cancel.
        error = max(cells.error.sum() / (20 if bounded else 1), np.linalg.norm(cells.error))
        total, mass = float(cells.value.sum()), np.abs(cells.value).sum()
        value = math.nan if not error <= enough * mass else total if abs(total) > 1e-13 * mass else 0.0
        return value, 3 * float(cells.error.sum())

    (mean, error), variance = settled(g, 1e-4), math.nan
    if not math.isnan(mean):
        variance = settled(lambda u: (g(u) - mean) ** 2, 1e-3)[0]
    elif not bounded:
        mean, error = settled(lambda u: g(_toward_faces(u)) * _slope(u).prod(axis=-1), 1e-4)
    found = Cubature(mean, variance, bounded, error)
    # The cells can't follow a jump closely, and may not touch a small region at all.
    if bounded and not error < 1e-4 * max(abs(mean), math.sqrt(variance) / 10 if variance > 0 else 0):
        found = _checked_by_net(found, g, d)
    return Cubature(volume * found.exact, volume**2 * found.variance, bounded, abs(volume) * found.error)


def inherited_error(truth: Cubature, known: Cubature) -> float:
    """What a control with few `known` digits adds to an error. |β| is at most the ratio of the standard deviations."""
    if not (known.variance > 0 and truth.variance > 0 and known.error > 1e-6 * math.sqrt(known.variance)):
        return 0.0
    return known.error * math.sqrt(truth.variance / known.variance)


def _checked_by_net(found: Cubature, g: Callable[[Array], Array], d: int) -> Cubature:
    """What the cells found on the unit cube if Sobol points bear it out, and otherwise what those points find."""
    by_coordinate = vectorised(lambda *u: g(np.stack(u, axis=-1)))
    net = sobol(by_coordinate, [0] * d, [1] * d, _NET, keep=_NET, rng=np.random.default_rng(0))
    reach = 4 * net.std_error
    if reach == 0 and math.isfinite(found.exact):
        return found
    gap = abs(found.exact - net.estimate)
    if gap <= reach:
        return replace(found, error=min(found.error, gap + reach))
    # A few points in a tiny region fix no digit.
    if not 0 < reach < 0.1 * np.abs(net.terms).mean():
        return found if gap <= found.error + reach else Cubature(math.nan, math.nan, True)
    return Cubature(net.estimate, float(net.terms.var()), True, reach)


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
