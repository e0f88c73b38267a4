"""A hull as straight pieces over a concave T(f), and how to draw under it. `hulls.py` checks and keeps them."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np

Lines = tuple[np.ndarray, np.ndarray, np.ndarray]


def hull_of(
    points: np.ndarray, y: np.ndarray, lines: Lines, support: tuple[float, float], scale: tuple[Callable, ...]
) -> SimpleNamespace:
    """The hull through (points, y). Each point has two straight pieces, one to its left and one to its right."""
    left, right, crossings = lines
    density, area, distance = scale
    edges = np.sort(np.concatenate([support, points, crossings]))
    slope = np.column_stack([left, right]).ravel()
    start = np.where(slope > 0, edges[1:], edges[:-1])  # each piece falls from its higher end
    top = y.repeat(2) + slope * (start - points.repeat(2))
    fall = -np.maximum(abs(slope), 1e-100)  # never 0, since the area divides by it
    areas = np.where(np.diff(edges) > 0, area(top, fall, np.diff(edges)), 0)
    pieces = {"edges": edges, "start": start, "direction": np.where(slope > 0, -1, 1), "top": top, "fall": fall}
    return SimpleNamespace(points=points, y=y, areas=areas, density=density, distance=distance, **pieces)


def draw_under(hull: SimpleNamespace, m: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """m draws from the hull, by inversion, and its height at each."""
    before = np.append(0, np.cumsum(hull.areas))
    area = before[-1] * rng.random(m)
    i = np.searchsorted(before, area, side="right") - 1  # the piece
    t = hull.distance(hull.top[i], hull.fall[i], area - before[i])  # how far from its start
    return hull.start[i] + hull.direction[i] * t, hull.density(hull.top[i] + hull.fall[i] * t)


def crossing_lines(points: np.ndarray, y: np.ndarray, left: np.ndarray, right: np.ndarray) -> Lines:
    """The slopes of the lines to the left and right of each point, and where those of neighbours cross."""
    chord = np.diff(y) / np.diff(points)
    rise = np.maximum(right[:-1] - chord, 1e-300)  # of each line over the chord between the two points
    drop = np.maximum(chord - left[1:], 1e-300)
    return left, right, points[:-1] + np.diff(points) / (1 + rise / drop)


def secant_lines(points: np.ndarray, y: np.ndarray) -> Lines:
    """With no derivatives: each chord, carried on past its ends, lies above a concave function."""
    chord = np.diff(y) / np.diff(points)
    left, right, crossings = crossing_lines(points, y, np.append(chord, 0), np.append(0, chord))
    crossings[[0, -1]] = points[[0, -1]]  # the end points have a chord on one side only
    return left, right, crossings


def exponential_area(top: np.ndarray, fall: np.ndarray, t: np.ndarray) -> np.ndarray:
    return np.exp(top) * np.expm1(fall * t) / fall  # under exp(top + fall·t), from 0 to t


def exponential_distance(top: np.ndarray, fall: np.ndarray, area: np.ndarray) -> np.ndarray:
    return np.log1p(area * fall * np.exp(-top)) / fall  # the t at which that area is reached


def inverse_square(y: np.ndarray) -> np.ndarray:
    return np.where(y < 0, 1 / y**2, np.inf)  # f, from y = −1/√f


def inverse_square_area(top: np.ndarray, fall: np.ndarray, t: np.ndarray) -> np.ndarray:
    return np.where(top < 0, 1 / (top * (top / t + fall)), np.inf)  # under 1/(top + fall·t)², from 0 to t


def inverse_square_distance(top: np.ndarray, fall: np.ndarray, area: np.ndarray) -> np.ndarray:
    return top**2 * area / (1 - top * fall * area)  # the t at which that area is reached
