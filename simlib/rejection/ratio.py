"""The ratio of uniforms: in a rectangle (Kinderman and Monahan, 1977) or between polygons (Leydold, 2000).

With max f = 1, a point (u, v) uniform on the region 0 < u ≤ √f(centre + v/u) gives the draw centre + v/u.
"""

import math
from dataclasses import dataclass

import numpy as np

from simlib import checks
from simlib.errors import SimulationError
from simlib.rejection.hulls import Hull, first_hull
from simlib.rejection.landscape import Bound, LogDensity, landscape, log_densities, on_line, quantiles, supremum
from simlib.rejection.scales import RootScale, dip
from simlib.rejection.tries import Batch, OnArrays, Sample, until_accepted


def throw_in_rectangle(
    log_f: OnArrays, log_top: float, centre: float, v_low: float, v_high: float, m: int, rng: np.random.Generator
) -> tuple[np.ndarray, ...]:
    """m tries of the ratio of uniforms, for f scaled by its top to a height of 1. The accepted x are draws from f."""
    u = rng.random(m)
    v = rng.uniform(v_low, v_high, m)
    x = centre + v / u
    accepted = 2 * np.log(u) < log_f(x) - log_top  # u < √f(x): the point is in the region
    return x, u, v, accepted


def throw_in_polygon(
    log_f: OnArrays,
    log_top: float,
    centre: float,
    inner: np.ndarray,
    outer: np.ndarray,
    m: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, ...]:
    """m tries of the ratio of uniforms between two polygons, each given by its vertices (u, v) but for the origin."""
    areas = triangle_areas(outer)
    i = rng.choice(len(areas), m, p=areas / areas.sum())  # a triangle between the origin and a side
    along = rng.random((m, 1))
    on_side = (1 - along) * outer[i] + along * outer[i + 1]
    u, v = (np.sqrt(rng.random((m, 1))) * on_side).T  # uniform in that triangle
    x = centre + v / u
    inner_u, inner_v = inner.T  # along a side, 1/u is a straight line in v/u
    accepted = 1 / u > np.interp(v / u, inner_v / inner_u, 1 / inner_u, left=np.inf, right=np.inf)
    unsure = ~accepted  # outside the inner polygon: only these cost an evaluation
    accepted[unsure] = 2 * np.log(u[unsure]) < log_f(x[unsure]) - log_top  # u < √f(x)
    return x, u, v, unsure, accepted


def triangle_areas(vertices: np.ndarray) -> np.ndarray:
    """The areas of the triangles that each side makes with the origin."""
    u, v = vertices.T
    return np.abs(u[:-1] * v[1:] - u[1:] * v[:-1]) / 2


@dataclass(frozen=True)
class Rectangle:
    """0 < u ≤ 1 and `v_low` ≤ v ≤ `v_high`, around the region of f/exp(`log_unit`) seen from `centre`."""

    v_low: float
    v_high: float
    centre: float
    log_unit: float

    @property
    def area(self) -> float:
        return self.v_high - self.v_low


@dataclass(frozen=True, repr=False)
class Polygons:
    """The vertices (u, v) of a polygon `inner` to the region and one `outer` to it; the origin closes each.

    They are the squeeze and the envelope of `hull`, whose lines on the scale −1/√f are their sides.
    """

    inner: np.ndarray
    outer: np.ndarray
    centre: float
    hull: Hull

    @property
    def area(self) -> float:
        return float(triangle_areas(self.outer).sum())

    @property
    def inner_area(self) -> float:
        return float(triangle_areas(self.inner).sum())

    def __repr__(self) -> str:
        return f"Polygons({len(self.inner)} points, inner_area={self.inner_area:.4g}, area={self.area:.4g})"


def _finite(top: Bound) -> float:
    if top.cause == "tail":
        raise SimulationError("ratio_heavy_tails", "The region is unbounded: x²·f(x) grows as x → {at}.", at=top.at)
    if top.cause:
        raise SimulationError("ratio_pole", "The region is unbounded: f has a pole at x = {at}.", at=top.at)
    return top.log_c


@np.errstate(all="ignore")
def rectangle(log_f: LogDensity, *, centre: float | None = None) -> Rectangle:
    """The least rectangle around the ratio-of-uniforms region: v runs between the extremes of (x − centre)·√f(x).

    The centre is the highest mode unless it is given.
    """
    land = landscape(on_line(log_f))
    top = supremum(land, np.zeros_like)
    log_unit = _finite(top)
    m = round(top.at, 4 - math.floor(math.log10(land.spread))) + 0.0 if centre is None else centre
    if not math.isfinite(m):
        raise SimulationError("proposal_location", "The location must be a finite number.")
    left, right = (supremum(land, lambda x: 2 * np.log(np.abs(x - m)), side) for side in ((-np.inf, m), (m, np.inf)))
    return Rectangle(
        0.0 - math.exp((_finite(left) - log_unit) / 2), math.exp((_finite(right) - log_unit) / 2), m, log_unit
    )


@checks.public
@np.errstate(all="ignore")
def ratio_of_uniforms(log_f: LogDensity, n: int, *, box: Rectangle | None = None, rng: np.random.Generator) -> Sample:
    """n draws as ratios v/u of points that are uniform in a rectangle, kept if u² ≤ f(v/u). Steps also hold "v".

    >>> round(simlib.rejection.ratio_of_uniforms(lambda x: -x**2 / 2, 100_000, rng=rng).acceptance, 2)
    0.73
    """
    box = box or rectangle(log_f)
    log_target = log_densities(log_f)

    def attempt(m: int) -> Batch:
        x, u, v, accepted = throw_in_rectangle(log_target, box.log_unit, box.centre, box.v_low, box.v_high, m, rng)
        return {"x": x, "u": u, "v": v, "accepted": accepted}

    return until_accepted(attempt, n)


@checks.public
@np.errstate(all="ignore")
def polygons(log_f: LogDensity, points: int = 6, *, centre: float | None = None) -> Polygons:
    """Chords and tangents through so many points of the region's boundary, which must be convex.

    Points are added if so few leave the outer polygon open.
    """
    checks.at_least(1, points=points)
    target = on_line(log_f)
    land = landscape(target)
    box = rectangle(target, centre=centre)
    k = max(points, 2)
    if (at := dip(land, RootScale)) is not None:
        raise SimulationError("ratio_not_convex", "The region is not convex in the direction x = {at}.", at=at)
    x = quantiles(target, np.sin(np.pi / 2 * (np.arange(k) + 0.5) / k) ** 2)
    hull = first_hull(land, RootScale, x, tangents=True, log_unit=box.log_unit)

    def vertices(x: np.ndarray, u: np.ndarray) -> np.ndarray:
        return np.column_stack([u, (x - box.centre) * u])

    corners = hull.edges[::2]
    outer = vertices(corners, np.sqrt(hull.envelope(corners)))
    for end in (0, -1):
        if math.isinf(corners[end]):  # the last tangent meets the axis u = 0
            outer[end] = 0, math.copysign(1 / hull._upper[1][end], corners[end])
    return Polygons(vertices(hull.points, np.sqrt(hull.squeeze(hull.points))), outer, box.centre, hull)


@checks.public
@np.errstate(all="ignore")
def ratio_in_polygons(log_f: LogDensity, n: int, *, around: Polygons | None = None, rng: np.random.Generator) -> Sample:
    """n draws as ratios v/u of points that are uniform in the outer polygon. Inside the inner one, f isn't evaluated.

    >>> simlib.rejection.ratio_in_polygons(lambda x: -x**2 / 2, 10_000, rng=rng).acceptance > 0.9
    True
    """
    around = around or polygons(log_f)
    log_target = log_densities(log_f)
    enclosure = around.hull.log_unit, around.centre, around.inner, around.outer

    def attempt(m: int) -> Batch:
        x, u, v, unsure, accepted = throw_in_polygon(log_target, *enclosure, m, rng)
        return {"x": x, "u": u, "v": v, "accepted": accepted, "evaluated": unsure}

    return until_accepted(attempt, n)
