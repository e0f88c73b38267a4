"""Problems for importance sampling, each with a proposal and with its exact answer and variances."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, log_ndtr, ndtr

from simlib import checks
from simlib.callables import vectorised
from simlib.distribution import Distribution
from simlib.errors import SimulationError
from simlib.integration.box import Array, Function, quietly
from simlib.integration.interval import UnitIntegrand, on_unit_interval
from simlib.rejection.proposals import as_proposal, normal, student
from simlib.rejection.reach import NEGLIGIBLE, Interval, reach_of
from simlib.target import Target

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
_UNIFORM_PAIRS = 0.2


@dataclass(frozen=True)
class Case:
    """The first four arguments of `importance`, and what theory says of them.

    The variances, which may be infinite, are n times that of the estimate: by importance, self-normalised, and by
    drawing from f itself. Where g misses a part of f, the estimate tends to `exact` plus `bias`, or `normalised_bias`;
    `missed` is that part's share of the integral of |h|·f.
    """

    h: Function
    log_f: Function
    draw: Callable[[int, np.random.Generator], ArrayLike]
    log_g: Function
    exact: float
    variance: float
    normalised_variance: float
    plain_variance: float
    bias: float = 0.0
    normalised_bias: float = 0.0
    missed: float = 0.0


def _variances(mean: float, square: float, m0: float, m1: float, m2: float) -> tuple[float, float, float, float]:
    """A case's exact value and variances, from E[h], E[h²] and mⱼ = ∫ hʲ·f²/g."""
    variance = m2 - mean**2 if m2 > mean**2 * (1 + 1e-12) else 0.0
    normalised = max(m2 - 2 * mean * m1 + mean**2 * m0, 0.0) if math.isfinite(m0 + m1 + m2) else math.inf
    return mean, variance, normalised, max(square - mean**2, 0.0)


def _exp(x: float) -> float:
    return math.exp(x) if x < 700 else math.inf


def gamma_integral(alpha: float, *, shape: float = 1.0, rate: float = 1.0) -> Case:
    """∫ x^(−α)·exp(−x) dx = Γ(1 − α) over x > 0, as a mean under Exp(1), with a Gamma(shape, rate) proposal.

    The variance is finite if shape < 2 − 2α and rate < 2, and zero for shape = 1 − α and rate = 1.

    >>> simlib.integration.gamma_integral(0.5).variance
    inf
    """
    checks.positive(**{"1 − α": 1 - alpha}, shape=shape, rate=rate)
    log_constant = shape * math.log(rate) - gammaln(shape)

    def m(j: int) -> float:
        s = 2 - j * alpha - shape
        return _exp(gammaln(s) - s * math.log(2 - rate) - log_constant) if s > 1e-12 and rate < 2 else math.inf

    return Case(
        vectorised(lambda x: x**-alpha),
        vectorised(lambda x: -x),
        lambda size, rng: np.maximum(rng.gamma(shape, 1 / rate, size), 1e-300),
        vectorised(lambda x: log_constant + (shape - 1) * np.log(x) - rate * x),
        *_variances(math.gamma(1 - alpha), math.gamma(1 - 2 * alpha) if alpha < 0.5 else math.inf, m(0), m(1), m(2)),
    )


def normal_tail(threshold: float, *, centre: float = 0.0, spread: float = 1.0) -> Case:
    """P(Z > threshold) for a standard normal Z, with the proposal N(centre, spread²).

    The variance is infinite if spread² < ½.
    """
    checks.positive(spread=spread)
    p = float(ndtr(-threshold))
    a = 1 - 1 / (2 * spread**2)  # f²/g is a multiple of exp(−a·(x − peak)²)
    whole = beyond = math.inf
    if a > 0:
        peak = -centre / (2 * spread**2 * a)
        log_whole = math.log(spread / math.sqrt(2 * a)) + centre**2 / (2 * spread**2) + a * peak**2
        whole, beyond = _exp(log_whole), _exp(log_whole + log_ndtr((peak - threshold) * math.sqrt(2 * a)))
    return Case(
        vectorised(lambda x: x > threshold),
        vectorised(lambda x: -(x**2) / 2 - _LOG_ROOT_2PI),
        lambda size, rng: rng.normal(centre, spread, size),
        vectorised(lambda x: -(((x - centre) / spread) ** 2) / 2 - math.log(spread) - _LOG_ROOT_2PI),
        *_variances(p, p, whole, beyond, beyond),
    )


def close_pairs(phi: float, *, spread: float = 0.03) -> Case:
    """The integral of exp(5·exp(−r/0.05))·1(r ≤ φ) over pairs of points of the unit square, r being their distance.

    The proposal puts the second point a normal step of size `spread` from the first, or one time in five anywhere.

    >>> round(simlib.integration.close_pairs(0.1).exact, 6)
    0.207623
    """
    checks.positive(phi=phi, spread=spread)

    def height(r: Array) -> Array:
        return np.exp(5 * np.exp(-r / 0.05)) * (r <= phi)

    def near(r: Array) -> Array:
        return (1 - _UNIFORM_PAIRS) * np.exp(-((r / spread) ** 2) / 2) / (2 * np.pi * spread**2)

    def inside(x: Array, y: Array) -> Array:
        return np.where((np.minimum(x, y) >= 0) & (np.maximum(x, y) <= 1), 1.0, 0.0)

    def draw(size: int, rng: np.random.Generator) -> Array:
        first, anywhere = rng.random((2, size, 2))
        second = first + spread * rng.standard_normal((size, 2))
        return np.hstack([first, np.where(rng.random((size, 1)) < _UNIFORM_PAIRS, anywhere, second)])

    def mean(g: Callable[[Array], Array]) -> float:
        return on_unit_interval(vectorised(lambda r: g(r) * distance_density(r)), 0, math.sqrt(2)).exact

    def m(j: int) -> float:
        return mean(lambda r: height(r) ** j / (near(r) + _UNIFORM_PAIRS))

    return Case(
        vectorised(lambda x1, y1, x2, y2: height(np.hypot(x2 - x1, y2 - y1))),
        vectorised(lambda x1, y1, x2, y2: np.where(inside(x2, y2), 0.0, -np.inf)),
        draw,
        vectorised(lambda x1, y1, x2, y2: np.log(near(np.hypot(x2 - x1, y2 - y1)) + _UNIFORM_PAIRS * inside(x2, y2))),
        *_variances(mean(height), mean(lambda r: height(r) ** 2), m(0), m(1), m(2)),
    )


def distance_density(r: Array) -> Array:
    """The density of the distance between two uniform points of the unit square."""
    s = np.maximum(r, 1)
    far = 4 * np.sqrt(s**2 - 1) - (s**2 + 2 - np.pi) - 4 * np.arccos(1 / s)
    return 2 * r * np.where(r <= 1, np.pi - 4 * r + r**2, far)


def _across_poles(g: Callable[[Array], Array], low: float, high: float, depth: int = 4) -> float:
    """The integral of g, with the range split wherever g blows up inside it."""
    try:
        return on_unit_interval(g, low, high).exact
    except SimulationError as error:
        if error.code != "pole_inside_range" or depth == 0:
            raise
        pole = _peak_near(g, float(error.details["point"]))
    return _across_poles(g, low, pole, depth - 1) + _across_poles(g, pole, high, depth - 1)


def _peak_near(g: Callable[[Array], Array], x: float) -> float:
    """The highest point of |g| to the last digit, from its first six."""
    for reach in max(abs(x), 1) * np.logspace(-5, -16, 12):
        around = x + reach * np.arange(-10, 11) / 10
        x = float(around[np.abs(quietly(g)(around)).argmax()])
    return x


def typed_case(
    h: Function,
    target: Target,
    *,
    centre: float = 0.0,
    spread: float = 1.0,
    df: float = math.inf,
    proposal: Distribution | None = None,
) -> Case:
    """The mean of any h under a one-dimensional target, with a Student t proposal (normal if df is infinite).

    Any other `proposal` takes that one's place. If it misses a part of the target, the case has the `bias`.

    >>> f, g = simlib.Target.from_text("exp(-x^2/2)"), simlib.rejection.exponential()
    >>> round(simlib.integration.typed_case(lambda x: x**2, f, proposal=g).bias, 6)
    -0.5
    """
    checks.positive(spread=spread, df=min(df, 1))
    if proposal is None:
        proposal = normal(centre, spread) if math.isinf(df) else student(df, centre, spread)
    g = as_proposal(proposal)
    reach = reach_of(target, g)
    values = quietly(h)

    @vectorised
    def log_f(x: Array) -> Array:
        return target.log_densities(x.ravel()).reshape(x.shape) - target.log_normaliser

    @vectorised
    def log_g(x: Array) -> Array:
        return g.log_density(x)

    def integral(factor: Function, log_weight: Function, over: Sequence[Interval]) -> float:
        @vectorised
        def integrand(x: Array) -> Array:
            weight = np.exp(log_weight(x))
            y = factor(values(x))
            return np.where((weight == 0) | (y == 0), 0, y * weight)

        return sum((_across_poles(integrand, low, high) for low, high in over), 0.0)

    def second(factor: Function, log_weight: Function, over: Sequence[Interval]) -> float:
        try:
            return integral(factor, log_weight, over)
        except SimulationError as error:
            return math.nan if error.code == "pole_inside_range" else math.inf

    def log_ratio(x: Array) -> Array:
        log = log_f(x)
        return np.where(log > -np.inf, 2 * log - log_g(x), -np.inf)

    def with_length(intervals: Sequence[Interval]) -> list[Interval]:
        return [ends for ends in intervals if not math.isclose(*ends, rel_tol=1e-8, abs_tol=1e-20)]

    reached = with_length(reach.reached)
    gaps = with_length(reach.gaps)
    mean = integral(lambda y: y, log_f, target.support)
    limit = integral(lambda y: y, log_f, reached) if gaps else mean
    mass = integral(np.ones_like, log_f, reached) if gaps else 1.0
    if mass < 1e-100:
        raise SimulationError("all_weights_zero", "Every weight is zero: no draw of g fell where f is positive.")
    ratio = limit / mass
    variance = second(np.square, log_ratio, reached) - limit**2
    normalised = second(lambda y: (y - ratio) ** 2, log_ratio, reached) / mass**2
    plain = second(lambda y: (y - mean) ** 2, log_f, target.support)
    size = integral(np.abs, log_f, target.support) if gaps else 0.0
    least_bias = NEGLIGIBLE * size
    return Case(
        h,
        log_f,
        g.draw,
        log_g,
        mean,
        0.0 if variance < 1e-8 * limit**2 else variance,
        0.0 if normalised < 1e-20 * ratio**2 else normalised,
        0.0 if plain < 1e-20 * mean**2 else plain,
        limit - mean if abs(limit - mean) > least_bias else 0.0,
        ratio - mean if abs(ratio - mean) > least_bias else 0.0,
        1 - integral(np.abs, log_f, reached) / size if size else 0.0,
    )


def mass_of(h: Function, target: Target) -> UnitIntegrand:
    """|h|·f, which the best proposal is proportional to, with its `middle` and its `scale`."""

    @vectorised
    def height(x: Array) -> Array:
        weight = np.exp(target.log_densities(x.ravel()).reshape(x.shape) - target.log_normaliser)
        return np.where(weight > 0, np.abs(h(x)) * weight, 0)

    return on_unit_interval(height, *target.support[0])
