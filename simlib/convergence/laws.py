"""The distributions whose means are studied, from light tails to tails so heavy that there is no mean."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from simlib.distribution import Distribution, record_of_arguments
from simlib.errors import SimulationError

if TYPE_CHECKING:
    from simlib.target import Target

LAWS = ("bernoulli", "normal", "exponential", "student-t", "pareto", "cauchy")
_CELLS = 8192


def draw_bernoulli(p: float, n: int, rng: np.random.Generator) -> np.ndarray:
    return (rng.random(n) < p).astype(float)


def draw_normal(n: int, rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal(n)


def draw_exponential(n: int, rng: np.random.Generator) -> np.ndarray:
    return rng.standard_exponential(n)


def draw_student(df: float, n: int, rng: np.random.Generator) -> np.ndarray:
    return rng.standard_t(df, n)


def draw_cauchy(n: int, rng: np.random.Generator) -> np.ndarray:
    return np.tan(np.pi * rng.random(n))


def draw_pareto(alpha: float, n: int, rng: np.random.Generator) -> np.ndarray:
    return 1 + rng.pareto(alpha, n)


@record_of_arguments
class Law(Distribution):
    """A `Distribution` on the line. `moments` counts how many of its first four moments are finite.

    `mean` and `variance` are inf where infinite and nan where they don't exist. Bernoulli's `pdf` gives probabilities.
    """

    def __init__(
        self,
        name: str,
        sampler: Callable[[int, np.random.Generator], np.ndarray],
        pdf: Callable[[Any], Any],
        quantile: Callable[[Any], Any],
        mean: float,
        variance: float,
        moments: int = 4,
    ) -> None:
        super().__init__(
            name,
            sampler=sampler,
            pdf=pdf,
            quantile=quantile,
            mean=mean,
            variance=variance,
            tail_index=moments + 1 if moments < 4 else math.inf,
            whole=name == "bernoulli",
        )

    @classmethod
    def from_target(cls, target: "Target") -> "Law":
        """The law of a target's first coordinate."""
        target.draw(1, rng=np.random.default_rng(0))  # refuses a density whose quantiles can't be trusted
        marginal = target.marginal(0)
        return cls(
            "target",
            _by_table(marginal.quantile),
            marginal.pdf,
            marginal.quantile,
            float(target.mean[0]),
            float(target.variance[0]),
            sum(target.has_moment(order) for order in (1, 2, 3, 4)),
        )


def law(name: str, *, p: float = 0.5, df: float = 2.0, alpha: float = 1.5) -> Law:
    """One of the `LAWS`, in its standard form: Bernoulli takes `p`, Student's t `df`, and Pareto, on x > 1, `alpha`.

    >>> simlib.convergence.law("pareto", alpha=1.5).mean, simlib.convergence.law("student-t", df=2).variance
    (3.0, inf)
    """
    if not (0 < p < 1 and 0 < df < math.inf and 0 < alpha < math.inf):
        raise SimulationError("law_shape", "p must lie between 0 and 1, and df and alpha must be positive.")
    if name == "bernoulli":
        return Law(
            name,
            partial(draw_bernoulli, p),
            lambda x: p * np.equal(x, 1) + (1 - p) * np.equal(x, 0),
            lambda u: 1.0 * np.greater(u, 1 - p),
            p,
            p * (1 - p),
        )
    if name == "normal":
        root = math.sqrt(2 * math.pi)
        return Law(name, draw_normal, lambda x: np.exp(-x * x / 2) / root, special.ndtri, 0.0, 1.0)
    if name == "exponential":
        return Law(
            name,
            draw_exponential,
            lambda x: np.exp(-np.abs(x)) * (x >= 0),
            lambda u: -np.log1p(-u),
            1.0,
            1.0,
        )
    if name in ("student-t", "cauchy"):
        return _student(name, df if name == "student-t" else 1.0)
    if name == "pareto":
        return _pareto(alpha)
    raise SimulationError("law_unknown", "There is no law called {name}. Choose from {names}.", name=name, names=LAWS)


def _by_table(quantile: Callable[[Any], Any]) -> Callable[[int, np.random.Generator], np.ndarray]:
    """Inversion that interpolates the quantile function in the cells where it is all but straight, for speed."""
    u = np.linspace(0, 1, 2 * _CELLS + 1)
    table = np.r_[np.nan, quantile(u[1:-1]), np.nan]
    left, middle, right = table[:-1:2], table[1::2], table[2::2]
    straight = np.abs((left + right) / 2 - middle) < 1e-5 * (left[3 * _CELLS // 4] - left[_CELLS // 4])

    def sampler(n: int, rng: np.random.Generator) -> np.ndarray:
        u = np.maximum(rng.random(n), 2.0**-54)
        cell = (u * _CELLS).astype(int)
        x, curved = left[cell] + (u * _CELLS - cell) * (right - left)[cell], ~straight[cell]
        if curved.any():
            x[curved] = quantile(u[curved])
        return x

    return sampler


def _moments_below(tail_index: float) -> int:
    return min(math.ceil(tail_index) - 1, 4)


def _student(name: str, df: float) -> Law:
    total = math.sqrt(df) * special.beta(1 / 2, df / 2)
    return Law(
        name,
        draw_cauchy if df == 1 else partial(draw_student, df),
        lambda x: (1 + x * x / df) ** (-(df + 1) / 2) / total,
        lambda u: special.stdtrit(df, u),
        0.0 if df > 1 else math.nan,
        df / (df - 2) if df > 2 else math.inf if df > 1 else math.nan,
        _moments_below(df),
    )


def _pareto(alpha: float) -> Law:
    return Law(
        "pareto",
        partial(draw_pareto, alpha),
        lambda x: alpha * np.maximum(x, 1.0) ** (-alpha - 1) * (x >= 1),
        lambda u: (1 - u) ** (-1 / alpha),
        alpha / (alpha - 1) if alpha > 1 else math.inf,
        alpha / (alpha - 1) ** 2 / (alpha - 2) if alpha > 2 else math.inf if alpha > 1 else math.nan,
        _moments_below(alpha),
    )
