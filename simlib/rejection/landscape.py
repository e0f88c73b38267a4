"""A close look at a density, from which bounds and starting points are found with no tuning."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from simlib.callables import as_log_density, on_arrays
from simlib.errors import SimulationError
from simlib.target import Target

LogDensity = Target | Callable[[Any], Any]

# A height that gains this much, in logs, over the last decades towards a pole or along a tail has no bound.
_STILL_RISING = 0.02


@dataclass(frozen=True)
class Bound:
    """The logarithm `log_c` of a supremum, and the x `at` which it is reached.

    If it is infinite, `cause` says why: a "tail", a "pole", or a part of the "support" that the proposal misses.
    """

    log_c: float
    at: float
    cause: Literal["", "tail", "pole", "support"] = ""


@dataclass(frozen=True, eq=False)
class Landscape:
    """`log_f` at points `x` that are dense over the mass, close in on each edge and mode, and run far into the tails.

    Each of the `approaches` has its goal, the indices of its last decades, and those of the decades before them.
    `bulk` holds evenly spaced quantiles.
    """

    target: Target
    x: np.ndarray
    log_f: np.ndarray
    approaches: tuple[tuple[float, np.ndarray, np.ndarray], ...]
    bulk: np.ndarray
    centre: float
    spread: float


def check_one_variable(law: Any) -> None:
    """Refuses a `Target` or a SciPy law of several variables."""
    if getattr(law, "dimension", 1) != 1 or (hasattr(law, "rvs") and not hasattr(law, "ppf")):
        raise SimulationError("rejection_dimension", "This method takes a density in one variable.")


def on_line(log_f: LogDensity) -> Target:
    check_one_variable(log_f)
    if isinstance(log_f, Target):
        return log_f
    log_density = as_log_density(log_f)
    return Target.from_log_density(lambda point: log_density(point[0]), 1)


def log_densities(log_f: LogDensity) -> Callable[[np.ndarray], np.ndarray]:
    """The log density as a function of an array of points."""
    check_one_variable(log_f)
    return log_f.log_densities if isinstance(log_f, Target) else on_arrays(as_log_density(log_f))


def quantiles(target: Target, p: ArrayLike) -> np.ndarray:
    """The target's quantiles or, where they can't be computed, points spread alike over its range."""
    x, (low, high) = target.marginal(0).quantile(p), target.plot_range[0]
    return np.where(np.isfinite(x), x, low + (high - low) * np.asarray(p))


@lru_cache(maxsize=16)
@np.errstate(all="ignore")
def landscape(target: Target) -> Landscape:
    (low, high), bulk = target.support[0], quantiles(target, np.arange(1, 400) / 400)
    centre, spread = float(bulk[199]), float(bulk[359] - bulk[39]) / 2
    marks = np.array([p for p in (low, high, *target.modes[:, 0]) if math.isfinite(p)])[:, None]
    units = np.maximum(spread, 1e-3 * np.abs(marks))
    outwards, inwards = spread * np.geomspace(0.1, 1e10, 600), units * np.geomspace(1e-16, 1, 65)
    parts = bulk, np.linspace(*target.plot_range[0], 601), centre - outwards, centre + outwards, marks
    x = np.unique(np.concatenate([part.ravel() for part in (*parts, marks - inwards, marks + inwards)]))
    x = x[(x > low) & (x < high)]
    approaches = []
    for side in (1, -1):
        out = side * (x - centre) / spread
        approaches.append((side * math.inf, np.flatnonzero(out > 1e8), np.flatnonzero((out > 1e5) & (out <= 1e8))))
    for mark, left in zip(marks[:, 0].tolist(), np.abs(x - marks) / units, strict=True):
        at = round(mark, 9 - math.floor(math.log10(spread))) + 0.0
        approaches.append((at, np.flatnonzero(left < 1e-11), np.flatnonzero((left >= 1e-11) & (left < 1e-7))))
    return Landscape(target, x, target.log_densities(x), tuple(approaches), bulk, centre, spread)


def weighted(log_f: np.ndarray, log_weight: np.ndarray) -> np.ndarray:
    """Their sum, less its rounding error, so that noise far out in a tail is never taken for a maximum."""
    total = log_f + log_weight
    sure = np.where(np.isfinite(total), total - 2e-15 * (np.abs(log_f) + np.abs(log_weight)), total)
    return np.where(np.isnan(sure), -np.inf, sure)


@np.errstate(all="ignore")
def supremum(
    land: Landscape, log_weight: Callable[[np.ndarray], np.ndarray], within: tuple[float, float] = (-math.inf, math.inf)
) -> Bound:
    """The supremum of f(x) times a weight: the highest peaks on the landscape's points, each zoomed in on."""
    x, weight = land.x, log_weight(land.x)
    height = np.where((x >= within[0]) & (x <= within[1]), weighted(land.log_f, weight), -np.inf)
    if not np.any(height > -np.inf):
        return Bound(-math.inf, math.nan)
    top = int(height.argmax())
    if np.any(missed := (weight == np.inf) & (height == np.inf)):
        return Bound(math.inf, float(x[missed][land.log_f[missed].argmax()]), "support")
    for at, last, before in land.approaches:
        if height[last].max(initial=-np.inf) > height[before].max(initial=-np.inf) + _STILL_RISING > -np.inf:
            return Bound(math.inf, at, "tail" if math.isinf(at) else "pole")
    if height[top] == np.inf:
        return Bound(math.inf, float(x[top]), "pole")
    padded = np.r_[-np.inf, height, -np.inf]
    peaks = np.flatnonzero((height >= padded[:-2]) & (height > padded[2:]))
    peaks = peaks[np.argsort(-height[peaks])[:24]]
    left, right = x[np.maximum(peaks - 1, 0)], x[np.minimum(peaks + 1, x.size - 1)]
    best, rows = Bound(float(height[top]), float(x[top])), np.arange(peaks.size)
    for _ in range(8):
        t = left[:, None] + (right - left)[:, None] * np.linspace(0, 1, 33)
        zoomed = weighted(land.target.log_densities(t.ravel()), log_weight(t.ravel())).reshape(t.shape)
        if zoomed.max() > best.log_c + 1e-14:
            best = Bound(float(zoomed.max()), float(t.flat[zoomed.argmax()]), "pole" if zoomed.max() == np.inf else "")
        i = zoomed.argmax(axis=1)
        left, right = t[rows, np.maximum(i - 1, 0)], t[rows, np.minimum(i + 1, 32)]
    return best
