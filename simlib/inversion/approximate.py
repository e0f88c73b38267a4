"""Inversion without a formula for F⁻¹: solve F(x) = u numerically, or use a fitted approximation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, evaluated, interval, positive, probabilities, quiet
from simlib.progress import watched

# Odeh and Evans (1974), Applied Statistics algorithm AS 70; the constant term comes first.
_A = (-0.322232431088, -1.0, -0.342242088547, -0.0204231210245, -0.0000453642210148)
_B = (0.0993484626060, 0.588581570495, 0.531103462366, 0.103537752850, 0.0038560700634)

_MOST_DOUBLINGS = 200
_MOST_STEPS = 400
_NEWTON_STEPS = 30
_TRACED = 1000


@dataclass(frozen=True)
class Roots:
    """The `draws` that solve F(x) = u, and the `evaluations` of F and f that each one cost.

    `trials` holds, for the first thousand draws, a row of the points tried, the last of them repeated to fill the row;
    `steps` says how many each draw tried.
    """

    draws: Array
    evaluations: NDArray[np.int64]
    steps: NDArray[np.int64]
    trials: Array


def odeh_evans(u: ArrayLike) -> Array:
    """The standard normal quantile by the rational approximation of Odeh and Evans, within 1.5e-8 for u ≥ 1e-20.

    >>> round(float(odeh_evans(0.975)), 6)
    1.959964
    """
    u = probabilities(u)
    t = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    x = t + polyval(t, _A) / polyval(t, _B)
    return np.where(u <= 0.5, -x, x)


@quiet
def find_roots(
    u: ArrayLike,
    *,
    cdf: Callable[..., Any],
    density: Callable[..., Any] | None = None,
    bracket: tuple[float, float] = (-1.0, 1.0),
    tolerance: float = 1e-8,
) -> Roots:
    """Solves F(x) = u for each u: by bisection, or by Newton's method if the normalised `density` is given.

    The `bracket` is widened until it holds the root. Bisection stops within `tolerance` of the root. Newton stops when
    its step is shorter than that, and bisects whenever it would leave the bracket.

    >>> find_roots([0.5, 0.75], cdf=lambda x: 1 / (1 + np.exp(-x))).draws.round(6).tolist()[1]
    1.098612
    """
    positive(ε=tolerance)
    u = probabilities(u).ravel()
    low, high, widenings = _widened(u, cdf, *bracket)
    x = (low + high) / 2
    steps, trials = np.zeros(u.size, dtype=np.int64), [x[:_TRACED].copy()]
    i = np.arange(u.size)  # the draws that are still being solved
    for step in watched(range(_MOST_STEPS), total=60):
        gap = _cdf_values(cdf, x[i]) - u[i]
        low[i] = np.where(gap < 0, x[i], low[i])
        high[i] = np.where(gap < 0, high[i], x[i])
        new = (low[i] + high[i]) / 2
        if density is not None:
            slope = evaluated(density, x[i])
            newton = x[i] - gap / slope
            usable = (low[i] <= newton) & (newton <= high[i]) & np.isfinite(slope) & (step < _NEWTON_STEPS)
            new = np.where(usable, newton, new)
        moved = np.abs(new - x[i])
        x[i] = new
        steps[i] += 1
        trials.append(x[:_TRACED].copy())
        i = i[moved > tolerance]
        if not i.size:
            return Roots(x, widenings + steps * (1 if density is None else 2), steps, np.column_stack(trials))
    raise SimulationError(
        "root_not_reached",
        "F(x) = u was not solved to {tolerance} in {steps} steps.",
        tolerance=tolerance,
        steps=_MOST_STEPS,
    )


def _widened(u: Array, cdf: Callable[..., Any], a: float, b: float) -> tuple[Array, Array, NDArray[np.int64]]:
    """For each u, ends with F(low) < u ≤ F(high), found by steps outwards that double, and the steps taken."""
    interval(a, b)
    low, high = np.full(u.size, float(a)), np.full(u.size, float(b))
    widenings, width = np.zeros(u.size, dtype=np.int64), float(b - a)
    for _ in range(_MOST_DOUBLINGS):
        at_a, at_b = _cdf_values(cdf, np.array([a, b], dtype=float))
        left, right = u <= at_a, u > at_b
        if not (left.any() or right.any()):
            return low, high, widenings
        low[left], high[left], low[right], high[right] = a - width, a, b, b + width
        widenings += left | right
        a, b, width = a - width * left.any(), b + width * right.any(), 2 * width
    raise SimulationError(
        "root_not_bracketed",
        "F doesn't reach every u between {low} and {high}: a CDF must rise from 0 to 1.",
        low=float(a),
        high=float(b),
    )


def _cdf_values(cdf: Callable[..., Any], x: Array) -> Array:
    values = evaluated(cdf, x)
    if np.isnan(values).any():
        raise SimulationError("root_cdf_undefined", "F is not defined at x = {x}.", x=float(x[np.isnan(values)][0]))
    return values
