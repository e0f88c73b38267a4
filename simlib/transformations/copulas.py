"""Copulas: dependent uniforms, which inversion then turns into any two margins."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from simlib import checks
from simlib._brief import Brief
from simlib.callables import on_arrays
from simlib.errors import SimulationError
from simlib.inversion._common import Array, part_of, quiet, representable


@dataclass(frozen=True, repr=False)
class Coupled(Brief):
    """The (n, 2) `draws`, the dependent uniforms `u` behind them, and the `source` pairs that gave those."""

    draws: Array
    u: Array
    source: Array


def normal_copula(n: int, rho: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """n pairs of dependent uniforms, and the normal pairs that they come from."""
    z = correlated_normals(n, rho, rng)
    return special.ndtr(z), z  # its own CDF makes each coordinate uniform


def t_copula(n: int, rho: float, df: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """n pairs of dependent uniforms, and the Student t pairs that they come from."""
    t = correlated_t(n, rho, df, rng)
    return special.stdtr(df, t), t  # its own CDF makes each coordinate uniform


def t_through_normal_cdf(n: int, rho: float, df: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """A mistake in the t copula: the pairs have the right ranks, but they aren't uniform."""
    t = correlated_t(n, rho, df, rng)
    return special.ndtr(t), t  # WRONG: this is the normal's CDF, and t needs its own


def clayton_copula(n: int, theta: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """n pairs of dependent uniforms by Marshall and Olkin's method, and the pairs that they come from."""
    rate = rng.gamma(1 / theta, size=(n, 1))  # one for both coordinates
    waits = rng.exponential(size=(n, 2)) / rate
    return (1 + waits) ** (-1 / theta), waits  # the probability of a longer wait, which is uniform


def correlated_normals(n: int, rho: float, rng: np.random.Generator) -> Array:
    """n pairs of standard normals with correlation rho."""
    first, other = rng.standard_normal((2, n))
    second = rho * first + np.sqrt(1 - rho**2) * other
    return np.column_stack([first, second])


def correlated_t(n: int, rho: float, df: float, rng: np.random.Generator) -> Array:
    """n normal pairs, each divided by a random scale, which makes it Student's t."""
    z = correlated_normals(n, rho, rng)
    scale = np.sqrt(rng.chisquare(df, (n, 1)) / df)  # one for both, so both are extreme together
    return z / scale


@quiet
def with_margins(u: Array, source: Array, margins: tuple[Any, Any] | None) -> Coupled:
    """Inverts each column of uniforms. One that rounding put on 0 or 1 is moved just inside."""
    u = np.clip(u, 2.0**-53, 1 - 2.0**-53)
    if margins is None:
        return Coupled(u, u, source)
    checks.same_length(margins, u.T)
    columns = [on_arrays(part_of(law, "quantile"))(column) for law, column in zip(margins, u.T, strict=True)]
    return Coupled(representable(np.column_stack(columns)), u, source)


@checks.public
@quiet
def copula(
    n: int,
    *,
    family: str = "normal",
    rho: float = 0.0,
    df: float = 4.0,
    theta: float = 2.0,
    margins: tuple[Any, Any] | None = None,
    rng: np.random.Generator,
) -> Coupled:
    """n pairs whose dependence is a copula's: "normal" with `rho`, "t" with `rho` and `df`, or "clayton" with `theta`.

    Each of the two `margins` is a distribution or a quantile function; without them the draws are uniform. Kendall's τ
    is (2/π)·arcsin ρ for the first two families and θ/(θ + 2) for Clayton's, whatever the continuous margins.

    >>> from scipy import stats
    >>> pairs = copula(20_000, family="clayton", theta=2, margins=(stats.norm(), stats.expon()), rng=rng)
    >>> round(float(stats.kendalltau(*pairs.draws.T).statistic), 1)
    0.5
    """
    checks.at_least(1, n=n)
    if not -1 <= rho <= 1:
        raise SimulationError("copula_rho", "ρ must lie between −1 and 1, not {rho}.", rho=rho)
    if family == "normal":
        u, source = normal_copula(n, rho, rng)
    elif family == "t":
        checks.at_least(0.1, ν=df)
        u, source = t_copula(n, rho, df, rng)
    elif family == "clayton":
        if not 1e-6 <= theta <= 30:  # beyond these, rounding spoils the uniforms
            raise SimulationError("copula_theta", "θ must lie between 0.000001 and 30, not {theta}.", theta=theta)
        u, source = clayton_copula(n, theta, rng)
    else:
        raise SimulationError("copula_family", "The copula must be normal, t or clayton, not {family}.", family=family)
    return with_margins(u, source, margins)
