"""Inversion without a formula for F⁻¹: solve F(x) = u numerically, or use a fitted approximation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray

from simlib import checks
from simlib._brief import Brief
from simlib.callables import on_arrays
from simlib.errors import SimulationError
from simlib.inversion._common import Array, part_of, probabilities, quiet
from simlib.progress import watched

# Odeh and Evans (1974), Applied Statistics algorithm AS 70; the constant term comes first.
A = (-0.322232431088, -1.0, -0.342242088547, -0.0204231210245, -0.0000453642210148)
B = (0.0993484626060, 0.588581570495, 0.531103462366, 0.103537752850, 0.0038560700634)

_MOST_DOUBLINGS = 200
_MOST_STEPS = 400
_TRACED = 1000


@dataclass(frozen=True, repr=False)
class Roots(Brief):
    """The `draws` that solve F(x) = u, and the `evaluations` of F and f that each one cost.

    `trials` holds, for the first thousand draws, a row of the points tried, the last of them repeated to fill the row;
    `steps` says how many each draw tried.
    """

    draws: Array
    evaluations: NDArray[np.int64]
    steps: NDArray[np.int64]
    trials: Array


def bisection(cdf: Callable[..., Any], u: Array, low: Array, high: Array, tolerance: float) -> Iterator[tuple]:
    """Solves cdf(x) = u for all the u at once. After each halving, yields x and which draws it worked on."""
    x = (low + high) / 2
    i = np.arange(len(u))  # the draws that are still being solved
    while len(i):
        tried = x[i]
        below = cdf(tried) < u[i]  # then the root is to the right
        low[i] = np.where(below, tried, low[i])
        high[i] = np.where(below, high[i], tried)
        x[i] = (low[i] + high[i]) / 2
        yield x, i
        i = i[np.abs(x[i] - tried) > tolerance]


def newton(
    cdf: Callable[..., Any], density: Callable[..., Any], u: Array, low: Array, high: Array, tolerance: float
) -> Iterator[tuple]:
    """Solves cdf(x) = u for all the u at once. After each step, yields x and which draws it worked on."""
    x = (low + high) / 2
    i = np.arange(len(u))  # the draws that are still being solved
    steps = 0
    while len(i):
        tried = x[i]
        gap = cdf(tried) - u[i]
        low[i] = np.where(gap < 0, tried, low[i])
        high[i] = np.where(gap < 0, high[i], tried)
        slope = density(tried)
        tangent = tried - gap / slope  # where the tangent reaches u
        safe = (low[i] <= tangent) & (tangent <= high[i]) & np.isfinite(slope) & (steps < 30)
        x[i] = np.where(safe, tangent, (low[i] + high[i]) / 2)  # otherwise, halve the bracket
        steps += 1
        yield x, i
        i = i[np.abs(x[i] - tried) > tolerance]


def brackets(cdf: Callable[..., Any], u: Array, a: float, b: float) -> tuple[Array, Array]:
    """For each u, ends with cdf(low) < u <= cdf(high), found from (a, b) by steps outwards that double."""
    ends = [a, b]
    while np.any(u <= cdf(ends[0])):
        ends.insert(0, 2 * ends[0] - b)
    while np.any(u > cdf(ends[-1])):
        ends.append(2 * ends[-1] - a)
    j = np.searchsorted(cdf(ends), u)
    return np.take(ends, j - 1), np.take(ends, j)


def odeh_evans_quantile(u: Array) -> Array:
    """The standard normal quantile, by the ratio of polynomials that Odeh and Evans (1974) fitted to it."""
    t = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    x = t + polyval(t, A) / polyval(t, B)
    return np.where(u <= 0.5, -x, x)


def odeh_evans_multiplied(u: Array) -> Array:
    """A mistake in the formula of Odeh and Evans (1974) for the standard normal quantile."""
    t = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    x = t * polyval(t, A) / polyval(t, B)  # WRONG: the ratio must be added to t
    return np.where(u <= 0.5, -x, x)


def odeh_evans(u: ArrayLike) -> Array:
    """The standard normal quantile by the rational approximation of Odeh and Evans, within 1.5e-8 for u ≥ 1e-20.

    >>> round(float(odeh_evans(0.975)), 6)
    1.959964
    """
    return odeh_evans_quantile(probabilities(u))


@quiet
def find_roots(
    u: ArrayLike,
    *,
    cdf: Any,
    density: Any = None,
    bracket: tuple[float, float] = (-1.0, 1.0),
    tolerance: float = 1e-8,
) -> Roots:
    """Solves F(x) = u for each u: by bisection, or by Newton's method if the normalised `density` is given.

    The `bracket` is widened until it holds the root. Bisection stops within `tolerance` of the root. Newton stops when
    its step is shorter than that, and bisects whenever it would leave the bracket. A distribution may stand for either
    function.

    >>> find_roots([0.5, 0.75], cdf=lambda x: 1 / (1 + np.exp(-x))).draws.round(6).tolist()[1]
    1.098612
    """
    checks.positive(ε=tolerance)
    u = probabilities(u).ravel()
    cdf = _defined(on_arrays(part_of(cdf, "cdf")))
    a, b = map(float, bracket)
    checks.interval(a, b)
    low, high = brackets(_within_reach(cdf, a, b), u, a, b)
    widenings = np.rint(np.log2(np.maximum(b - low, high - a) / (b - a))).astype(np.int64)

    x = (low + high) / 2
    trials = [x[:_TRACED].copy()]
    steps = np.zeros(u.size, dtype=np.int64)
    if density is None:
        search = bisection(cdf, u, low, high, tolerance)
    else:
        search = newton(cdf, on_arrays(part_of(density, "pdf")), u, low, high, tolerance)
    for x, worked_on in watched(search, total=60):
        if len(trials) > _MOST_STEPS:
            message = "F(x) = u was not solved to {tolerance} in {steps} steps."
            raise SimulationError("root_not_reached", message, tolerance=tolerance, steps=_MOST_STEPS)
        steps[worked_on] += 1
        trials.append(x[:_TRACED].copy())
    cost_of_a_step = 1 if density is None else 2
    return Roots(x, widenings + cost_of_a_step * steps, steps, np.column_stack(trials))


def _defined(cdf: Callable[..., Any]) -> Callable[..., Any]:
    """The same CDF, refusing a point at which it has no value."""

    def checked(at: ArrayLike) -> Array:
        x = np.array(at, dtype=float, ndmin=1)
        values = cdf(x)
        if np.isnan(values).any():
            where = float(x[np.isnan(values)][0])
            raise SimulationError("root_cdf_undefined", "F is not defined at x = {x}.", x=where)
        return values

    return checked


def _within_reach(cdf: Callable[..., Any], a: float, b: float) -> Callable[..., Any]:
    """The same CDF, ending a search for brackets that has strayed hopelessly far from (a, b)."""
    reach = (b - a) * 2.0**_MOST_DOUBLINGS

    def checked(at: Any) -> Array:
        if not np.all(np.abs(np.subtract(at, a)) < reach):
            raise SimulationError(
                "root_not_bracketed",
                "F doesn't reach every u between {low} and {high}: a CDF must rise from 0 to 1.",
                low=min(a, float(np.min(at))),
                high=max(b, float(np.max(at))),
            )
        return cdf(at)

    return checked
