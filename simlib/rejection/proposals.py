"""Laws that are easy to draw from, to serve as g."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simlib import checks
from simlib.distribution import Distribution, Sampler, record_of_arguments
from simlib.errors import SimulationError
from simlib.rejection.landscape import check_one_variable
from simlib.target import Target


@dataclass(frozen=True)
class _Draw:
    """A proposal's `draw`, which equals any other with the same sampler."""

    sampler: Sampler

    def __call__(self, n: Any, rng: Any) -> np.ndarray:
        return self.sampler(n if isinstance(n, tuple) else checks.whole("n", n), checks.generator(rng))


@record_of_arguments
class Proposal(Distribution):
    """A `Distribution` given by `draw(m, rng)`, which gives m draws, and its normalised `log_density` on arrays.

    The other fields only describe it. Moments exist below the order `tail_index`.
    """

    family: str
    location: float
    scale: float

    def __init__(
        self,
        draw: Callable[[int, np.random.Generator], np.ndarray],
        log_density: Callable[[np.ndarray], np.ndarray],
        family: str = "",
        location: float = math.nan,
        scale: float = math.nan,
        tail_index: float = math.inf,
    ) -> None:
        sampler = draw.sampler if isinstance(draw, _Draw) else draw
        super().__init__(family, sampler=sampler, log_density=log_density, tail_index=tail_index)
        vars(self).update(draw=_Draw(sampler), family=family, location=location, scale=scale)

    def __repr__(self) -> str:
        fields = ("family", "location", "scale", "tail_index")
        return f"Proposal({', '.join(f'{name}={getattr(self, name)!r}' for name in fields)})"


def as_proposal(g: Any) -> Distribution:
    """Any law in one variable."""
    check_one_variable(g)
    return Distribution.of(g)


def _check(location: float, scale: float) -> None:
    checks.positive(scale=scale)
    if not math.isfinite(location):
        raise SimulationError("proposal_location", "The location must be a finite number.")


def uniform(low: float, high: float) -> Proposal:
    """The uniform proposal on an interval: with it, the envelope is a box."""
    checks.interval(low, high)
    slack = 1e-12 * (high - low) + 4 * math.ulp(max(abs(low), abs(high)))  # so that rounding leaves no edge uncovered
    return Proposal(
        lambda m, rng: rng.uniform(low, high, m),
        lambda x: np.where((x >= low - slack) & (x <= high + slack), -math.log(high - low), -np.inf),
        "uniform",
        (low + high) / 2,
        (high - low) / 2,
    )


def laplace(location: float = 0.0, scale: float = 1.0) -> Proposal:
    """The Laplace proposal, with exponential tails of rate 1/scale."""
    _check(location, scale)
    return Proposal(
        lambda m, rng: rng.laplace(location, scale, m),
        lambda x: -np.abs(x - location) / scale - math.log(2 * scale),
        "laplace",
        location,
        scale,
    )


def normal(location: float = 0.0, scale: float = 1.0) -> Proposal:
    """The normal proposal N(location, scale²). Its tails are too light for most targets."""
    _check(location, scale)
    return Proposal(
        lambda m, rng: rng.normal(location, scale, m),
        lambda x: -(((x - location) / scale) ** 2) / 2 - math.log(scale * math.sqrt(2 * math.pi)),
        "normal",
        location,
        scale,
    )


def cauchy(location: float = 0.0, scale: float = 1.0) -> Proposal:
    """The Cauchy proposal, whose tails cover any that fall at least as fast as 1/x²."""
    _check(location, scale)
    return Proposal(
        lambda m, rng: location + scale * np.tan(np.pi * (rng.random(m) - 0.5)),
        lambda x: -np.log1p(((x - location) / scale) ** 2) - math.log(math.pi * scale),
        "cauchy",
        location,
        scale,
        tail_index=1,
    )


@checks.public
def erlang(shape: int, rate: float) -> Proposal:
    """The gamma proposal with a whole shape, drawn as a sum of that many exponentials."""
    checks.at_least(1, shape=shape)
    checks.positive(rate=rate)
    constant = shape * math.log(rate) - math.lgamma(shape)
    return Proposal(
        lambda m, rng: rng.standard_exponential((shape, m)).sum(axis=0) / rate,
        lambda x: np.where(x > 0, constant + (shape - 1) * np.log(np.where(x > 0, x, 1)) - rate * x, -np.inf),
        "erlang",
        0.0,
        1 / rate,
    )


def exponential(location: float = 0.0, scale: float = 1.0) -> Proposal:
    """The exponential proposal of rate 1/scale, which starts at `location`.

    >>> half_normal = simlib.Target.from_text("sqrt(2/pi) * exp(-x^2/2) * (x > 0)")
    >>> round(float(np.exp(simlib.rejection.bound(half_normal, simlib.rejection.exponential()).log_c)), 4)
    1.3155
    """
    _check(location, scale)
    return Proposal(
        lambda m, rng: location + rng.exponential(scale, m),
        lambda x: np.where(x >= location, (location - x) / scale - math.log(scale), -np.inf),
        "exponential",
        location,
        scale,
    )


def gamma(shape: float, location: float = 0.0, scale: float = 1.0) -> Proposal:
    """The gamma proposal of any shape and of rate 1/scale, which starts at `location`."""
    _check(location, scale)
    checks.positive(shape=shape)
    constant = math.lgamma(shape) + math.log(scale)
    first = np.nextafter(location, math.inf) + 1e-300  # rounding must not put a draw where g is 0

    def log_density(x: np.ndarray) -> np.ndarray:
        z = np.where(x > location, (x - location) / scale, 1)
        return np.where(x > location, (shape - 1) * np.log(z) - z - constant, -np.inf)

    return Proposal(
        lambda m, rng: np.maximum(location + rng.gamma(shape, scale, m), first), log_density, "gamma", location, scale
    )


def student(df: float, location: float = 0.0, scale: float = 1.0) -> Proposal:
    """Student's t proposal, whose tails fall as 1/|x|^(df + 1)."""
    _check(location, scale)
    checks.positive(df=df)
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(scale * math.sqrt(df * math.pi))
    return Proposal(
        lambda m, rng: location + scale * rng.standard_t(df, m),
        lambda x: constant - (df + 1) / 2 * np.log1p(((x - location) / scale) ** 2 / df),
        "t",
        location,
        scale,
        tail_index=df,
    )


def from_target(target: Target) -> Proposal:
    """Any density in one variable as a proposal, normalised by quadrature and drawn by numerical inversion.

    Its `location` is its median, and its `scale` half the distance between its quartiles.

    >>> g = simlib.rejection.from_target(simlib.Target.from_text("1/(1 + x^2)"))
    >>> round(float(1 / g.pdf(0.0)), 5), round(g.scale, 5)
    (3.14159, 1.0)
    """
    check_one_variable(target)
    marginal = target.marginal(0)
    low, middle, high = marginal.quantile([0.25, 0.5, 0.75]).tolist()
    if math.isnan(middle + target.log_normaliser):
        raise SimulationError("density_unresolved", "This density is too rough for accurate draws by inversion.")
    return Proposal(
        lambda m, rng: target.draw(m, rng=rng)[:, 0],
        lambda x: target.log_densities(np.ravel(x)).reshape(np.shape(x)) - target.log_normaliser,
        "typed",
        middle,
        (high - low) / 2,
        marginal.tail_index,
    )
