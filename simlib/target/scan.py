"""Finds the peaks and the edges of a density along many parallel lines at once.

It works on logarithms, which point the way to a peak from where the density itself has long underflowed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
# A function of the line's number and the position along it; the two broadcast.
OnLines = Callable[[Indices, Array], Array]

EPSILON = float(np.finfo(float).eps)
NEGLIGIBLE = 300.0  # this far below the best, in logs, a rough look is enough
_MOST_POINTS = 400_000
_NEAR_AN_END = np.array([1, 2, 4, 32])


class Scan(NamedTuple):
    """Points in order of line and then position, with the log density at each."""

    line: Indices
    t: Array
    log: Array

    def masses(self, pick: np.ufunc) -> Array:
        """The log of each cell's mass, taking the density at its lower end (np.minimum) or its higher (np.maximum)."""
        return np.where(self.cells(), pick(self.log[1:], self.log[:-1]) + np.log(np.diff(self.t)), -np.inf)

    def largest(self, of_cells: Array, lines: int) -> Array:
        """The largest of a value for each cell, on each line."""
        top = np.full(lines, -np.inf)
        np.maximum.at(top, self.line[1:], of_cells)
        return top

    def cells(self) -> Mask:
        """Whether each point and the next are on one line and both inside the support."""
        inside = self.log > -np.inf
        return (self.line[1:] == self.line[:-1]) & inside[1:] & inside[:-1]

    def peaks(self) -> tuple[Indices, Array, Array]:
        """The local maxima, how much the log density can vary beside each, and the most log mass there."""
        rise = np.concatenate([[np.nan], np.where(self.cells(), np.diff(self.log), np.nan), [np.nan]])
        at = np.flatnonzero(~(rise[:-1] < 0) & ~(rise[1:] > 0) & (self.log > -np.inf))
        left, right = rise[at], -rise[at + 1]
        before, after = self.t[at] - self.t[at - 1], self.t[np.minimum(at + 1, len(self.t) - 1)] - self.t[at]
        ratio = after / before
        noise = 4 * EPSILON * np.abs(self.log[at])
        gain = np.maximum((left + noise) * ratio, (right + noise) / ratio)  # a bound if the density is log-concave
        potential = np.where(np.isnan(gain), np.inf, self.log[at] + gain + np.log(before + after))
        return at, np.fmax(np.fmax(left, right), np.where(left + right > 0, gain / 4, 0.0)), potential

    def with_points(self, after: Indices, t: Array, log: Array) -> "Scan":
        """The scan with each new point put after the old one given."""
        at = after + 1
        return Scan(np.insert(self.line, at, self.line[after]), np.insert(self.t, at, t), np.insert(self.log, at, log))


class Focus(NamedTuple):
    """How closely to look."""

    sharp: float  # a peak is found when its neighbours are within this of it, in logs
    zooms: int
    batch: int = 600  # about how many points to add in a round
    finest: float = 0.0  # no narrower cell is split
    slack: int = 1  # by how many floats an edge may be missed
    hasty: bool = False  # whether to give up on an edge where the density is negligible


def scan_lines(
    log_f: OnLines, grid: Array, focus: Focus, floor: Callable[[Array], float] = lambda masses: -np.inf
) -> Scan:
    """Evaluate on `grid`, a sorted row for each line; then add the edges of the support and close in on the peaks.

    `floor` is given the rough log mass of each line, and returns the log mass under which a peak isn't worth it.
    """
    rows = np.arange(len(grid))[:, None]
    fresh = np.diff(grid, axis=1, prepend=-np.inf) > 0
    scan = Scan(np.broadcast_to(rows, grid.shape)[fresh], grid[fresh], log_f(rows, grid)[fresh])
    scan = _with_edges(log_f, scan, focus)
    start, outside = len(scan.t), np.sum(scan.log == -np.inf)
    for _ in range(focus.zooms):
        at, drop, potential = scan.peaks()
        masses = scan.largest(scan.masses(np.minimum), len(grid))
        worth = np.maximum(masses[scan.line[at]] - 60, floor(masses))
        after, t = _closer(scan, at[(drop > focus.sharp + 1e-12 * np.abs(scan.log[at])) & (potential >= worth)], focus)
        if not len(t) or len(scan.t) + len(t) > min(_MOST_POINTS, start + 2500 * len(grid)):
            break
        scan = scan.with_points(after, t, log_f(scan.line[after], t))
    return _with_edges(log_f, scan, focus) if np.sum(scan.log == -np.inf) > outside else scan


def _closer(scan: Scan, peaks: Indices, focus: Focus) -> tuple[Indices, Array]:
    """New points in the cells beside the peaks: evenly spaced, or in ever shorter steps towards an edge or zero."""
    is_cell = np.append(scan.cells(), False)
    cells = np.unique(np.concatenate([peaks - 1, peaks]))
    cells = cells[is_cell[cells]]
    cells = cells[scan.t[cells + 1] - scan.t[cells] > focus.finest]
    parts = int(np.clip(focus.batch // max(len(cells), 1), 4, 16))
    low, high = scan.t[cells, None], scan.t[cells + 1, None]
    rise = (scan.log[cells + 1] - scan.log[cells])[:, None] / focus.sharp
    shorter = 0.25 ** np.minimum(np.arange(1, parts), np.ceil(np.log(np.abs(rise)) / np.log(4)))
    leftwards = (rise < -1) & (~is_cell[cells - 1, None] | (low == 0))
    rightwards = (rise > 1) & (~is_cell[cells + 1, None] | (high == 0))
    t = low + (high - low) * np.where(leftwards, shorter[:, ::-1], np.arange(1, parts) / parts)
    t = np.where(rightwards, high - (high - low) * shorter, t)
    fresh = (np.diff(t, axis=1, prepend=low) > 0) & (t < high)
    return np.broadcast_to(cells[:, None], t.shape)[fresh], t[fresh]


def _with_edges(log_f: OnLines, scan: Scan, focus: Focus) -> Scan:
    inside = scan.log > -np.inf
    at = np.flatnonzero((scan.line[1:] == scan.line[:-1]) & (inside[1:] != inside[:-1]))
    at = at[np.nextafter(scan.t[at], np.inf) < scan.t[at + 1]]
    if not len(at):
        return scan
    slack = np.full(len(at), focus.slack, dtype=np.int64)
    if focus.hasty:
        last, before = np.where(inside[at], [at, at - 1], [at + 1, np.minimum(at + 2, len(inside) - 1)])
        mass = scan.largest(scan.masses(np.minimum), scan.line[-1] + 1)[scan.line[at]]
        slack[(scan.log[last] < scan.log[before]) & (scan.log[last] < mass - 2 * NEGLIGIBLE)] = 2**62

    def test(line: Indices, t: Array) -> Mask:
        return log_f(line, t) > -np.inf

    t = np.column_stack(crossing(test, scan.line[at], scan.t[at], scan.t[at + 1], inside[at], focus.batch, slack))
    fresh = (t > scan.t[at, None]) & (t < scan.t[at + 1, None])
    after = np.broadcast_to(at[:, None], t.shape)[fresh]
    return scan.with_points(after, t[fresh], log_f(scan.line[after], t[fresh]))


def crossing(
    test: Callable[[Indices, Array], Mask],
    line: Indices,
    low: Array,
    high: Array,
    at_low: Mask,
    batch: int = 600,
    slack: NDArray[np.int64] | int = 1,
) -> tuple[Array, Array]:
    """In each bracket, two floats at most `slack` places apart between which `test` changes.

    No bracket has zero strictly inside.
    """
    a, b = _rank(low), _rank(high)
    todo = np.arange(len(a))
    near = np.minimum(_NEAR_AN_END, (b - a)[:, None] // 2)  # a hint often falls within rounding of the edge
    inner = np.hstack([a[:, None] + near, b[:, None] - near[:, ::-1]])
    for _ in range(66):
        same = test(line[todo, None], _unrank(inner)) == at_low[todo, None]
        count = np.logical_and.accumulate(same, axis=1).sum(axis=1)
        ends, rows = np.column_stack([a[todo], inner, b[todo]]), np.arange(len(todo))
        a[todo], b[todo] = ends[rows, count], ends[rows, count + 1]
        todo = np.flatnonzero(b - a > np.where(b - a > _NEAR_AN_END[-1], slack, 1))
        if not len(todo):
            break
        parts = int(np.clip(batch // len(todo), 4, 64))
        steps = np.maximum((b[todo] - a[todo]) // parts, 1)[:, None] * np.arange(1, parts)
        inner = np.minimum(a[todo, None] + steps, b[todo, None])
    return _unrank(a), _unrank(b)


def _rank(t: Array) -> NDArray[np.int64]:
    """Floats numbered in their order, so that bisection takes at most 64 steps whatever the scale."""
    return np.abs(t).view(np.int64) * np.sign(t).astype(np.int64)


def _unrank(rank: NDArray[np.int64]) -> Array:
    return np.abs(rank).view(np.float64) * np.sign(rank)
