"""MISER: recursive stratified sampling (Press and Farrar 1990)."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib import checks
from simlib.errors import SimulationError
from simlib.integration.box import KEPT, Array, Function, Integral, as_integrand, corners, require_budget
from simlib.progress import watched

LEAST = 16  # points that a half gets however flat it looks, and that a pilot has for each dimension


@dataclass(frozen=True)
class Bisection:
    """The box from `low` to `high` was cut across `axis` at `at`, after a look at `pilot` points (the first 200).

    Its halves showed `deviations`, each multiplied by its fraction of the box, and got `shares` of the points.
    """

    low: Array
    high: Array
    axis: int
    at: float
    deviations: tuple[float, float]
    shares: tuple[int, int]
    pilot: Array = field(repr=False)


@dataclass(frozen=True, repr=False)
class Strata(Integral):
    """A sum over the boxes from `lows` to `highs`, which had `counts` points and gave `parts` with `variances`.

    `bisections` made the boxes, largest first. `points` is an even selection of the points averaged, box by box.
    """

    lows: Array
    highs: Array
    counts: NDArray[np.int64]
    parts: Array
    variances: Array
    bisections: tuple[Bisection, ...]
    points: Array


def bisect(
    h: Function,
    a: Array,
    b: Array,
    n: int,
    pilot: float,
    alpha: float,
    smallest: int,
    dither: float,
    rng: np.random.Generator,
) -> Iterator[tuple[Array, Array, int, Any]]:
    """MISER. Yields each box with its budget of points, and with how it was cut: None if it stays whole."""
    d = len(a)
    waiting = deque([(a, b, n, np.empty((0, d)), np.empty(0))])
    while waiting:
        low, high, budget, x, y = waiting.popleft()  # x and y are the pilot points that it inherits, and h there
        fresh = max(round(pilot * budget) - len(x), LEAST * d - len(x), 0)
        if budget < smallest or budget - fresh < 2 * LEAST:
            yield low, high, budget, None
            continue
        if fresh:
            new = low + (high - low) * rng.random((fresh, d))
            x = np.concatenate([x, new])
            y = np.concatenate([y, h(*new.T)])

        cut = 0.5 + dither * np.sign(rng.random(d) - 0.5)  # try a cut across each axis, a little off centre
        middle = low + cut * (high - low)
        variances = np.array([cut, 1 - cut]) ** 2 * half_variances(y, x < middle)
        need = variances ** (1 / (1 + alpha))
        both = need[0] + need[1]
        axis = int(both.argmin() if both.any() else (high - low).argmax())  # the cut that leaves the least need

        share = float(need[0, axis] / both[axis]) if both[axis] else 0.5  # the wilder half gets more points
        first = LEAST + round((budget - fresh - 2 * LEAST) * min(max(share, 0.1), 0.9))
        second = budget - fresh - first
        across = np.arange(d) == axis
        below = x[:, axis] < middle[axis]
        waiting.append((low, np.where(across, middle, high), first, x[below], y[below]))
        waiting.append((np.where(across, middle, low), high, second, x[~below], y[~below]))
        yield low, high, budget, (axis, middle[axis], variances[:, axis], (first, second), x)


def half_variances(y: Array, below: NDArray[np.bool_]) -> Array:
    """The variance of y in each half (rows) along each axis (columns); that of all y where a half has under two."""
    z = y - y.mean()
    inside = np.concatenate([below, ~below], axis=1, dtype=float)
    count, total, squares = np.array([np.ones(len(z)), z, z * z]).dot(inside)
    variances = np.maximum(squares - total * total / np.maximum(count, 1), 0) / np.maximum(count - 1, 1)
    return np.where(count > 1, variances, z.dot(z) / len(z)).reshape(2, -1)


def box_estimates(
    h: Function, lows: Array, highs: Array, counts: NDArray[np.int64], rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Plain Monte Carlo on fresh points in each box: the boxes' estimates, their variances, and the points."""
    box = np.repeat(np.arange(len(counts)), counts)  # the box of each point
    x = lows[box] + (highs - lows)[box] * rng.random((len(box), lows.shape[1]))
    terms = (highs - lows).prod(axis=1)[box] * h(*x.T)
    parts = np.bincount(box, terms) / counts
    variances = np.bincount(box, (terms - parts[box]) ** 2) / (counts - 1) / counts
    return parts, variances, x


@checks.public
def miser(
    h: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    n: int,
    *,
    pilot: float = 0.1,
    alpha: float = 2.0,
    smallest: int = 128,
    dither: float = 0.1,
    keep: int = KEPT,
    rng: np.random.Generator,
) -> Strata:
    """The integral of h over a box that is halved again and again, the wilder half getting more of the n points.

    A box with at least `smallest` points to spend looks at a `pilot` fraction of them, counting those it inherits,
    and shares the rest in proportion to variance^(1/(1 + alpha)). Each cut is off centre by `dither`, since
    halving a symmetric peak gains nothing. Pilot points never enter the estimate, which is therefore unbiased.

    >>> peak = lambda x, y: np.exp(-100 * ((x - 0.4) ** 2 + (y - 0.4) ** 2))
    >>> round(100 * simlib.integration.miser(peak, [0, 0], [1, 1], 20_000, rng=rng).estimate, 1)
    3.1
    """
    a, b = corners(lower, upper)
    _check(n, pilot, alpha, dither)
    h = as_integrand(h)
    boxes = []
    bisections = []
    steps = bisect(h, np.minimum(a, b), np.maximum(a, b), n, pilot, alpha, smallest, dither, rng)
    for low, high, budget, cut in watched(steps, total=4 * n // max(smallest, LEAST)):
        if cut is None:
            boxes.append((low, high, budget))
        else:
            axis, at, spreads, shares, looked_at = cut
            left, right = np.sqrt(spreads).tolist()
            bisections.append(Bisection(low, high, axis, at, (left, right), shares, looked_at[:200].copy()))
    lows, highs, counts = map(np.array, zip(*boxes, strict=True))
    parts, variances, x = box_estimates(h, lows, highs, counts, rng)
    parts *= np.prod(np.sign(b - a))
    shown = x[:: math.ceil(len(x) / max(keep, 1))].copy()
    error = math.sqrt(variances.sum())
    return Strata(float(parts.sum()), error, n, lows, highs, counts, parts, variances, tuple(bisections), shown)


def _check(n: int, pilot: float, alpha: float, dither: float) -> None:
    require_budget(n, 2)
    checks.proportion(pilot=pilot)
    if not (alpha >= 0 and 0 <= dither < 0.5):
        raise SimulationError("miser_settings", "MISER needs alpha ≥ 0 and 0 ≤ dither < 0.5.")
