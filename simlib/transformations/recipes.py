"""Classical recipes that turn a few uniforms or normals into a named law."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import NDArray
from scipy import special

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, interval, positive, quiet, representable, uniforms, whole
from simlib.progress import watched

_TRACED = 5000
_BATCH = 200_000
_MOST_UNIFORMS = 100_000_000


@dataclass(frozen=True)
class Recipe:
    """The `draws`, and for the first few thousand a row of the `ingredients` that each was made from."""

    draws: Array
    ingredients: Array


@dataclass(frozen=True)
class Sifted:
    """The `draws` kept out of `tries` pairs of uniforms, each kept with probability `exact_acceptance`.

    For the first few thousand tries: the `pairs`, the `candidates` that they gave and whether they were `accepted`.
    """

    draws: Array
    tries: int
    exact_acceptance: float
    pairs: Array
    candidates: Array
    accepted: NDArray[np.bool_]

    @property
    def acceptance(self) -> float:
        return self.draws.size / self.tries


def uniform(n: int, *, low: float, high: float, rng: np.random.Generator) -> Recipe:
    """Uniform on (a, b), from `low` to `high`: a + (b − a)·U."""
    whole(n=n)
    interval(low, high)
    u = uniforms(n, rng)
    return Recipe(low + (high - low) * u, u[:_TRACED, None])


def discrete_uniform(n: int, *, low: int, high: int, rng: np.random.Generator) -> Recipe:
    """Uniform on the whole numbers a, …, b, from `low` to `high`: a + ⌊(b − a + 1)·U⌋."""
    whole(n=n)
    if not (isinstance(low, Integral) and isinstance(high, Integral) and -(2**40) <= low <= high <= 2**40):
        raise SimulationError(
            "discrete_uniform_ends",
            "The ends must be whole numbers with a ≤ b, up to 2⁴⁰ in size, not {low} and {high}.",
            low=low,
            high=high,
        )
    u = uniforms(n, rng)
    return Recipe(low + np.floor((high - low + 1) * u), u[:_TRACED, None])


@quiet
def exponential(n: int, *, rate: float = 1.0, rng: np.random.Generator) -> Recipe:
    """Exponential with `rate` β: −ln U/β."""
    whole(n=n)
    positive(β=rate)
    u = uniforms(n, rng)
    return Recipe(representable(-np.log(u) / rate), u[:_TRACED, None])


@quiet
def gamma(n: int, *, shape: int, rate: float = 1.0, rng: np.random.Generator) -> Recipe:
    """Gamma with a whole `shape` k and `rate` β: the sum of k exponentials, which are its ingredients.

    The logarithms are added, since the product U₁⋯Uₖ would be 0 in floating point for k over about 700.

    >>> round(float(gamma(100_000, shape=4, rate=2, rng=rng).draws.mean()), 1)
    2.0
    """
    whole(n=n, k=shape)
    positive(β=rate)
    _check_work(n * shape)
    x, terms = np.zeros(n), []
    for _ in watched(range(shape)):
        term = -np.log(uniforms(n, rng)) / rate
        x += term
        terms.append(term[:_TRACED].copy())
    return Recipe(representable(x), np.column_stack(terms))


@quiet
def skew_normal(n: int, *, theta: float, rng: np.random.Generator) -> Recipe:
    """Skew-normal, with density 2φ(x)Φ(θx): (θ|Y₁| + Y₂)/√(1 + θ²) for independent standard normals."""
    whole(n=n)
    y = rng.standard_normal((n, 2))
    x = (theta * np.abs(y[:, 0]) + y[:, 1]) / math.hypot(1, theta)
    return Recipe(representable(x), y[:_TRACED])


def beta_johnk(n: int, *, a: float, b: float, rng: np.random.Generator) -> Sifted:
    """Beta(a, b) by Jöhnk's method: with Y = U^(1/a) and Z = V^(1/b), keep Y/(Y + Z) if Y + Z ≤ 1.

    It keeps a share Γ(a + 1)Γ(b + 1)/Γ(a + b + 1) of its tries: most for small a and b, almost none for large ones.

    >>> round(beta_johnk(1000, a=2, b=4, rng=rng).exact_acceptance * 15, 6)
    1.0
    """
    positive(a=a, b=b)

    def attempt(u: Array, v: Array) -> tuple[Array, NDArray[np.bool_]]:
        log_y, log_z = np.log(u) / a, np.log(v) / b  # in logs, or a small a would make Y = 0
        log_sum = np.logaddexp(log_y, log_z)
        return np.exp(log_y - log_sum), log_sum <= 0

    acceptance = math.exp(math.log(a + b + 1) + special.betaln(a + 1, b + 1))
    return _until_enough(attempt, n, acceptance, rng)


def beta_cheng(n: int, *, a: float, b: float, rng: np.random.Generator) -> Sifted:
    """Beta(a, b) by Cheng's algorithm BA (1978): a log-logistic candidate W, kept as W/(b + W).

    It keeps at least a quarter of its tries, and at least e/4 = 68% when a and b are both over 1.

    >>> round(beta_cheng(1000, a=50, b=50, rng=rng).exact_acceptance, 2)
    0.89
    """
    positive(a=a, b=b)
    alpha = a + b
    beta = 1 / min(a, b) if min(a, b) <= 1 else math.sqrt((alpha - 2) / (2 * a * b - alpha))
    gamma = a + 1 / beta

    def attempt(u1: Array, u2: Array) -> tuple[Array, NDArray[np.bool_]]:
        v = beta * np.log(u1 / (1 - u1))
        log_w = math.log(a) + v
        log_sum = np.logaddexp(math.log(b), log_w)  # ln(b + W)
        keep = alpha * (math.log(alpha) - log_sum) + gamma * v - math.log(4) >= np.log(u1**2 * u2)
        return np.exp(log_w - log_sum), keep

    log_c = math.log(4 * beta) + a * math.log(a / alpha) + b * math.log(b / alpha) - special.betaln(a, b)
    return _until_enough(attempt, n, math.exp(-log_c), rng)


@quiet
def _until_enough(
    attempt: Callable[[Array, Array], tuple[Array, NDArray[np.bool_]]],
    n: int,
    acceptance: float,
    rng: np.random.Generator,
) -> Sifted:
    """Try pairs of uniforms, a batch at a time, until n are kept."""
    whole(n=n)
    acceptance = min(acceptance, 1.0)
    if not acceptance * _MOST_UNIFORMS >= 2 * n:
        raise _hopeless(acceptance, n)
    size = min(max(int(1.1 * n / acceptance), _TRACED), _BATCH)
    batches = math.ceil(n / acceptance / size)
    kept: list[Array] = []
    missing = n
    for batch in watched(range(2 * batches + 40 + int(40 / acceptance / size)), total=batches):
        pairs = uniforms((size, 2), rng)
        x, keep = attempt(pairs[:, 0], pairs[:, 1])
        if batch == 0:
            trace = pairs[:_TRACED].copy(), x[:_TRACED].copy(), keep[:_TRACED].copy()
        chosen = np.flatnonzero(keep)[:missing]
        kept.append(x[chosen])
        missing -= chosen.size
        if not missing:
            tries = batch * size + int(chosen[-1]) + 1
            return Sifted(np.concatenate(kept), tries, acceptance, trace[0][:tries], trace[1][:tries], trace[2][:tries])
    raise _hopeless(acceptance, n)


def _hopeless(acceptance: float, n: int) -> SimulationError:
    return SimulationError(
        "beta_hopeless",
        "A try is kept with probability {acceptance}, so {n} draws would take more than {most} tries.",
        acceptance=acceptance,
        n=n,
        most=_MOST_UNIFORMS // 2,
    )


def _check_work(count: int) -> None:
    if count > _MOST_UNIFORMS:
        raise SimulationError(
            "gamma_too_many_terms",
            "These draws would take {count} uniforms; the limit is {most}.",
            count=count,
            most=_MOST_UNIFORMS,
        )
