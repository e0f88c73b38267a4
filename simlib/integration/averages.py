"""Integrals as averages: over uniform points, over darts, over a grid, and over weighted draws."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.integration.box import (
    KEPT,
    Array,
    Function,
    Integral,
    call,
    checked,
    corners,
    evaluate,
    require_budget,
    written,
)
from simlib.integration.tally import BATCH, Tally, WeightTally, batches
from simlib.progress import watched


@dataclass(frozen=True)
class Average(Integral):
    """A mean of independent terms. After `counts` of them the estimate was `means`, with `errors`.

    `points` (k, d) and `terms` (k,) are the first `keep` of them.
    """

    points: Array
    terms: Array
    counts: Array
    means: Array
    errors: Array


@dataclass(frozen=True)
class Weighted(Average):
    """An importance estimate, with the `weights` of the first points.

    `effective_size` is (Σw)²/Σw², and `effective_terms` the same for the terms |h|·w. Draw number `largest_at` gave
    the largest term, which is `largest_share` of their sum.
    """

    weights: Array
    effective_size: float
    effective_terms: float
    largest_share: float
    largest_at: int


def plain(
    h: Function, lower: ArrayLike, upper: ArrayLike, n: int, *, keep: int = KEPT, rng: np.random.Generator
) -> Average:
    """The integral of h over a box, as its volume times the mean of h at n uniform points.

    For an infinite range, or an h that blows up at an end, see `on_unit_interval`.

    >>> result = simlib.integration.plain(lambda x, y: x * y, [0, 0], [2, 1], 10_000, rng=rng)
    >>> abs(result.estimate - 1) < 4 * result.std_error
    True
    """
    a, b = corners(lower, upper)
    volume = np.prod(b - a)
    tally = Tally(n, keep)
    for size in batches(n):
        x = a + (b - a) * rng.random((size, len(a)))
        tally.add(x, volume * evaluate(h, x))
    return Average(**tally.fields())


def hit_or_miss(
    h: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    n: int,
    *,
    height: float,
    keep: int = KEPT,
    rng: np.random.Generator,
) -> Average:
    """The integral of 0 ≤ h ≤ height, from the share of n darts that land under it. A dart's last coordinate is up.

    >>> result = simlib.integration.hit_or_miss(lambda x: np.sqrt(1 - x**2), 0, 1, 10_000, height=1, rng=rng)
    >>> abs(result.estimate - np.pi / 4) < 4 * result.std_error
    True
    """
    a, b = corners(lower, upper)
    a, b = corners(np.append(a, 0), np.append(b, height))
    volume = np.prod(b - a)
    tally = Tally(n, keep)
    for size in batches(n):
        darts = a + (b - a) * rng.random((size, len(a)))
        x, up = darts[:, :-1], darts[:, -1]
        y = evaluate(h, x)
        outside = (y < 0) | (y > height)
        if outside.any():
            raise SimulationError(
                "curve_leaves_box",
                "Hit-or-miss needs 0 ≤ h ≤ {height}, which fails at {point}.",
                height=height,
                point=written(x[outside][0]),
            )
        tally.add(darts, volume * (up < y))
    return Average(**tally.fields())


def midpoint_grid(h: Function, lower: ArrayLike, upper: ArrayLike, n: int) -> Integral:
    """The midpoint rule on the largest grid of m points a side with mᵈ ≤ n. It has a bias and no standard error.

    >>> simlib.integration.midpoint_grid(lambda x, y: x * y, [0, 0], [2, 1], 20)
    Integral(estimate=1.0, std_error=nan, evaluations=16)
    """
    require_budget(n, 1)
    a, b = corners(lower, upper)
    d = len(a)
    m = side(n, d)
    total = 0.0
    for start in watched(range(0, m**d, BATCH)):
        cells = np.arange(start, min(start + BATCH, m**d))[:, None] // m ** np.arange(d) % m
        total += evaluate(h, a + (b - a) * (cells + 0.5) / m).sum()
    return Integral(float(np.prod(b - a) * total / m**d), np.nan, m**d)


def side(n: int, d: int) -> int:
    """The largest whole m with mᵈ ≤ n."""
    m = round(n ** (1 / d))
    return m if m**d <= n else m - 1


def importance(
    h: Function,
    log_f: Function,
    draw: Callable[[int, np.random.Generator], ArrayLike],
    log_g: Function,
    n: int,
    *,
    normalise: bool = False,
    keep: int = KEPT,
    rng: np.random.Generator,
) -> Weighted:
    """The mean of h under the density f, from n draws of another density g, each weighted by w = f/g.

    `draw(size, rng)` gives points from g. With `normalise` the estimate is Σhw/Σw, so f and g need no constants, at
    the price of a bias of order 1/n. The standard error holds only if the terms h·w have a finite variance.

    >>> tail = simlib.integration.importance(
    ...     lambda x: x > 4, lambda x: -x**2 / 2, lambda size, rng: rng.normal(4, 1, size),
    ...     lambda x: -(x - 4) ** 2 / 2, 100_000, rng=rng)
    >>> f"{tail.estimate:.0e}"
    '3e-05'
    """
    tally, spread = Tally(n, keep), WeightTally(min(keep, n))
    log_unit = None if normalise else 0.0
    for size in batches(n):
        x = np.asarray(draw(size, rng), dtype=float).reshape(size, -1)
        with np.errstate(all="ignore"):
            log_w = call(log_f, x) - call(log_g, x)
            if log_unit is None and np.isfinite(log_w).any():
                log_unit = log_w[np.isfinite(log_w)].max()  # cancels in the ratio, and keeps exp in range
            w = checked(np.exp(log_w - log_unit if log_unit else log_w), x)
            y = call(h, x) * w
        y[w == 0] = 0  # h needs no value where f is zero
        tally.add(x, checked(y, x), w if normalise else None)
        spread.add(y, w)
    if log_unit is None:
        raise SimulationError("all_weights_zero", "Every weight is zero: no draw of g fell where f is positive.")
    return Weighted(**tally.fields(), **spread.fields())
