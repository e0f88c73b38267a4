"""Classical recipes that turn a few uniforms or normals into a named law."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from numbers import Integral

import numpy as np
from numpy.typing import NDArray
from scipy import special

from simlib import checks
from simlib._brief import Brief
from simlib.errors import SimulationError
from simlib.inversion._common import Array, quiet, representable, uniforms
from simlib.inversion.formulas import exponential_simplified
from simlib.progress import watched
from simlib.transformations import formulas

_TRACED = 5000
_BATCH = 200_000
_MOST_UNIFORMS = 100_000_000


@dataclass(frozen=True, repr=False)
class Recipe(Brief):
    """The `draws`, and for the first few thousand a row of the `ingredients` that each was made from."""

    draws: Array
    ingredients: Array


@dataclass(frozen=True, repr=False)
class Sifted(Brief):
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


@checks.public
def uniform(n: int, *, low: float, high: float, rng: np.random.Generator) -> Recipe:
    """Uniform on (a, b), from `low` to `high`: a + (b − a)·U."""
    checks.at_least(1, n=n)
    checks.interval(low, high)
    u = uniforms(n, rng)
    return Recipe(formulas.uniform_between(u, low, high), u[:_TRACED, None])


@checks.public
def discrete_uniform(n: int, *, low: int | np.integer, high: int | np.integer, rng: np.random.Generator) -> Recipe:
    """Uniform on the whole numbers a, …, b, from `low` to `high`: a + ⌊(b − a + 1)·U⌋."""
    checks.at_least(1, n=n)
    if not (isinstance(low, Integral) and isinstance(high, Integral) and -(2**40) <= int(low) <= int(high) <= 2**40):
        raise SimulationError(
            "discrete_uniform_ends",
            "The ends must be whole numbers with a ≤ b, up to 2⁴⁰ in size, not {low} and {high}.",
            low=low,
            high=high,
        )
    u = uniforms(n, rng)
    return Recipe(formulas.whole_between(u, int(low), int(high)), u[:_TRACED, None])


@checks.public
@quiet
def exponential(n: int, *, rate: float = 1.0, rng: np.random.Generator) -> Recipe:
    """Exponential with `rate` β: −ln U/β."""
    checks.at_least(1, n=n)
    checks.positive(β=rate)
    u = uniforms(n, rng)
    return Recipe(representable(exponential_simplified(u, rate)), u[:_TRACED, None])


@checks.public
@quiet
def gamma(n: int, *, shape: int, rate: float = 1.0, rng: np.random.Generator) -> Recipe:
    """Gamma with a whole `shape` k and `rate` β: the sum of k exponentials, which are its ingredients.

    The logarithms are added, since the product U₁⋯Uₖ would be 0 in floating point for k over about 700.

    >>> round(float(gamma(100_000, shape=4, rate=2, rng=rng).draws.mean()), 1)
    2.0
    """
    checks.at_least(1, n=n, k=shape)
    checks.positive(β=rate)
    _check_work(n * shape)
    traced = []

    def rows() -> Iterator[Array]:
        for _ in watched(range(shape)):
            u = uniforms(n, rng)
            traced.append(u[:_TRACED].copy())
            yield u

    x = formulas.sum_of_exponentials(rows(), rate)
    return Recipe(representable(x), exponential_simplified(np.column_stack(traced), rate))


@checks.public
@quiet
def skew_normal(n: int, *, theta: float, rng: np.random.Generator) -> Recipe:
    """Skew-normal, with density 2φ(x)Φ(θx): (θ|Y₁| + Y₂)/√(1 + θ²) for independent standard normals."""
    checks.at_least(1, n=n)
    y = rng.standard_normal((n, 2))
    x = formulas.skewed(y[:, 0], y[:, 1], theta)
    return Recipe(representable(x), y[:_TRACED])


@checks.public
def beta_johnk(n: int, *, a: float, b: float, rng: np.random.Generator) -> Sifted:
    """Beta(a, b) by Jöhnk's method: with Y = U^(1/a) and Z = V^(1/b), keep Y/(Y + Z) if Y + Z ≤ 1.

    It keeps a share Γ(a + 1)Γ(b + 1)/Γ(a + b + 1) of its tries: most for small a and b, almost none for large ones.

    >>> round(beta_johnk(1000, a=2, b=4, rng=rng).exact_acceptance * 15, 6)
    1.0
    """
    checks.positive(a=a, b=b)
    acceptance = math.exp(math.log(a + b + 1) + special.betaln(a + 1, b + 1))
    return _until_enough(partial(formulas.johnk, a=a, b=b), n, acceptance, rng)


@checks.public
def beta_cheng(n: int, *, a: float, b: float, rng: np.random.Generator) -> Sifted:
    """Beta(a, b) by Cheng's algorithm BA (1978): a log-logistic candidate W, kept as W/(b + W).

    It keeps at least a quarter of its tries, and at least e/4 = 68% when a and b are both over 1.

    >>> round(beta_cheng(1000, a=50, b=50, rng=rng).exact_acceptance, 2)
    0.89
    """
    checks.positive(a=a, b=b)
    alpha = a + b
    beta = formulas.cheng_spread(a, b)
    log_c = math.log(4 * beta) + a * math.log(a / alpha) + b * math.log(b / alpha) - special.betaln(a, b)
    return _until_enough(partial(formulas.cheng, a=a, b=b), n, math.exp(-log_c), rng)


@quiet
def _until_enough(
    attempt: Callable[[Array, Array], tuple[Array, NDArray[np.bool_]]],
    n: int,
    acceptance: float,
    rng: np.random.Generator,
) -> Sifted:
    """Try pairs of uniforms, a batch at a time, until n are kept."""
    checks.at_least(1, n=n)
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
