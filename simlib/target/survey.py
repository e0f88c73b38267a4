"""Finds out everything about a density in one or two variables, or why it isn't a density."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simlib.errors import SimulationError
from simlib.target.density import Density, along
from simlib.target.line import CHEAP_VALUES, COSTLY_VALUES, Effort, Line, survey_line
from simlib.target.marginal import Marginal, Table
from simlib.target.modes import MOST_MODES, choose_start, crests, distinct_modes
from simlib.target.plane import Slices
from simlib.target.scan import Array

_FINE = np.concatenate([2.0 ** np.arange(-30, -4), np.arange(1, 128) / 16, 2 ** np.arange(3, 20.1, 0.125)])
_COARSE = np.array([1 / 16, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 16, 32, 64])


class Survey(NamedTuple):
    """What is known of a target, beyond its log density."""

    marginals: tuple[Marginal, ...]
    log_normaliser: float
    modes: Array
    start: Array


def survey(density: Density) -> Survey:
    """Survey a density in one or two variables; in more, only find a start."""
    with np.errstate(all="ignore"):
        if len(density.names) > 2:
            return Survey((), math.nan, np.empty((0, len(density.names))), _some_start(density))
        _refuse_negative(density, [density.grid(axis, _COARSE, 1e6, 4).points for axis in range(len(density.names))])
        _refuse_infinite(density)
        return _one(density) if len(density.names) == 1 else _two(density)


def survey_of_line(density: Density, axis: int = 0, fixed: float = 0.0, hints: Sequence[float] = ()) -> Line | None:
    """Survey the density along one axis, with the other coordinate, if there is one, held fixed."""
    others = [np.array([fixed])] * len(density.names)
    log_f = along(density.finite_log, axis, others)
    grid = density.grids(axis, others[0], density.grid(axis, _FINE, 1e30, 2))[0]
    return survey_line(lambda line, t: (log_f(line, t), 0.0), np.union1d(grid, hints), density.names[axis])


def _one(density: Density) -> Survey:
    _refuse_negative(density, [density.grid(0, _FINE, 1e6, 2).points])
    line = _audited(density)
    low, first, median, third, high = line.table.quantile(np.array([1e-7, 0.25, 0.5, 0.75, 1 - 1e-7]))
    _refuse_negative(density, [np.linspace(2 * low - high, 2 * high - low, 2001)])
    spread = np.array([max(third - first, 1e-300)])
    t = np.union1d(line.table.panels.nodes(), line.peaks)
    t = t[(t >= low - spread) & (t <= high + spread)]
    t = np.union1d(t, (t[1:] + t[:-1]) / 2)  # a gap in the support has to show
    candidates = np.append(crests(t, density.finite_log(t))[: 2 * MOST_MODES], first)
    modes = distinct_modes(density, candidates[:, None], spread)
    start = choose_start(density, _central(modes, [line]), np.array([[median], [first], [third]]), spread)
    return Survey(
        (line.marginal,), _vouched(line.log_normaliser, line.error, CHEAP_VALUES), _neat(modes, spread), start
    )


def _audited(density: Density) -> Line:
    """Survey, then probe closely for mass that was missed, as the teeth of a comb may be, and survey again with it."""
    hints: list[float] = []
    for _ in range(4):
        if (surveyed := survey_of_line(density, hints=hints)) is None:
            raise _zero()
        line = surveyed
        t, distance = line.table.probes(20_000)
        missed = line.table.overlooked(t, np.exp(density.finite_log(t) - line.log_normaliser))
        weighted = missed * (1 + distance) ** (2 * (line.marginal.tail_index > 2))
        if not weighted.sum() > 1e-8:
            return line
        if line.error > 1e-4:
            break
        hints += crests(t, np.log(weighted))[:250].tolist()
    if weighted.sum() < 1e-6:
        return line
    error = max(line.error, missed.sum())
    return line._replace(marginal=replace(_withheld(line.marginal), error=error), error=max(error, weighted.sum()))


def _overlooked(density: Density, axis: int, line: Line, other: Line) -> float:
    """The share of the mass that close probes find to be missing, on some typical lines across an axis."""
    fixed, t = line.table.quantile((np.arange(7) + 0.43) / 7), other.table.probes(3000)[0]
    panels, masses, _ = Slices(density, axis).integrate(fixed, every=True)
    pdf = np.exp(along(density.finite_log, 1 - axis, [fixed, fixed])(np.arange(7)[:, None], t) - masses[:, None])
    lines = np.unique(panels.line[panels.mass > 0])
    return sum(Table(panels.take(panels.line == i)).overlooked(t, pdf[i]).sum() for i in lines) / 7


def _two(density: Density) -> Survey:
    """Integrate in both orders: each gives one marginal, and the two normalisers check each other."""
    slices = Slices(density, 0)
    x = _margin(slices, np.empty(0))
    y = _margin(Slices(density, 1), np.empty(0) if x is None else _typical(slices, x, 5, 3)[..., 1].ravel())
    if y is not None and (x is None or x.log_normaliser < y.log_normaliser - 1e-4):
        x = _margin(slices, _typical(Slices(density, 1), y, 15, 3)[..., 1].ravel())
    if x is None or y is None:
        raise _zero()
    boxes = [line.table.quantile(np.array([1e-4, 0.25, 0.75, 1 - 1e-4])) for line in (x, y)]
    if density.value is None and not density.probes:
        # A function's support can taper to slivers that both orders miss alike: look again, closely.
        probes = tuple(np.linspace(1.2 * q[0] - 0.2 * q[3], 1.2 * q[3] - 0.2 * q[0], 601) for q in boxes)
        if (density.finite_log(probes[0][::10, None], probes[1][::10]) == -np.inf).any():
            return _two(replace(density, probes=probes))
    gap = max(abs(x.log_normaliser - y.log_normaliser), _overlooked(density, 0, x, y), _overlooked(density, 1, y, x))
    error = max(gap, min(x.error, y.error))
    if max(x.error, y.error, gap) > COSTLY_VALUES.vouch:
        _refuse_singular_curve(density, x)
    marginals = tuple(
        line.marginal
        if gap < 2 * COSTLY_VALUES.vouch
        else replace(_withheld(line.marginal), error=max(gap, line.marginal.error))
        for line in (x, y)
    )
    _refuse_negative(density, [np.linspace(2 * q[0] - q[3], 2 * q[3] - q[0], 121) for q in boxes])
    spread = np.array([max(q[2] - q[1], 1e-300) for q in boxes])
    points = _typical(slices, x, 41, 41)
    modes = distinct_modes(density, _summits(density, points), spread)
    start = choose_start(density, _central(modes, [x, y]), points[[20, 10, 30]][:, [20, 10, 30]].reshape(-1, 2), spread)
    best = min(x, y, key=lambda line: line.error)
    return Survey(marginals, _vouched(best.log_normaliser, error / 2, COSTLY_VALUES), _neat(modes, spread), start)


def _margin(slices: Slices, hints: Array) -> Line | None:
    density, axis = slices.density, 1 - slices.free
    grid = np.union1d(density.outer_grid(axis, _COARSE, slices.grid), hints[np.isfinite(hints)])
    effort = COSTLY_VALUES._replace(focus=COSTLY_VALUES.focus._replace(finest=1e-13 / density.scale()))
    return survey_line(slices, grid, density.names[axis], effort)


def _typical(slices: Slices, line: Line, rows: int, columns: int) -> Array:
    """A (rows, columns) grid of pairs (fixed, free), at marginal and conditional quantiles."""
    p, q = (np.sin(np.pi / 2 * (np.arange(n) + 0.5) / n) ** 2 for n in (rows, columns))
    fixed, row = line.table.quantile(p), np.repeat(np.arange(rows), columns)
    return np.column_stack([fixed[row], slices.quantiles(fixed, np.tile(q, rows), row)]).reshape(rows, columns, 2)


def _summits(density: Density, points: Array) -> Array:
    """The points of a grid that no neighbour exceeds: the highest, and of equals the most central."""
    log = np.round(density.finite_log(points[..., 0], points[..., 1]), 9)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(log, 1, constant_values=-np.inf), (3, 3))
    i, j = np.nonzero((log >= windows.max(axis=(2, 3))) & np.isfinite(points[..., 1]))
    order = np.lexsort((np.hypot(i - len(log) // 2, j - len(log) // 2), -log[i, j]))[: 4 * MOST_MODES]
    return points[i[order], j[order]]


def _neat(modes: Array, spread: Array) -> Array:
    return np.where(np.abs(modes) < 1e-9 * spread, 0.0, modes)


def _central(modes: Array, lines: list[Line]) -> Array:
    """The modes that aren't out in the last 1% of a marginal."""
    levels = np.array([line.table.cdf(t) for line, t in zip(lines, modes.T, strict=True)])
    return modes[(np.abs(levels - 0.5) < 0.49).all(axis=0)]


def _some_start(density: Density) -> Array:
    """The best of some points on and around the diagonal, improved one coordinate at a time."""
    d = len(density.names)
    levels = density.grid(0, np.append(0.5 / d, _COARSE), 1e3, 10).points
    levels = levels[np.argsort(np.abs(levels), kind="stable")]
    scatter = np.random.default_rng(0).normal(size=(300, d))
    points = np.vstack([np.outer(levels, np.ones(d)), scatter, np.abs(scatter), np.sort(scatter, axis=1)])
    log = density.finite_log(*points.T)
    if log.max() == -np.inf:
        raise _zero()
    point = points[log.argmax()]
    steps = np.outer(2.0 ** np.arange(-4, 12), [-1, 1]).ravel()
    for axis in np.tile(np.arange(d), max(60 // d, 1)):
        points = np.tile(point, (len(steps) + 1, 1))
        points[1:, axis] += steps
        point = points[density.finite_log(*points.T).argmax()]
    return point


def _refuse_singular_curve(density: Density, x: Line) -> None:
    """A pole along a curve shows in neither marginal, but on every line across it."""
    refusals = []
    for fixed in x.table.quantile(np.array([0.37, 0.71])):
        try:
            survey_of_line(density, 1, fixed)
        except SimulationError as refusal:
            refusals.append(refusal)
    if len(refusals) == 2:
        raise refusals[0]


def _refuse_negative(density: Density, grids: list[Array]) -> None:
    if density.value is None:
        return
    points = np.stack(np.meshgrid(*grids, indexing="ij"), axis=-1).reshape(-1, len(grids))
    values = np.broadcast_to(density.value(*points.T), len(points))
    negative = points[values < 0]
    # Rounding can leave a value just under zero beside a root, but not on a whole stretch.
    lasting = np.broadcast_to(density.value(*(negative * (1 + 1e-3) + 1e-4).T), len(negative)) < 0
    clear = values[values < 0] < -1e-9 * values[np.isfinite(values)].max(initial=0)
    negative = negative[lasting | clear]
    if not len(negative):
        return
    point = negative[np.abs(np.abs(negative) - 1).sum(axis=1).argmin()]
    where = _where(density, point)
    for name, t in zip(density.names, points[values < 0].T, strict=True):
        if (t < 0).all() and (values > 0).any():
            raise SimulationError(
                "density_negative_below_zero",
                "The density is negative at {where}. To keep to positive values, multiply it by ({variable} > 0).",
                where=where,
                variable=name,
            )
    raise SimulationError("density_negative", "The density is negative at {where}.", where=where)


def _refuse_infinite(density: Density) -> None:
    """A single infinite point may be a harmless pole; a whole stretch, as from dividing by an indicator, is not."""
    grids = [density.grid(axis, _COARSE, 1e3, 4).points for axis in range(len(density.names))]
    points = np.array(np.meshgrid(*(grid[np.abs(grid) <= 100] for grid in grids))).reshape(len(grids), -1)
    points = points[:, density.log(*points) == np.inf]
    points = points[:, density.log(*(points + np.array([[1e-3], [1.7e-3]])[: len(grids)])) == np.inf]
    if points.size:
        point = points[:, np.abs(points).sum(axis=0).argmin()]
        raise SimulationError(
            "density_infinite", "The density is infinite around {where}.", where=_where(density, point)
        )


def _where(density: Density, point: Array) -> str:
    return ", ".join(f"{name} = {t:.6g}" for name, t in zip(density.names, point, strict=True))


def _zero() -> SimulationError:
    return SimulationError("density_zero", "The density is zero or undefined everywhere that it was tried.")


def _vouched(value: float, error: float, effort: Effort) -> float:
    return value if error < effort.vouch else math.nan


def _withheld(marginal: Marginal) -> Marginal:
    mean, variance = (value if math.isinf(value) else math.nan for value in (marginal.mean, marginal.variance))
    return replace(marginal, mean=mean, variance=variance)
