"""MISER: recursive stratified sampling (Press and Farrar 1990)."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib.errors import SimulationError
from simlib.integration.box import KEPT, Array, Function, Integral, corners, evaluate, require_budget, require_share
from simlib.progress import watched

_LEAST = 16  # points that a half gets however flat it looks, and that a pilot has for each dimension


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
    pilot: Array


@dataclass(frozen=True)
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
    d = len(a)
    _check(n, pilot, alpha, dither)
    waiting = deque([(np.minimum(a, b), np.maximum(a, b), n, np.empty((0, d)), np.empty(0))])
    boxes, bisections = [], []
    for _ in watched(range(n), total=4 * n // max(smallest, _LEAST)):  # each box takes points, so there are under n
        if not waiting:
            break
        low, high, budget, x, y = waiting.popleft()
        fresh = max(round(pilot * budget) - len(x), _LEAST * d - len(x), 0)
        if budget < smallest or budget - fresh < 2 * _LEAST:
            boxes.append((low, high, budget))
            continue
        new = low + (high - low) * rng.random((fresh, d))
        x, y = np.concatenate([x, new]), np.concatenate([y, evaluate(h, new)]) if fresh else y
        cut = 0.5 + dither * np.sign(rng.random(d) - 0.5)
        middle = low + cut * (high - low)
        below = x < middle
        variances = np.array([cut, 1 - cut]) ** 2 * _variances(y, below)  # (half, axis)
        need = variances ** (1 / (1 + alpha))
        both = need[0] + need[1]
        axis = int(both.argmin() if np.count_nonzero(both) else (high - low).argmax())
        share = float(need[0, axis] / both[axis]) if both[axis] else 0.5
        first = _LEAST + round((budget - fresh - 2 * _LEAST) * min(max(share, 0.1), 0.9))
        second = budget - fresh - first
        across, side = np.arange(d) == axis, below[:, axis]
        waiting.append((low, np.where(across, middle, high), first, x.compress(side, axis=0), y[side]))
        waiting.append((np.where(across, middle, low), high, second, x.compress(~side, axis=0), y[~side]))
        left, right = np.sqrt(variances[:, axis]).tolist()
        bisections.append(Bisection(low, high, axis, middle[axis], (left, right), (first, second), x[:200].copy()))
    return _sum_over(h, boxes, float(np.prod(np.sign(b - a))), n, tuple(bisections), keep, rng)


def _check(n: int, pilot: float, alpha: float, dither: float) -> None:
    require_budget(n, 2)
    require_share("pilot", pilot)
    if not (alpha >= 0 and 0 <= dither < 0.5):
        raise SimulationError("miser_settings", "MISER needs alpha ≥ 0 and 0 ≤ dither < 0.5.")


def _variances(y: Array, below: NDArray[np.bool_]) -> Array:
    """The variance of the y in each half along each axis; that of them all where a half has fewer than two."""
    z, inside = y - y.sum() / len(y), np.concatenate([below, ~below], axis=1, dtype=float)
    count, total, squares = np.array([np.ones(len(z)), z, z * z]).dot(inside)
    variances = np.maximum(squares - total * total / np.maximum(count, 1), 0) / np.maximum(count - 1, 1)
    return np.where(count > 1, variances, z.dot(z) / len(z)).reshape(2, -1)


def _sum_over(
    h: Function,
    boxes: list[tuple[Array, Array, int]],
    sign: float,
    n: int,
    bisections: tuple[Bisection, ...],
    keep: int,
    rng: np.random.Generator,
) -> Strata:
    """Plain Monte Carlo on fresh points in each box. The estimates add, and so do their variances."""
    lows, highs, counts = (np.array(column) for column in zip(*boxes, strict=True))
    box = np.repeat(np.arange(len(boxes)), counts)
    x = lows.take(box, axis=0) + (highs - lows).take(box, axis=0) * rng.random((len(box), lows.shape[1]))
    y = sign * (highs - lows).prod(axis=1)[box] * evaluate(h, x)
    parts = np.bincount(box, y) / counts
    variances = np.bincount(box, (y - parts[box]) ** 2) / (counts - 1) / counts
    shown = x[:: math.ceil(len(x) / max(keep, 1))].copy()
    return Strata(
        float(parts.sum()), math.sqrt(variances.sum()), n, lows, highs, counts, parts, variances, bisections, shown
    )
