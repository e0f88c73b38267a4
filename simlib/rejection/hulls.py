"""Straight lines above and below a concave function T(f): the hull and the squeeze."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, quiet
from simlib.rejection.landscape import Landscape
from simlib.rejection.scales import DEPTH, Scale, dip, not_concave

_GUIDE = 4096


@dataclass(frozen=True, eq=False)
class Hull:
    """An envelope and a squeeze for f/exp(`log_unit`), both made of lines on a scale T, that touch it at `points`.

    `envelope(x)` and `squeeze(x)` give them as densities, with areas `area` and `squeeze_area`; `upper(x)` and
    `lower(x)` give them on the scale. Piece i lies between `edges[i]` and `edges[i + 1]`.
    """

    points: Array
    edges: Array
    log_unit: float
    _scale: Scale = field(repr=False)
    _values: Array = field(repr=False)
    _tangents: Array | None = field(repr=False)
    # A piece starts at its higher end and runs in its direction. Its upper line is value + slope × distance.
    _start: Array = field(repr=False)
    _direction: Array = field(repr=False)
    _upper: tuple[Array, Array] = field(repr=False)
    _areas: Array = field(repr=False)

    @cached_property
    def area(self) -> float:
        return float(self._areas.sum())

    @cached_property
    @quiet
    def squeeze_area(self) -> float:
        y, width = self._values, np.diff(self.points)
        fall = np.maximum(np.abs(np.diff(y)), 1e-100)
        return float(self._scale.area(np.maximum(y[:-1], y[1:]), -fall / width, width).sum())

    def upper(self, x: ArrayLike) -> Array:
        x = np.asarray(x, dtype=float)
        i = self.edges[1:-1].searchsorted(x, side="right")
        y = self._upper[0][i] + self._upper[1][i] * np.abs(x - self._start[i])
        return np.where((x >= self.edges[0]) & (x <= self.edges[-1]), y, -np.inf)

    def lower(self, x: ArrayLike) -> Array:
        return np.interp(np.asarray(x, dtype=float), self.points, self._values, left=-np.inf, right=-np.inf)

    @quiet
    def envelope(self, x: ArrayLike) -> Array:
        return self._scale.density(self.upper(x))

    @quiet
    def squeeze(self, x: ArrayLike) -> Array:
        return self._scale.density(self.lower(x))

    @cached_property
    def _before(self) -> Array:
        return np.concatenate([[0.0], np.cumsum(self._areas)[:-1], [np.inf]])

    @cached_property
    def _guide(self) -> np.ndarray:
        """The piece that holds each of many equal slices of the area, or −1 for a slice that two pieces share."""
        piece = self._before.searchsorted(np.arange(_GUIDE + 2) * (self.area / _GUIDE), side="right") - 1
        return np.where(piece[:-1] == piece[1:], piece[1:], -1)

    def _pieces(self, area: Array) -> np.ndarray:
        """The piece in which each area from the left is reached. A guide table spares most of the searches."""
        if area.size < _GUIDE:
            return np.searchsorted(self._before, area, side="right") - 1
        i = self._guide.take((area * (_GUIDE / self.area)).astype(np.intp), mode="clip")
        later = np.flatnonzero(i < 0)
        i[later] = np.searchsorted(self._before, area[later], side="right") - 1
        return i

    @cached_property
    def _inverse(self) -> tuple[Array, Array]:
        a, b = self._scale.inverse(*self._upper)
        return a, b * self._direction

    @cached_property
    def _least_ratio(self) -> Array:
        """The least squeeze/envelope on each piece, which is at one of its ends."""
        y, s = self._upper
        end = np.where(self._direction > 0, self.edges[1:], self.edges[:-1])
        at_end = self.squeeze(end) / self._scale.density(y + s * np.diff(self.edges))
        return np.nan_to_num(np.minimum(self.squeeze(self._start) / self._scale.density(y), at_end))

    def _propose(self, m: int, rng: np.random.Generator) -> tuple[Array, np.ndarray]:
        """m draws from the envelope, by inversion, and the piece of each."""
        area = rng.random(m)
        area *= self.area
        i, (a, b) = self._pieces(area), self._inverse
        area -= self._before.take(i, mode="clip")
        area *= a.take(i, mode="clip")
        x = self._scale.warp(np.maximum(area, 2.0**-53 - 1, out=area))
        x *= b.take(i, mode="clip")
        x += self._start.take(i, mode="clip")
        return x, i

    def _above_squeeze(self, x: Array, u: Array, piece: np.ndarray) -> np.ndarray:
        """Whether u·envelope(x) > squeeze(x). In a large batch, most are settled by their piece alone."""
        if x.size < _GUIDE:
            return u * self.envelope(x) >= self.squeeze(x)
        above = u >= self._least_ratio.take(piece, mode="clip")
        close = np.flatnonzero(above)
        above[close] = u[close] * self.envelope(x[close]) >= self.squeeze(x[close])
        return above


def hull_through(land: Landscape, scale: Scale, x: Array, y: Array, tangents: Array | None, log_unit: float) -> Hull:
    """The hull through the points (x, y = T(f)): from their tangents or, with none, from the neighbouring chords."""
    gap = x[1:] - x[:-1]
    chord = (y[1:] - y[:-1]) / gap
    # The slope of the upper line that leaves each point to the left, and to the right.
    left, right = (tangents, tangents) if tangents is not None else (np.append(chord, 0), np.append(0, chord))
    over_first, over_second = right[:-1] - chord, chord - left[1:]
    if tangents is None:
        over_first[0] = over_second[-1] = np.inf  # the end points have a chord on one side only
    slack = (1e-5 + 1e-10 * abs(log_unit)) * scale.log_slope_factor(np.minimum(y[:-1], y[1:]))
    if np.any(dips := np.minimum(over_first, over_second) * gap < -slack):
        raise not_concave(land, scale, float((x[:-1] + gap / 2)[dips][0]))
    share = 1 / (1 + np.maximum(over_first, 1e-300) / np.maximum(over_second, 1e-300))
    edges = np.empty(2 * x.size + 1)
    edges[[0, -1]], edges[1::2], edges[2:-1:2] = land.target.support[0], x, np.minimum(x[:-1] + share * gap, x[1:])

    slope = np.empty(2 * x.size)
    slope[::2], slope[1::2] = left, right
    direction, width = np.where(slope > 0, -1.0, 1.0), edges[1:] - edges[:-1]
    start = np.where(slope > 0, edges[1:], edges[:-1])
    upper = y.repeat(2) + slope * (start - x.repeat(2)), -np.maximum(np.abs(slope), 1e-100)
    areas = np.where(width > 0, scale.area(*upper, width), 0.0)
    areas[~np.isfinite(start) | (np.isinf(width) & (slope == 0))] = np.inf
    return Hull(x, edges, log_unit, scale, y, tangents, start, direction, upper, areas)


def _measured(land: Landscape, scale: Scale, x: Array, log_f: Array, tangents: bool) -> tuple[Array, Array | None]:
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

    def inserted(old: Array, new: ArrayLike) -> Array:
        return np.concatenate([old[:i], np.atleast_1d(new), old[i:]])

    tangents = None if hull._tangents is None or slope is None else inserted(hull._tangents, slope)
    return hull_through(land, hull._scale, inserted(hull.points, x), inserted(hull._values, y), tangents, hull.log_unit)


@quiet
def first_hull(land: Landscape, scale: Scale, x: Array, *, tangents: bool, log_unit: float) -> Hull:
    """The hull through the points x, and through more if they leave its area infinite or absurd."""
    if (at := dip(land, scale)) is not None:
        raise not_concave(land, scale, at)
    y, slopes = _measured(land, scale, x, land.target.log_densities(x) - log_unit, tangents)
    hull = hull_through(land, scale, x, y, slopes, log_unit)
    for _ in range(60):
        if hull.area < 50 * hull.squeeze_area:
            return hull
        worst, points = int(np.nan_to_num(hull._areas, nan=np.inf).argmax()), hull.points
        reach = points[-1] - points[0]
        ends = np.r_[max(hull.edges[0], points[0] - 2 * reach), points, min(hull.edges[-1], points[-1] + 2 * reach)]
        new = float(ends[(worst + 1) // 2] + ends[(worst + 1) // 2 + 1]) / 2
        hull = refined(hull, land, new, land.target.log_density([new]))
    if not math.isfinite(hull.area):
        raise SimulationError("hull_unbounded", "No hull of finite area was found for this density.")
    return hull
