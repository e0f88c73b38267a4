"""Where the parts of a formula are zero, which is where the whole may have an edge, a kink or a peak."""

from collections.abc import Callable
from typing import Any

import numpy as np

from simlib.target.scan import EPSILON, Array, Indices, OnLines, crossing

_NEWTON_STARTS = np.array([[0.61, 0.37], [-1.3, 2.1], [3.7, -1.9], [-2.3, -4.1]])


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
        low, high = _secant(g, line, low, high, positive)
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


def _secant(g: OnLines, line: Indices, low: Array, high: Array, positive: np.ndarray) -> tuple[Array, Array]:
    """Narrower brackets; if g is smooth, with one end within rounding of its zero."""
    a, b, at_a, at_b = low, high, g(line, low), g(line, high)
    for _ in range(12):
        t = b - at_b * (b - a) / (at_b - at_a)
        done = (np.abs(t - b) <= 2 * EPSILON * np.abs(b)) | (at_b == 0) | (a == b)
        if done.all():
            break
        t = np.where(done, b, np.where((t >= low) & (t <= high), t, (low + high) / 2))
        a, at_a, b, at_b = b, at_b, t, g(line, t)
        same = (at_b > 0) == positive
        low, high = np.where(same, t, low), np.where(same, high, t)
    return low, high


def common_zeros(f: Callable[..., Any], g: Callable[..., Any]) -> Array:
    """Some points (x, y) where both functions are zero: those that Newton's method reaches from a few starts."""
    points = _NEWTON_STARTS
    for _ in range(25):
        h = 1e-5 * np.maximum(np.abs(points).max(axis=1), 1e-3)
        x, y = points[:, 0] + h * np.array([[0], [1], [0]]), points[:, 1] + h * np.array([[0], [0], [1]])
        (u, ux, uy), (v, vx, vy) = f(x, y), g(x, y)
        ux, uy, vx, vy = ux - u, uy - u, vx - v, vy - v
        determinant = np.where(np.abs(ux * vy - uy * vx) > 1e-7 * np.abs(ux * vy), ux * vy - uy * vx, np.nan)
        step = (np.array([u * vy - v * uy, v * ux - u * vx]) * h / determinant).T
        points, size = points - step, np.abs(step).max(axis=1)
        if not (size > 1e-8 * h).any():
            break
    return np.where(np.abs(points) < 1e-9 * h[:, None], 0.0, points)[size <= 1e-8 * h]
