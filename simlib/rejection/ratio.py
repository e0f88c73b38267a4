"""The ratio of uniforms: in a rectangle (Kinderman and Monahan, 1977) or between polygons (Leydold, 2000).

With max f = 1, a point (u, v) uniform on the region 0 < u ≤ √f(centre + v/u) gives the draw centre + v/u.
"""

import math
from dataclasses import dataclass

import numpy as np

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, quiet, uniforms, whole
from simlib.rejection.hulls import Hull, first_hull
from simlib.rejection.landscape import Bound, LogDensity, landscape, on_arrays, on_line, quantiles, supremum
from simlib.rejection.scales import RootScale, dip
from simlib.rejection.tries import Batch, Sample, until_accepted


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


@dataclass(frozen=True)
class Polygons:
    """The vertices (u, v) of a polygon `inner` to the region and one `outer` to it; the origin closes each.

    They are the squeeze and the envelope of `hull`, whose lines on the scale −1/√f are their sides.
    """

    inner: Array
    outer: Array
    centre: float
    hull: Hull

    @property
    def area(self) -> float:
        return float(_fan(self.outer).sum())

    @property
    def inner_area(self) -> float:
        return float(_fan(self.inner).sum())


def _fan(vertices: Array) -> Array:
    """The areas of the triangles that each side makes with the origin."""
    u, v = vertices.T
    return np.abs(u[:-1] * v[1:] - u[1:] * v[:-1]) / 2


def _finite(top: Bound) -> float:
    if top.cause == "tail":
        raise SimulationError("ratio_heavy_tails", "The region is unbounded: x²·f(x) grows as x → {at}.", at=top.at)
    if top.cause:
        raise SimulationError("ratio_pole", "The region is unbounded: f has a pole at x = {at}.", at=top.at)
    return top.log_c


@quiet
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


@quiet
def ratio_of_uniforms(log_f: LogDensity, n: int, *, box: Rectangle | None = None, rng: np.random.Generator) -> Sample:
    """n draws as ratios v/u of points that are uniform in a rectangle, kept if u² ≤ f(v/u). Steps also hold "v".

    >>> round(simlib.rejection.ratio_of_uniforms(lambda x: -x**2 / 2, 100_000, rng=rng).acceptance, 2)
    0.73
    """
    box = box or rectangle(log_f)
    log_target = on_arrays(log_f)

    def attempt(m: int) -> Batch:
        u = uniforms(m, rng)
        v = rng.uniform(box.v_low, box.v_high, m)
        x = box.centre + v / u
        return {"x": x, "u": u, "v": v, "accepted": 2 * np.log(u) <= log_target(x) - box.log_unit}

    return until_accepted(attempt, n)


@quiet
def polygons(log_f: LogDensity, points: int = 6, *, centre: float | None = None) -> Polygons:
    """Chords and tangents through so many points of the region's boundary, which must be convex.

    Points are added if so few leave the outer polygon open.
    """
    whole(points=points)
    target = on_line(log_f)
    land, box, k = landscape(target), rectangle(target, centre=centre), max(points, 2)
    if (at := dip(land, RootScale)) is not None:
        raise SimulationError("ratio_not_convex", "The region is not convex in the direction x = {at}.", at=at)
    x = quantiles(target, np.sin(np.pi / 2 * (np.arange(k) + 0.5) / k) ** 2)
    hull = first_hull(land, RootScale, x, tangents=True, log_unit=box.log_unit)

    def vertices(x: Array, u: Array) -> Array:
        return np.column_stack([u, (x - box.centre) * u])

    corners = hull.edges[::2]
    outer = vertices(corners, np.sqrt(hull.envelope(corners)))
    for end in (0, -1):
        if math.isinf(corners[end]):  # the last tangent meets the axis u = 0
            outer[end] = 0, math.copysign(1 / hull._upper[1][end], corners[end])
    return Polygons(vertices(hull.points, np.sqrt(hull.squeeze(hull.points))), outer, box.centre, hull)


@quiet
def ratio_in_polygons(log_f: LogDensity, n: int, *, around: Polygons | None = None, rng: np.random.Generator) -> Sample:
    """n draws as ratios v/u of points that are uniform in the outer polygon. Inside the inner one, f isn't evaluated.

    >>> simlib.rejection.ratio_in_polygons(lambda x: -x**2 / 2, 10_000, rng=rng).acceptance > 0.9
    True
    """
    around = around or polygons(log_f)
    log_target, areas = on_arrays(log_f), _fan(around.outer)

    def attempt(m: int) -> Batch:
        i = rng.choice(areas.size, m, p=areas / areas.sum())  # a triangle between the origin and a side
        along, out = uniforms((m, 1), rng), np.sqrt(uniforms((m, 1), rng))
        u, v = (out * ((1 - along) * around.outer[i] + along * around.outer[i + 1])).T
        x = around.centre + v / u
        accepted = u**2 <= around.hull.squeeze(x)  # inside the inner polygon
        unsure = ~accepted
        accepted[unsure] = 2 * np.log(u[unsure]) <= log_target(x[unsure]) - around.hull.log_unit
        return {"x": x, "u": u, "v": v, "accepted": accepted, "evaluated": unsure}

    return until_accepted(attempt, n)
