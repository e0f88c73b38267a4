"""Makes any one-dimensional integral fit for Monte Carlo, or says why it can't be.

Reversed bounds, infinite bounds and integrable singularities at the ends all become a tame integral over (0, 1).
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.integration.box import LARGEST, Array, Function, checked, quietly
from simlib.integration.quadrature import Cells, refine, rule

Pair = tuple[float, ...]  # a number for each end of the range

_FAR = 1e12
_MILD = 0.2  # a singularity t^(−p) up to this p has four moments, and is left alone
_FLAT = 0.003  # a mass that shrinks by less than 10 to this power in a decade is too slow to sum
_LEVEL = 2e-5  # and by less than this, it doesn't shrink at all


@dataclass(frozen=True)
class End:
    """One end of the range. Beyond `cut` the integrand is taken as t^(−power), t being the distance or 1/|x|."""

    at: float
    cut: float
    power: float = 0.0
    tail: float = 0.0
    doubt: float = 0.0


def change_of_variable(
    u: Array, ends: Pair, middle: float, scale: float, powers: Pair, nearest: Pair
) -> tuple[Array, Array]:
    """x(u) and its slope. Each half of (0, 1) covers the range from one of its ends to the middle."""
    x = np.empty(u.shape)
    slope = np.empty(u.shape)
    for half, end, k, least in zip((u < 0.5, u >= 0.5), ends, powers, nearest):
        t = (2 * np.minimum(u[half], 1 - u[half])) ** k  # 0 at the end; a power k > 1 crowds the points there
        t = np.maximum(t, least)  # any nearer, rounding would spoil h
        if math.isfinite(end):
            x[half] = end + (middle - end) * t
            dx_dt: float | Array = abs(middle - end)
        else:
            x[half] = middle + math.copysign(scale, end) * (1 / t - 1)
            dx_dt = scale / t**2
        slope[half] = dx_dt * 2 * k * t ** (1 - 1 / k)
    return x, slope


@dataclass(frozen=True)
class UnitIntegrand:
    """A function g(u) = h(x(u))·x′(u) whose integral over (0, 1) is that of h, which is `exact` (nan if unknown).

    Each half of (0, 1) runs from an end of the range to `middle`, crowding toward the end as a power of u.
    `bulk` is a finite range that shows most of h. `error` is about how far `exact` may be off.
    """

    h: Function
    exact: float
    sign: float
    ends: tuple[End, End]
    middle: float
    scale: float
    crowding: tuple[float, float]
    bulk: tuple[float, float]
    error: float = 0.0

    vectorised = True  # for `simlib.callables`

    @property
    def uniform(self) -> bool:
        """Whether x(u) is a straight line, so that uniform u are uniform x."""
        return self.crowding == (1, 1) and all(math.isfinite(end.at) for end in self.ends)

    @property
    def finite_variance(self) -> bool:
        """Whether g(U) has a variance, without which a standard error means nothing."""
        return all(k * (1 - end.power) > 0.505 for end, k in zip(self.ends, self.crowding, strict=True))

    def position(self, u: ArrayLike) -> tuple[Array, Array]:
        """x(u) and x′(u)."""
        u = np.asarray(u, dtype=float)
        if self.uniform:
            left, right = self.ends
            width = right.at - left.at
            return np.clip(left.at + width * u, left.cut, right.cut), np.full(u.shape, width)
        return change_of_variable(u, **substitution(self))

    @cached_property
    def _on_arrays(self) -> Function:
        return quietly(self.h)

    def __call__(self, u: ArrayLike) -> Array:
        x, slope = self.position(u)
        return self.sign * slope * _values(self._on_arrays, x, 1e-14)


def substitution(g: UnitIntegrand) -> dict[str, Any]:
    """The arguments with which `change_of_variable` gives g's x(u)."""

    def nearest(end: End) -> float:
        if math.isfinite(end.at):
            return (end.cut - end.at) / (g.middle - end.at)
        return g.scale / (g.scale + abs(end.cut - g.middle))

    return {
        "ends": tuple(end.at for end in g.ends),
        "middle": g.middle,
        "scale": g.scale,
        "powers": g.crowding,
        "nearest": tuple(map(nearest, g.ends)),
    }


def on_unit_interval(h: Function, lower: float, upper: float, *, tame: bool = True) -> UnitIntegrand:
    """The integral of h from `lower` to `upper`, rewritten over (0, 1), with its exact value by quadrature.

    Bounds may be reversed or infinite. Where h grows like t^(−p) at a distance t from an end, `tame` substitutes
    t = u^(1/(1 − p)), which leaves a bounded integrand. An undefined or divergent integral raises an error.

    >>> g = simlib.integration.on_unit_interval(lambda x: np.exp(-x) / np.sqrt(x), 0, np.inf)
    >>> round(g.exact**2, 6)
    3.141593
    >>> simlib.integration.plain(g, 0, 1, 1000, rng=rng).against(g.exact).errors_off < 4
    True
    """
    a, b = sorted((float(lower), float(upper)))
    size = max((abs(end) for end in (a, b) if math.isfinite(end)), default=0.0)
    if not (b - a > max(1e-9 * size, 1e-100) and size < 1e100):
        raise SimulationError(
            "range_has_no_length", "The bounds {lower} and {upper} leave no range to work in.", lower=lower, upper=upper
        )
    given = h
    h = quietly(given)
    unit = min(b - a, 1.0)
    cuts = _cut(h, a, 1, b - a, size), _cut(h, b, -1, b - a, size)
    edges = _mesh(a, b, *cuts)
    cells = refine(
        lambda x: _values(h, x[..., 0], 1e-14 * unit),
        edges[:-1, None],
        np.diff(edges)[:, None],
        *rule(1, 8, closed=True),
        budget=400_000,
        tolerance=1e-11,
        finest=unit,
    )
    mass = float(np.abs(cells.value).sum())
    _refuse_poles(h, cells, cuts, unit)
    left, right = _end(h, a, cuts[0], mass), _end(h, b, cuts[1], mass)
    sign = 1.0 if lower < upper else -1.0
    error = float(cells.error.sum() + left.doubt + right.doubt)
    known = error <= 1e-4 * mass
    total = float(cells.value.sum()) + left.tail + right.tail
    exact = math.nan if not known else sign * total if abs(total) > 1e-11 * mass else 0.0
    low, q1, median, q3, high = _quantiles(cells, [0.02, 0.25, 0.5, 0.75, 0.98]) if mass else _anywhere(a, b)
    middle, scale = (a + b) / 2 if math.isfinite(b - a) else median, q3 - q1
    bulk = (
        a if math.isfinite(a) else max(low - scale, q1 - 6 * scale),
        b if math.isfinite(b) else min(high + scale, q3 + 6 * scale),
    )
    k_left, k_right = (1 / (1 - end.power) if tame and end.power > _MILD else 1.0 for end in (left, right))
    return UnitIntegrand(given, exact, sign, (left, right), middle, scale, (k_left, k_right), bulk, error)


def _values(h: Function, x: Array, nudge: float) -> Array:
    """h at x. A single point without a value, such as 0 for sin(x)/x, takes that of a neighbour."""
    y = h(x)
    gaps = ~np.isfinite(y)
    if gaps.any():
        y = y.copy()
        y[gaps] = h(x[gaps] + np.maximum(nudge, 1e-14 * np.abs(x[gaps])))
    return checked(y, [x])


def _cut(h: Function, end: float, inward: int, width: float, size: float) -> float:
    """How near to this end h can be computed."""
    if math.isfinite(end):
        cut = end + inward * min(max(1e-10 * abs(end), 1e-12 * min(width, 1)), 1e-4 * width)
        x = end + (cut - end) * np.array([1, 1e3, min(width, 1) / 2 / abs(cut - end)])
        y = np.abs(h(x))
        if y[0] >= LARGEST and y[2] < LARGEST and width <= 10:
            _diverges(end)
        if _roughness(h, end, cut) > 1e-2:  # a formula such as 1/(eˣ − 1) − 1/x is all rounding error this close
            further = end + inward * min(width, 1) * np.array([1e-6, 1e-5, 1e-4])
            return float(next((x for x in further if _roughness(h, end, x) < 1e-4), cut))
        return cut
    x = -inward * (size + np.geomspace(1e-3, _FAR * max(size, 1), 1002))
    y = np.abs(h(x))
    usable = y < LARGEST
    first = int(usable.argmin())
    if usable.all() or first == 0:
        return float(x[-1])
    if y[first - 1] <= 1e-30 * y[:first].max() and (y[first] >= LARGEST or y[first - 1] < 1e-250):
        return float(x[first - 1])  # h has died away, and what follows is ∞/∞ in its formula
    if y[first] >= LARGEST:
        _diverges(end)
    return float(x[-1])


def _roughness(h: Function, end: float, x: float) -> float:
    """How far h is from a smooth curve, as a share of its size, over a short stretch at x."""
    t = np.sqrt(np.arange(16) / 15)  # uneven, or rounding errors could pass for a slope
    y = h(end + (x - end) * (1 + t / 10))
    if not 0 < np.abs(y).max() < LARGEST:
        return math.nan
    return float(np.abs(y - np.polyval(np.polyfit(t, y, 3), t)).max() / np.abs(y).max())


def _mesh(a: float, b: float, left: float, right: float) -> Array:
    """Edges that are fine near zero and near each finite end, and grow in proportion away from them."""
    reach = 2 * max(abs(left), abs(right))
    ladder = np.geomspace(1e-12 * min(b - a, 1), reach, 200)
    around_zero = np.geomspace(min(1e-3, reach), reach, 600)
    parts = [np.linspace(left, right, 257), around_zero, -around_zero, a + ladder, b - ladder]
    edges = np.unique(np.concatenate(parts))
    return np.concatenate([[left], edges[(left < edges) & (edges < right)], [right]])


@lru_cache(maxsize=1)
def _gauss_nodes() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(96)


def _decades(h: Function, origin: float, first: float, factor: float) -> tuple[Array, float]:
    """The integral of |h| over three decades of distance from `origin`, starting at `first`; and of h over one."""
    t, w = _gauss_nodes()
    distance = first * factor ** (np.arange(3)[:, None] + (t + 1) / 2)
    terms = _values(h, origin + distance, 0) * np.abs(distance) * w / 2 * math.log(10)
    return np.abs(terms).sum(axis=1), float(terms[0].sum())


def _end(h: Function, at: float, cut: float, mass: float) -> End:
    """Read the power law at an end from how the mass of |h| shrinks, decade by decade, on the way there."""
    if math.isinf(at) and abs(cut) < _FAR:
        return End(at, cut)
    masses, last = _decades(h, at, cut - at, 10) if math.isfinite(at) else _decades(h, 0, cut, 0.1)
    if masses.min() == 0 or masses[0] < 1e-13 * mass:
        return End(at, cut)
    shrink = np.diff(np.log10(masses))
    if shrink[0] < _LEVEL:
        _diverges(at)
    tail, other = 1 / (10 ** np.maximum(shrink, _FLAT) - 1)
    doubt = float(masses[0] * abs(tail - other))
    if shrink[0] < _FLAT or (doubt > 1e-4 * mass and shrink[0] < 0.5):
        raise SimulationError(
            "integral_too_slow",
            "Near {point} the integral of |h| diverges, or converges too slowly to be computed.",
            point=_place(at),
        )
    return End(at, cut, float(1 - shrink[0]), float(last * tail), doubt)


def _refuse_poles(h: Function, cells: Cells, cuts: tuple[float, float], unit: float) -> None:
    """Look at the highest of the places inside the range where quadrature had to dig."""
    x, width = cells.low[:, 0], cells.width[:, 0]
    near = 1e-10 * np.maximum(np.abs(x), unit)
    dug = (width < 10 * near) & (x - 2000 * near > cuts[0]) & (x + 2000 * near < cuts[1])
    if not dug.any():
        return
    top = np.flatnonzero(dug)[np.argmax(np.abs(cells.value[dug]) / width[dug])]
    masses = _decades(h, x[top], near[top], 10)[0] + _decades(h, x[top], -near[top], 10)[0]
    shrink = math.log10(masses[2] / masses[1]) if masses.min() > 0 else 1.0
    point = round(float(x[top]) / unit, 9) * unit + 0.0
    if shrink < _FLAT:
        _diverges(point)
    if shrink < 1 - _MILD:
        raise SimulationError(
            "pole_inside_range",
            "The integrand blows up at {point}, inside the range: integrate each side of it separately.",
            point=_place(point),
        )


def _diverges(point: float) -> NoReturn:
    raise SimulationError("integral_diverges", "The integral of |h| diverges at {point}.", point=_place(point))


def _place(x: float) -> str:
    return f"{x:.6g}".replace("inf", "∞")


def _quantiles(cells: Cells, levels: list[float]) -> list[float]:
    order = np.argsort(cells.low[:, 0])
    mass = np.concatenate([[0], np.abs(cells.value[order]).cumsum()])
    edges = np.append(cells.low[order, 0], cells.low[order[-1]] + cells.width[order[-1]])
    return list(map(float, np.interp(levels, mass / mass[-1], edges)))


def _anywhere(a: float, b: float) -> list[float]:
    """Stand-ins for the quantiles of an h that is zero everywhere."""
    centre = a + 1 if math.isfinite(a) else b - 1 if math.isfinite(b) else 0.0
    return [centre + step for step in (-1, -0.5, 0, 0.5, 1)]
