"""Objectives on a box of the plane, with their true minima, found without random numbers."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

import simlib
from simlib import checks
from simlib.errors import SimulationError
from simlib.integration.box import Array, quietly
from simlib.optimisation.search import as_objective, bounds

if TYPE_CHECKING:
    from simlib.formula import Formula

_GRID = 240
_FINER = 12
_HIMMELBLAU = [(3, 2), (-2.805118087, 3.131312518), (-3.779310253, -3.283185991), (3.584428340, -1.848126527)]
# The formula, the half-width of the square, and the global minimisers.
_NAMED: dict[str, tuple[str, float, ArrayLike]] = {
    "rastrigin": ("20 + x^2 + y^2 - 10*cos(2*pi*x) - 10*cos(2*pi*y)", 5.12, [(0, 0)]),
    "ackley": ("20 + e - 20*exp(-0.2*sqrt((x^2 + y^2)/2)) - exp((cos(2*pi*x) + cos(2*pi*y))/2)", 5, [(0, 0)]),
    "himmelblau": ("(x^2 + y - 11)^2 + (x + y^2 - 7)^2", 5, _HIMMELBLAU),
    "rosenbrock": ("(1 - x)^2 + 100*(y - x^2)^2", 2, [(1, 1)]),
    "saddle": ("x^2 - y^2 + y^4/2", 2, [(0, 1), (0, -1)]),
}
NAMES = tuple(_NAMED)


@dataclass(frozen=True, eq=False)
class Objective:
    """A formula h(x, y) on the box from `lower` to `upper`, where it falls to `minimum` at each of the `minimisers`."""

    h: "Formula"
    lower: Array
    upper: Array
    minimum: float
    minimisers: Array

    @staticmethod
    @lru_cache(maxsize=16)
    def from_text(text: str, lower: float, upper: float) -> "Objective":
        """A typed objective on a square. Its minimum comes from a fine grid, polished by Nelder and Mead's method.

        >>> simlib.optimisation.Objective.from_text("(x - 1)^2 + (y + 2)^2 + 3", -5, 5).minimisers.round(4)
        array([[ 1., -2.]])
        """
        h = simlib.Formula(text, variables=("x", "y"))
        a, b = bounds([lower, lower], [upper, upper])
        return Objective(h, a, b, *_minima(h, a, b))

    @cached_property
    def _corners(self) -> Array:
        return as_objective(self.h)(*_grid(self.lower, self.upper).T).T

    def share_below(self, level: float) -> float:
        """The share F of the box where h ≤ level, from a grid that is finer along that contour."""
        z, cell = self._corners, (self.upper - self.lower) / _GRID
        four = np.array([z[:-1, :-1], z[1:, :-1], z[:-1, 1:], z[1:, 1:]])
        low, high = four.min(axis=0), four.max(axis=0)
        crossed = (2 * low - high <= level) & (level < 2 * high - low)
        for i, j in (self.minimisers - self.lower) // cell:
            crossed[max(int(i) - 1, 0) : int(i) + 2, max(int(j) - 1, 0) : int(j) + 2] = True
        cells = np.argwhere(crossed)
        m = int(np.clip(math.sqrt(150_000 / len(cells)), 3, 8 * _FINER))
        inside = (np.indices((m, m)).reshape(2, -1).T + 0.5) / m
        points = self.lower + cell * (cells[:, None] + inside)
        partial = np.sum(quietly(self.h)(*points.T) <= level) / m**2
        return float(np.sum(~crossed & (high <= level)) + partial) / _GRID**2


@lru_cache(maxsize=len(_NAMED))
def named(name: str) -> Objective:
    """One of the classic test functions in `NAMES`, on its usual square.

    >>> simlib.optimisation.named("saddle").minimum
    -0.5
    """
    if name not in _NAMED:
        raise SimulationError(
            "unknown_objective", "The objectives are {known}, not {name}.", known=", ".join(NAMES), name=name
        )
    text, reach, points = _NAMED[name]
    h, minimisers = simlib.Formula(text, variables=("x", "y")), np.array(points, dtype=float)
    return Objective(h, *bounds([-reach] * 2, [reach] * 2), round(float(h(*minimisers[0])), 12) + 0.0, minimisers)


def _grid(a: Array, b: Array) -> Array:
    return a + (b - a) * np.moveaxis(np.indices((_GRID + 1, _GRID + 1)), 0, -1) / _GRID


def _valleys(h: "Formula", a: Array, b: Array, most: int) -> tuple[Array, Array]:
    """h on a grid, and the lowest of the points that have no lower neighbour."""
    from scipy.ndimage import minimum_filter

    points = _grid(a, b)
    z = as_objective(h)(*points.T).T
    valleys = z == minimum_filter(z, size=3, mode="nearest")
    return z, points[valleys][np.argsort(z[valleys])[:most]]


def _minima(h: "Formula", a: Array, b: Array) -> tuple[float, Array]:
    from scipy.optimize import minimize

    height = as_objective(h)
    cell = (b - a) / _GRID
    z, coarse = _valleys(h, a, b, 12)
    # Pits narrower than a cell show on a second grid, around the lowest point of the first.
    _, fine = _valleys(h, np.maximum(coarse[0] - 6 * cell, a), np.minimum(coarse[0] + 6 * cell, b), 3)
    found = []
    for start, size in [*((start, cell) for start in coarse), *((start, cell / 20) for start in fine)]:
        inward = np.diag(np.where(start < (a + b) / 2, size, -size))
        options = {"initial_simplex": [start, *(start + inward)], "xatol": 1e-10 * cell[0], "fatol": np.inf}
        fit = minimize(
            lambda x: float(height(*x[:, None])[0]),
            start,
            method="Nelder-Mead",
            bounds=list(zip(a, b, strict=True)),
            options=options,
        )
        found.append((float(fit.fun), fit.x))
    minimum, lowest = min(found, key=lambda pair: pair[0])
    spread = float(np.subtract(*np.quantile(z, [0.9, 0.1])))
    nearby = height(*np.clip(lowest + 1e-7 * cell * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]), a, b).T)
    if np.sort(nearby)[1] - minimum > 0.1 * spread > 0 and minimum < z.min() - spread:
        raise SimulationError(
            "objective_unbounded", "The objective falls without limit near {point}.", point=checks.shown(lowest)
        )
    minimisers: list[Array] = []
    for value, x in found:
        if value <= minimum + 1e-9 * spread and all(np.abs(x - other).max() > cell[0] for other in minimisers):
            minimisers.append(x)
    return minimum, np.array(minimisers)
