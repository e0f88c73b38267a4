"""A log density on arrays, with what is known of where to look for its mass."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simlib.target.scan import Array, Indices, OnLines, crossing


class Guide(NamedTuple):
    """A part of a formula whose zeros may be an edge, a kink or a peak of the whole, and the axes that it uses."""

    function: Callable[..., Any]
    axes: frozenset[int]


class Grid(NamedTuple):
    """Points on an axis, and those of them at which the formula may change its course."""

    points: Array
    marks: Array


@dataclass(frozen=True)
class Density:
    """`log` and `value` take an array for each coordinate."""

    names: tuple[str, ...]
    log: Callable[..., Any]
    value: Callable[..., Any] | None = None
    constants: tuple[float, ...] = ()
    guides: tuple[Guide, ...] = ()

    def finite_log(self, *coordinates: Any) -> Array:
        """The log density, with the points where it is undefined or infinite left out of the support."""
        log = _full(self.log, *coordinates)
        return np.where(log < np.inf, log, -np.inf)

    def scale(self) -> float:
        """A bound on the lengths that the constants suggest."""
        sizes = np.abs([c for c in self.constants if c])
        return float(min(np.concatenate([sizes, 1 / sizes]).max(initial=1.0), 1e60))

    def grid(self, axis: int, ladder: Array, reach: float, ratio: float) -> Grid:
        """Where to look first on an axis: ±`ladder`, on by `ratio` up to `reach` times the scale, and the hints."""
        end = reach * self.scale()
        far = np.geomspace(ladder[-1], end, 2 + min(int(np.log(end / ladder[-1]) / np.log(ratio)), 200))
        sizes = np.abs([c for c in self.constants if 1e-100 < abs(c) < end])
        half = np.concatenate([[0.0], ladder, far, sizes])
        grid = np.union1d(-half, half) + 0.0
        anywhere = [np.zeros(1)] * len(self.names)
        found = [zeros(along(g.function, axis, anywhere), grid[None])[0] for g in self.guides if g.axes == {axis}]
        marks = np.unique(np.nan_to_num(np.concatenate([[0.0], *found])))
        return Grid(np.union1d(grid, with_midpoints(marks[None])), marks)

    def grids(self, axis: int, others: Array, grid: Grid) -> Array:
        """The points along `axis` for each value of the other coordinate, with the zeros of guides that use both."""
        rows = np.broadcast_to(grid.points, (len(others), len(grid.points)))
        marks = [zeros(along(g.function, axis, [others, others]), rows) for g in self.guides if len(g.axes) > 1]
        if not marks:
            return rows
        marks.append(np.broadcast_to(grid.marks, (len(others), len(grid.marks))))
        return np.sort(np.hstack([rows, with_midpoints(np.hstack(marks))]), axis=1)


def along(function: Callable[..., Any], axis: int, fixed: list[Array]) -> OnLines:
    """The function on lines parallel to `axis`; `fixed` has each coordinate's value on each line."""
    return lambda line, t: _full(function, *(t if i == axis else values[line] for i, values in enumerate(fixed)))


def _full(function: Callable[..., Any], *coordinates: Any) -> Array:
    return np.broadcast_to(
        np.asarray(function(*coordinates), dtype=float), np.broadcast_shapes(*map(np.shape, coordinates))
    )


def with_midpoints(marks: Array) -> Array:
    marks = np.sort(marks, axis=1)
    return np.nan_to_num(np.hstack([marks, (marks[:, 1:] + marks[:, :-1]) / 2]))


def zeros(g: OnLines, grid: Array) -> Array:
    """For each line, a row of the points where g changes sign or comes closest to zero, padded with nan."""
    values = g(np.arange(len(grid))[:, None], grid)
    sign, size = np.sign(values), np.abs(values)
    line, at = np.nonzero(sign[:, 1:] * sign[:, :-1] < 0)
    brackets = [(line, grid[line, at], grid[line, at + 1], sign[line, at] > 0)]
    line, at = np.nonzero((sign[:, 1:-1] == 0) & ((sign[:, :-2] != 0) | (sign[:, 2:] != 0)))
    found = [(line, grid[line, at + 1])]
    # Two zeros may hide between grid points, on either side of a turning point.
    turns = (size[:, 1:-1] < size[:, :-2] * (1 - 1e-12)) & (size[:, 1:-1] <= size[:, 2:])
    line, at = np.nonzero(turns & (sign[:, :-2] == sign[:, 2:]) & (sign[:, 1:-1] != -sign[:, 2:]))
    if len(line):
        low, high, outer = grid[line, at], grid[line, at + 2], sign[line, at]
        t, crossed = _turning_points(g, line, low, high, outer)
        found.append((line[~crossed], t[~crossed]))
        line, low, t, high, outer = (field[crossed] for field in (line, low, t, high, outer))
        brackets += [(line, low, t, outer > 0), (line, t, high, outer < 0)]
    line, low, high, positive = (np.concatenate(fields) for fields in zip(*brackets, strict=True))
    if len(line):
        at_zero = g(line, np.zeros(len(line))) > 0
        across = (low < 0) & (high > 0)
        low, high = np.where(across & (at_zero == positive), 0, low), np.where(across & (at_zero != positive), 0, high)
        found.append((line, crossing(lambda line, t: g(line, t) > 0, line, low, high, positive)[0]))
    line, t = (np.concatenate(fields) for fields in zip(*found, strict=True))
    order = np.lexsort((np.abs(t), line))
    line, t = line[order], t[order]
    column = np.arange(len(line)) - np.searchsorted(line, line)
    keep = column < (200 if len(grid) == 1 else 8)
    rows = np.full((len(grid), column[keep].max(initial=0) + 1), np.nan)
    rows[line[keep], column[keep]] = t[keep]
    return rows


def _turning_points(g: OnLines, line: Indices, low: Array, high: Array, sign: Array) -> tuple[Array, np.ndarray]:
    """Where sign × g is least in each bracket, or any point where it is negative; and whether it is."""
    low, high, best, least = low.copy(), high.copy(), low.copy(), np.zeros(len(line))
    todo = np.arange(len(line))
    parts = int(np.clip(600 // len(line), 8, 64))
    for _ in range(int(np.log(1e13) / np.log(parts / 2)) + 1):
        t = low[todo, None] + (high - low)[todo, None] * np.linspace(0, 1, parts + 1)
        values = np.nan_to_num(sign[todo, None] * g(line[todo, None], t), nan=np.inf)
        at, rows = np.clip(values.argmin(axis=1), 1, parts - 1), np.arange(len(todo))
        low[todo], best[todo], high[todo] = t[rows, at - 1], t[rows, at], t[rows, at + 1]
        least[todo] = values[rows, at]
        rise = np.maximum(values[rows, at - 1], values[rows, at + 1]) - least[todo]
        todo = todo[(least[todo] >= 0) & (rise > 1e-4 * least[todo])]
        if not len(todo):
            break
    return best, least < 0
