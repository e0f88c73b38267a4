"""Straight lines above and below a concave function T(f): the hull and the squeeze."""

import math
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.rejection.landscape import Landscape
from simlib.rejection.pieces import crossing_lines, hull_of, secant_lines
from simlib.rejection.scales import DEPTH, Scale, dip, not_concave


@dataclass(frozen=True, eq=False, repr=False)
class Hull:
    """An envelope and a squeeze for f/exp(`log_unit`), both made of lines on a scale T, that touch it at `points`.

    `envelope(x)` and `squeeze(x)` give them as densities, with areas `area` and `squeeze_area`; `upper(x)` and
    `lower(x)` give them on the scale. Piece i lies between `edges[i]` and `edges[i + 1]`.
    """

    points: np.ndarray
    edges: np.ndarray
    log_unit: float
    _scale: Scale
    _values: np.ndarray
    _tangents: np.ndarray | None
    # A piece starts at its higher end and runs in its direction. Its upper line is value + slope × distance.
    _start: np.ndarray
    _direction: np.ndarray
    _upper: tuple[np.ndarray, np.ndarray]
    _areas: np.ndarray

    @cached_property
    def area(self) -> float:
        return float(self._areas.sum())

    @cached_property
    @np.errstate(all="ignore")
    def squeeze_area(self) -> float:
        y = self._values
        width = np.diff(self.points)
        fall = np.maximum(np.abs(np.diff(y)), 1e-100)
        return float(self._scale.area(np.maximum(y[:-1], y[1:]), -fall / width, width).sum())

    def upper(self, x: ArrayLike) -> np.ndarray:
        x = np.asarray(x, dtype=float)
        i = self.edges[1:-1].searchsorted(x, side="right")
        y = self._upper[0][i] + self._upper[1][i] * np.abs(x - self._start[i])
        return np.where((x >= self.edges[0]) & (x <= self.edges[-1]), y, -np.inf)

    def lower(self, x: ArrayLike) -> np.ndarray:
        return np.interp(np.asarray(x, dtype=float), self.points, self._values, left=-np.inf, right=-np.inf)

    @np.errstate(all="ignore")
    def envelope(self, x: ArrayLike) -> np.ndarray:
        return self._scale.density(self.upper(x))

    @np.errstate(all="ignore")
    def squeeze(self, x: ArrayLike) -> np.ndarray:
        return self._scale.density(self.lower(x))

    def __repr__(self) -> str:
        return f"Hull({self.points.size} points, squeeze_area={self.squeeze_area:.4g}, area={self.area:.4g})"


def pieces_of(hull: Hull) -> SimpleNamespace:
    """The hull as `hull_of` made it."""
    top, fall = hull._upper
    pieces = {"start": hull._start, "direction": hull._direction, "top": top, "fall": fall, "areas": hull._areas}
    scale = {"density": hull._scale.density, "distance": hull._scale.distance}
    return SimpleNamespace(points=hull.points, y=hull._values, edges=hull.edges, **pieces, **scale)


def hull_through(
    land: Landscape, scale: Scale, x: np.ndarray, y: np.ndarray, tangents: np.ndarray | None, log_unit: float
) -> Hull:
    """The hull through the points (x, y = T(f)): from their tangents or, with none, from the neighbouring chords."""
    lines = secant_lines(x, y) if tangents is None else crossing_lines(x, y, tangents, tangents)
    left, right, _ = lines
    gap = np.diff(x)
    chord = np.diff(y) / gap
    over_first, over_second = right[:-1] - chord, chord - left[1:]
    if tangents is None:
        over_first[0] = over_second[-1] = np.inf  # the end points have a chord on one side only
    slack = (1e-5 + 1e-10 * abs(log_unit)) * scale.log_slope_factor(np.minimum(y[:-1], y[1:]))
    if np.any(dips := np.minimum(over_first, over_second) * gap < -slack):
        raise not_concave(land, scale, float((x[:-1] + gap / 2)[dips][0]))
    made = hull_of(x, y, lines, land.target.support[0], (scale.density, scale.area, scale.distance))
    never_falls = ~np.isfinite(made.start) | (np.isinf(np.diff(made.edges)) & (made.fall >= -1e-100))
    areas = np.where(never_falls, np.inf, made.areas)
    return Hull(x, made.edges, log_unit, scale, y, tangents, made.start, made.direction, (made.top, made.fall), areas)


def _measured(
    land: Landscape, scale: Scale, x: np.ndarray, log_f: np.ndarray, tangents: bool
) -> tuple[np.ndarray, np.ndarray | None]:
    y = scale.of_log(log_f)
    if not tangents:
        return y, None
    return y, scale.log_slope_factor(y) * np.array([land.target.gradient(point)[0] for point in x[:, None]])


def refined(hull: Hull, land: Landscape, x: float, log_f: float) -> Hull:
    """The hull with one more point, at x, where ln f is `log_f`. The same hull if the point would add nothing."""
    i = int(np.searchsorted(hull.points, x))
    neighbours = hull.points[max(i - 1, 0) : i + 1]
    nearest = neighbours[np.abs(neighbours - x).argmin()]
    if not log_f - hull.log_unit > -DEPTH:
        if neighbours.size == 2:
            raise not_concave(land, hull._scale, x)
        closer = nearest + (x - nearest) * 0.5 ** np.arange(400)
        logs = land.target.log_densities(closer)
        first = np.argmax(logs - hull.log_unit > -DEPTH)
        x, log_f = closer[first], logs[first]
    if abs(x - nearest) <= 1e-4 * (neighbours[-1] - neighbours[0] or np.diff(hull.points)[-1 if i else 0]):
        return hull
    y, slope = _measured(
        land, hull._scale, np.array([x]), np.array([log_f - hull.log_unit]), hull._tangents is not None
    )

    def inserted(old: np.ndarray, new: ArrayLike) -> np.ndarray:
        return np.concatenate([old[:i], np.atleast_1d(new), old[i:]])

    tangents = None if hull._tangents is None or slope is None else inserted(hull._tangents, slope)
    return hull_through(land, hull._scale, inserted(hull.points, x), inserted(hull._values, y), tangents, hull.log_unit)


@np.errstate(all="ignore")
def first_hull(land: Landscape, scale: Scale, x: np.ndarray, *, tangents: bool, log_unit: float) -> Hull:
    """The hull through the points x, and through more if they leave its area infinite or absurd."""
    if (at := dip(land, scale)) is not None:
        raise not_concave(land, scale, at)
    y, slopes = _measured(land, scale, x, land.target.log_densities(x) - log_unit, tangents)
    hull = hull_through(land, scale, x, y, slopes, log_unit)
    for _ in range(60):
        if hull.area < 50 * hull.squeeze_area:
            return hull
        worst = int(np.nan_to_num(hull._areas, nan=np.inf).argmax())
        points = hull.points
        reach = points[-1] - points[0]
        ends = np.r_[max(hull.edges[0], points[0] - 2 * reach), points, min(hull.edges[-1], points[-1] + 2 * reach)]
        new = float(ends[(worst + 1) // 2] + ends[(worst + 1) // 2 + 1]) / 2
        hull = refined(hull, land, new, land.target.log_density([new]))
    if not math.isfinite(hull.area):
        raise SimulationError("hull_unbounded", "No hull of finite area was found for this density.")
    return hull
