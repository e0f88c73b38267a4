"""A density in two variables, integrated along one of them so that what is left is a density in the other."""

import numpy as np

from simlib.progress import watched
from simlib.target.density import Density, along
from simlib.target.panels import Panels, integrate, invert
from simlib.target.scan import NEGLIGIBLE, Array, Focus, Indices, scan_lines

_LADDER = np.array([1 / 16, 1 / 4, 1 / 2, 1, 1.5, 2, 3, 4, 6, 8, 16, 64, 256, 1024])
_BLOCK = 1024
_MOST_EVALUATIONS = 6_000_000


class Slices:
    """The lines on which coordinate `axis` is fixed. Calling it gives the log of their masses, and the errors."""

    def __init__(self, density: Density, axis: int, hints: Array | None = None) -> None:
        self.density, self.free = density, 1 - axis
        self.grid = density.grid(self.free, _LADDER, 1e20, 100)
        if hints is not None:
            self.grid = self.grid._replace(points=np.union1d(self.grid.points, hints))
        self.finest = 1e-20 / density.scale()
        self.best = -np.inf
        self.evaluations = 0

    def __call__(self, line: Indices, t: Array) -> tuple[Array, Array]:
        fixed = t.ravel()
        parts = [self.integrate(fixed[i : i + _BLOCK])[1:] for i in range(0, len(fixed), _BLOCK)]
        log, error = np.hstack([np.empty((2, 0)), *parts])
        return log.reshape(t.shape), error.reshape(t.shape)

    def integrate(self, fixed: Array, *, every: bool = False) -> tuple[Panels, Array, Array]:
        """The panels, log mass and relative error of each line. Unless `every`, negligible lines get a rough mass."""
        on_lines, lines = along(self.density.finite_log, self.free, [fixed, fixed]), len(fixed)

        def log_f(line: Indices, t: Array) -> Array:
            self.evaluations += t.size
            return on_lines(line, t)

        def floor(masses: Array) -> float:
            # A line that all but touches a pole at zero is heavy, yet stands for a strip only that wide.
            self.best = max(self.best, np.max(masses + np.log(np.minimum(np.abs(fixed), 1))))
            return -np.inf if every else self.best - NEGLIGIBLE

        tired = self.evaluations > _MOST_EVALUATIONS and not every
        grids = self.density.grids(self.free, fixed, self.grid)
        scan = scan_lines(log_f, grids, Focus(2.0, 4 if tired else 30, finest=self.finest, hasty=True), floor)
        most = scan.masses(np.maximum)
        unit, rough = scan.largest(scan.masses(np.minimum), lines), scan.largest(most, lines)
        wanted = rough > floor(unit)
        line = scan.line[1:]
        at = np.flatnonzero(wanted[line] & (most > unit[line] - 21))
        panels = integrate(
            lambda line, t: (log_f(line, t), 0.0),
            line[at],
            scan.t[at],
            scan.t[at + 1],
            unit,
            tolerance=1e-7,
            most=0 if tired else 120,
        )
        mass = np.bincount(panels.line, panels.mass, lines)
        error = np.bincount(panels.line, panels.error + panels.noise, lines).astype(float)
        reach = self.grid.points[-1]
        ends = np.flatnonzero(np.abs(scan.t) == reach)
        np.add.at(error, scan.line[ends], 10 * reach * np.exp(scan.log[ends] - unit[scan.line[ends]]))
        log = np.where(wanted, unit + np.log(mass), rough)
        return panels, np.where(log < np.inf, log, -np.inf), np.where(wanted, np.fmin(error / mass + tired, 1e3), 1.0)

    def quantiles(self, fixed: Array, p: Array, line: Indices | None = None) -> Array:
        """The p-th conditional quantile on each line, or on the lines given; nan on a line that has no mass."""
        line = np.arange(len(fixed)) if line is None else line
        panels = self.integrate(fixed, every=True)[0]
        panels = panels.take(np.flatnonzero(panels.mass > 0))
        if not len(panels.line):
            return np.full(len(p), np.nan)
        panels = panels.take(np.lexsort((panels.low, panels.line)))
        mass = np.bincount(panels.line, panels.mass, len(fixed))
        share = panels.mass / mass[panels.line]
        before = np.cumsum(share) - share
        first, after = np.searchsorted(panels.line, [line, line + 1])
        level = before[np.minimum(first, len(before) - 1)] + p
        at = np.clip(np.searchsorted(before, level) - 1, first, after - 1)
        return np.where(mass[line] > 0, invert(panels, at, np.clip((level - before[at]) / share[at], 0, 1)), np.nan)

    def draw(self, fixed: Array, u: Array) -> Array:
        """The free coordinate given the fixed one, by inverting its conditional distribution at u.

        Many draws share lines: each is interpolated between two close ones, unless the density shows that to be wrong.
        """
        order = np.argsort(fixed)
        fixed, u, free = fixed[order], u[order], np.full(len(u), np.nan)
        if len(u) > 3000:
            stride = min(len(u) // 1000, 256)
            for i in watched(range(0, len(u), 64 * stride)):
                block = slice(i, i + 64 * stride)
                free[block] = self._interpolate(fixed[block], u[block], stride)
        left = np.flatnonzero(np.isnan(free))
        for i in watched(range(0, len(left), _BLOCK)):
            at = left[i : i + _BLOCK]
            free[at] = self.quantiles(fixed[at], u[at])
        return free[np.argsort(order)]

    def _interpolate(self, fixed: Array, u: Array, stride: int) -> Array:
        posts, line = np.append(fixed[::stride], fixed[-1]), np.arange(len(u)) // stride
        a, b = self.quantiles(posts, np.tile(u, 2), np.concatenate([line, line + 1])).reshape(2, -1)
        w = (fixed - posts[line]) / (posts[line + 1] - posts[line])
        free = a + w * (b - a)
        at_a, at_b, here = (
            along(self.density.finite_log, self.free, [x, x])(np.arange(len(u)), y)
            for x, y in ((posts[line], a), (posts[line + 1], b), (fixed, free))
        )
        straight = np.abs(at_a + w * (at_b - at_a) - here) < 0.002
        return np.where(straight & (np.abs(at_b - at_a) < 0.1), free, np.nan)
