"""Four ways to a smaller variance from the same number of evaluations."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.estimate import Estimate
from simlib.integration.averages import side
from simlib.integration.box import KEPT, Array, Function, Integral, corners, evaluate, require_budget, require_share


@dataclass(frozen=True)
class Reduced(Integral):
    """An estimate with the first of its `points`, and their `terms`: the estimate is the mean of all the terms.

    A pilot point's term is nan. `correlation` is between the two halves of a pair, or between h and its control.
    """

    points: Array
    terms: Array
    correlation: float = math.nan


def antithetic(
    h: Function, lower: ArrayLike, upper: ArrayLike, n: int, *, keep: int = KEPT, rng: np.random.Generator
) -> Reduced:
    """The integral of h over a box from n/2 uniform points and their mirror images through its centre.

    It helps when h is monotone, and doubles the variance when h is symmetric.

    >>> round(simlib.integration.antithetic(lambda x: 3 * x, 0, 2, 10, rng=rng).estimate, 12)
    6.0
    """
    require_budget(n, 4)
    a, b = corners(lower, upper)
    u = rng.random((n // 2, len(a)))
    x = a + (b - a) * np.stack([u, 1 - u], axis=1)
    y = np.prod(b - a) * evaluate(h, x)
    pairs = Estimate.of_mean(y.mean(axis=1))  # the pairs are independent; the points are not
    return Reduced(pairs.estimate, pairs.std_error, y.size, *_first(x, y, keep), _correlation(y[:, 0], y[:, 1]))


def control_variate(
    h: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    n: int,
    *,
    control: Function,
    known: float,
    pilot: float = 0.05,
    keep: int = KEPT,
    rng: np.random.Generator,
) -> Reduced:
    """The integral of h as that of h − β·control, plus β times the control's `known` integral.

    β = Cov(h, control)/Var(control) comes from a `pilot` share of the n points, kept apart so that there is no bias.

    >>> result = simlib.integration.control_variate(np.exp, 0, 1, 1000, control=lambda x: x, known=0.5, rng=rng)
    >>> result.std_error < 0.003
    True
    """
    require_share("pilot", pilot)
    m = max(round(pilot * n), 8)
    require_budget(n, m + 2)
    a, b = corners(lower, upper)
    x = a + (b - a) * rng.random((n, len(a)))
    y, c = np.prod(b - a) * evaluate(h, x), np.prod(b - a) * evaluate(control, x)
    covariance = np.cov(y[:m], c[:m])
    beta = covariance[0, 1] / covariance[1, 1] if np.ptp(c[:m]) > 0 and covariance[1, 1] > 0 else 0.0
    terms = np.where(np.arange(n) < m, np.nan, y - beta * (c - known))
    mean = Estimate.of_mean(terms[m:])
    return Reduced(mean.estimate, mean.std_error, n, *_first(x, terms, keep), _correlation(y, c))


def stratified(
    h: Function, lower: ArrayLike, upper: ArrayLike, n: int, *, keep: int = KEPT, rng: np.random.Generator
) -> Reduced:
    """The integral of h from a grid of equal cells, with at least two of the n points in each to measure its variance.

    >>> simlib.integration.stratified(np.exp, 0, 1, 1000, rng=rng).std_error < 1e-4
    True
    """
    require_budget(n, 2)
    a, b = corners(lower, upper)
    d = len(a)
    m = side(n // 2, d)
    cell = rng.permutation(m**d)[np.arange(n) % m**d]
    corner = cell[:, None] // m ** np.arange(d) % m
    x = a + (b - a) * (corner + rng.random((n, d))) / m
    y = np.prod(b - a) / m**d * evaluate(h, x)
    counts = np.bincount(cell)
    parts = np.bincount(cell, y) / counts
    variances = np.bincount(cell, (y - parts[cell]) ** 2) / (counts - 1) / counts
    return Reduced(float(parts.sum()), math.sqrt(variances.sum()), n, *_first(x, n * y / counts[cell], keep))


def sobol(
    h: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    n: int,
    *,
    scrambles: int = 16,
    keep: int = KEPT,
    rng: np.random.Generator,
) -> Reduced:
    """The integral of h from Sobol points, scrambled several times: the spread of those estimates gives the error.

    Each scramble has the largest power of two of points that keeps the total within n.

    >>> simlib.integration.sobol(lambda x, y: x * y, [0, 0], [1, 1], 4096, rng=rng).std_error < 2e-4
    True
    """
    from scipy.stats import qmc

    require_budget(scrambles, 2)
    require_budget(n, scrambles)
    a, b = corners(lower, upper)
    m = int(n // scrambles).bit_length() - 1
    digits = np.rint(qmc.Sobol(len(a), scramble=False).random_base2(m) * 2**m).astype(int)
    noise = [(rng.integers(2, size=(2**m - 1, len(a))), rng.random(digits.shape)) for _ in range(scrambles)]
    coins, rest = map(np.array, zip(*noise, strict=True))
    # Owen's scramble: each binary digit is flipped by a coin that depends on all the digits before it.
    flips = np.zeros((scrambles, 1, len(a)), dtype=int)  # a row for each way in which a coordinate can begin
    for place in range(m):
        flips = (2 * flips + coins[:, 2**place - 1 : 2 ** (place + 1) - 1]).repeat(2, axis=1)
    points = a + (b - a) * ((digits ^ flips[:, digits, np.arange(len(a))]) + rest) / 2**m
    terms = np.prod(b - a) * evaluate(h, points.reshape(-1, len(a))).reshape(scrambles, -1)
    mean = Estimate.of_mean(np.mean(terms, axis=1))
    return Reduced(mean.estimate, mean.std_error, scrambles * 2**m, *_first(points, terms, keep))


def _first(x: Array, terms: Array, keep: int) -> tuple[Array, Array]:
    return x.reshape(-1, x.shape[-1])[:keep].copy(), terms.ravel()[:keep].copy()


def _correlation(y: Array, c: Array) -> float:
    y_range, c_range = np.ptp(y), np.ptp(c)
    if y_range == 0 or c_range == 0:
        return math.nan
    y, c = (y - y.mean()) / y_range, (c - c.mean()) / c_range
    return min(max(float(y.dot(c)) / math.sqrt(y.dot(y) * c.dot(c)), -1.0), 1.0)
