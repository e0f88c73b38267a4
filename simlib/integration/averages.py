"""Integrals as averages: over uniform points, over darts, over a grid, and over weighted draws."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import as_log_density, vectorised
from simlib.distribution import Distribution
from simlib.errors import SimulationError
from simlib.integration.box import (
    KEPT,
    Array,
    Function,
    Integral,
    as_integrand,
    checked,
    corners,
    first_point,
    quietly,
    require_budget,
)
from simlib.integration.tally import BATCH, Tally, WeightTally, batches
from simlib.progress import watched


@dataclass(frozen=True, repr=False)
class Average(Integral):
    """A mean of independent terms. After `counts` of them the estimate was `means`, with `errors`.

    `points` (k, d) and `terms` (k,) are the first `keep` of them.
    """

    points: Array
    terms: Array
    counts: Array
    means: Array
    errors: Array


@dataclass(frozen=True, repr=False)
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


def carrying_terms(average: Average) -> float:
    """In effect, how many terms the standard error rests on. It is rough above a hundred, and 0 if none varied."""
    squares = (average.errors / (average.errors.max() or 1)) ** 2 * average.counts * (average.counts - 1)
    added = np.diff(squares, prepend=0)
    return float(added.sum() ** 2 / (added @ added)) if added.any() else 0.0


def uniform_terms(h: Function, a: Array, b: Array, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """n uniform points of the box from a to b, and a term for each. The mean of the terms estimates the integral."""
    x = a + (b - a) * rng.random((n, len(a)))  # a row for each point
    volume = np.prod(b - a)
    return x, volume * h(*x.T)


def dart_terms(h: Function, a: Array, b: Array, height: float, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """n darts thrown at a box that holds the curve h, and a term for each: the box's size for a hit, 0 for a miss."""
    corner = np.append(a, 0)
    sides = np.append(b - a, height)
    darts = corner + sides * rng.random((n, len(sides)))  # a row for each dart
    *x, up = darts.T
    hit = up < h(*x)  # under the curve
    return darts, np.prod(sides) * hit


def weighted_terms(h: Function, log_f: Function, log_g: Function, x: Array) -> tuple[Array, Array]:
    """The weight and the term of each draw of g, which is a row of x. The terms have the mean that h has under f."""
    w = np.exp(log_f(*x.T) - log_g(*x.T))  # w = f/g
    terms = np.where(w > 0, h(*x.T) * w, 0)  # h needs no value where f is zero
    return w, terms


@checks.public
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
    h = as_integrand(h)
    tally = Tally(n, keep)
    for size in batches(n):
        tally.add(*uniform_terms(h, a, b, size, rng))
    return Average(**tally.fields())


@checks.public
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
    corners(0, height)  # the height must be finite too
    h = as_integrand(h)

    def curve(*x: Array) -> Array:
        y = h(*x)
        outside = (y < 0) | (y > height)
        if outside.any():
            raise SimulationError(
                "curve_leaves_box",
                "Hit-or-miss needs 0 ≤ h ≤ {height}, which fails at {point}.",
                height=height,
                point=first_point(x, outside),
            )
        return y

    tally = Tally(n, keep)
    for size in batches(n):
        tally.add(*dart_terms(curve, a, b, height, size, rng))
    return Average(**tally.fields())


@checks.public
def midpoint_grid(h: Function, lower: ArrayLike, upper: ArrayLike, n: int) -> Integral:
    """The midpoint rule on the largest grid of m points a side with mᵈ ≤ n. It has a bias and no standard error.

    >>> simlib.integration.midpoint_grid(lambda x, y: x * y, [0, 0], [2, 1], 20)
    Integral(estimate=1.0, std_error=nan, evaluations=16)
    """
    require_budget(n, 1)
    a, b = corners(lower, upper)
    d = len(a)
    m = side(n, d)
    h = as_integrand(h)
    total = 0.0
    for start in watched(range(0, m**d, BATCH)):
        cells = np.arange(start, min(start + BATCH, m**d))[:, None] // m ** np.arange(d) % m
        x = a + (b - a) * (cells + 0.5) / m
        total += h(*x.T).sum()
    return Integral(float(np.prod(b - a) * total / m**d), np.nan, m**d)


def side(n: int, d: int) -> int:
    """The largest whole m with mᵈ ≤ n."""
    m = round(n ** (1 / d))
    return m if m**d <= n else m - 1


@checks.public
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
    A frozen SciPy distribution, a `Distribution` or a `Target` may stand for `log_f`, `draw` or `log_g`.

    >>> tail = simlib.integration.importance(
    ...     lambda x: x > 4, lambda x: -x**2 / 2, lambda size, rng: rng.normal(4, 1, size),
    ...     lambda x: -(x - 4) ** 2 / 2, 100_000, rng=rng)
    >>> f"{tail.estimate:.0e}"
    '3e-05'
    """
    h = quietly(h)
    log_f = _log_density(log_f, with_constant=not normalise)
    log_g = _log_density(log_g, with_constant=not normalise)
    draw = _sampler(draw)
    tally = Tally(n, keep)
    spread = WeightTally(min(keep, n))
    log_unit = None if normalise else 0.0  # the weights' unit cancels in the ratio, and keeps exp in range

    def log_f_in_units(*x: Array) -> Array:
        return log_f(*x) - log_unit if log_unit else log_f(*x)

    for size in batches(n):
        x = np.asarray(draw(size, rng), dtype=float).reshape(size, -1)
        with np.errstate(all="ignore"):
            if log_unit is None:
                log_unit = _largest_finite(log_f(*x.T) - log_g(*x.T))
            w, terms = weighted_terms(h, log_f_in_units, log_g, x)
        checked(w, x.T)
        tally.add(x, checked(terms, x.T), w if normalise else None)
        spread.add(terms, w)
    if log_unit is None:
        raise SimulationError("all_weights_zero", "Every weight is zero: no draw of g fell where f is positive.")
    return Weighted(**tally.fields(), **spread.fields())


def _largest_finite(values: Array) -> float | None:
    finite = values[np.isfinite(values)]
    return float(finite.max()) if finite.size else None


def _log_density(density: Any, *, with_constant: bool) -> Function:
    """A log density on arrays. A `Target` leaves out its constant, which weights need unless they are normalised."""
    if not hasattr(density, "log_densities"):
        return quietly(as_log_density(density))
    constant = density.log_normaliser if with_constant else 0.0
    return vectorised(lambda *x: density.log_densities(np.column_stack(x)) - constant)


def _sampler(draw: Any) -> Callable[[int, np.random.Generator], ArrayLike]:
    if hasattr(draw, "log_densities"):  # a `Target`, with all its coordinates
        return lambda size, rng: draw.draw(size, rng=rng)
    return draw if callable(draw) else Distribution.of(draw).draw
