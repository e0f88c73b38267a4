"""A log density on arrays, with what is known of where to look for its mass."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simlib.target.scan import Array, OnLines
from simlib.target.zeros import zeros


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
    corners: tuple[tuple[float, ...], ...] = ()  # points where guides in two variables meet or turn
    probes: tuple[Array, ...] = ()  # for each axis, close points at which to look for the support, for want of guides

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

    def outer_grid(self, axis: int, ladder: Array, across: Grid) -> Array:
        """Where to put the first lines across an axis: also through the corners that a small support may have."""
        grid = self.grid(axis, ladder, 1e8, 4)
        fixed = across.marks[np.argsort(np.abs(across.marks), kind="stable")[:12]]
        rows = np.broadcast_to(grid.points, (len(fixed), len(grid.points)))
        found = [zeros(along(g.function, axis, [fixed, fixed]), rows).ravel() for g in self.guides if len(g.axes) > 1]
        marks = np.concatenate([grid.marks, [corner[axis] for corner in self.corners], *found])
        marks = np.unique([float(f"{t:.13g}") for t in marks if 1e-100 < abs(t) < grid.points[-1] or t == 0])
        return np.union1d(grid.points, with_midpoints(marks[None]))

    def grids(self, axis: int, others: Array, grid: Grid) -> Array:
        """The points along `axis` for each value of the other coordinate, with the zeros of guides that use both."""
        rows = np.broadcast_to(grid.points, (len(others), len(grid.points)))
        marks = [zeros(along(g.function, axis, [others, others]), rows) for g in self.guides if len(g.axes) > 1]
        if self.probes:
            inside = along(lambda x, y: (self.finite_log(x, y) > -np.inf) - 0.5, axis, [others, others])
            marks.append(zeros(inside, np.tile(self.probes[axis], (len(others), 1))))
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
