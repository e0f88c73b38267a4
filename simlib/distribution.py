"""The one kind of distribution: a proposal, an exact law and a population are each a `Distribution`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from simlib import checks
from simlib.errors import SimulationError

Function = Callable[[Any], Any]
Sampler = Callable[[Any, np.random.Generator], np.ndarray]


def _lacking(what: str) -> Callable[..., Any]:
    def refuse(*_: Any) -> Any:
        raise SimulationError("distribution_lacks", "The distribution has no {what}.", what=what)

    return refuse


class Distribution:
    """A law, with what is known of it: `draw(n, rng)`, `pdf`, `log_density`, `cdf`, `quantile` and its moments.

    Give `pdf` or `log_density`, and the other follows. On the `whole` numbers they are probabilities. Moments exist
    below the order `tail_index`; `mean` and `variance` are inf where infinite and nan where unknown.
    Wherever simlib takes a distribution it also takes a frozen SciPy one, through `Distribution.of`.

    >>> from scipy import stats
    >>> cauchy = simlib.Distribution.of(stats.cauchy())
    >>> cauchy.draw(3, rng=1).shape, float(cauchy.cdf(1)), cauchy.moments
    ((3,), 0.75, 0)
    """

    def __init__(
        self,
        name: str = "",
        *,
        sampler: Sampler | None = None,
        pdf: Function | None = None,
        log_density: Function | None = None,
        cdf: Function | None = None,
        quantile: Function | None = None,
        mean: Any = math.nan,
        variance: Any = math.nan,
        tail_index: float = math.inf,
        whole: bool = False,
    ) -> None:
        self.name = name
        self.sampler = sampler or _lacking("sampler")
        self.pdf = pdf or (_lacking("density") if log_density is None else _exp_of(log_density))
        self.log_density = log_density or _log_of(self.pdf)
        self.cdf = cdf or _lacking("cdf")
        self.quantile = quantile or _lacking("quantile")
        self.mean = mean
        self.variance = variance
        self.tail_index = tail_index
        self.whole = whole

    @staticmethod
    def of(law: Any, tail_index: float | None = None) -> "Distribution":
        """A `Distribution` as it is; or that of a frozen SciPy distribution, or of a `Target`'s first coordinate."""
        if isinstance(law, Distribution):
            return law
        if hasattr(law, "rvs"):
            return _of_scipy(law, tail_index)
        if hasattr(law, "marginal") and hasattr(law, "draw"):
            return _of_target(law)
        raise SimulationError("not_a_distribution", "This is not a distribution: {given}.", given=type(law).__name__)

    def draw(self, n: Any, rng: Any) -> np.ndarray:
        """n independent draws. `rng` is a Generator or a seed."""
        return self.sampler(n if isinstance(n, tuple) else checks.whole("n", n), checks.generator(rng))

    @property
    def moments(self) -> int:
        """How many of the first four moments are finite."""
        return sum(order < self.tail_index for order in (1, 2, 3, 4))

    @property
    def centre(self) -> float:
        """The mean, or the median where the mean isn't finite."""
        return self.mean if self.moments >= 1 else float(self.quantile(0.5))

    @property
    def spread(self) -> float:
        """The standard deviation; where it isn't finite, that of the normal with the same interquartile range."""
        if self.moments >= 2:
            return math.sqrt(self.variance)
        return float(self.quantile(0.75) - self.quantile(0.25)) / (2 * float(special.ndtri(0.75)))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r}, mean={self.mean}, variance={self.variance})"


def _exp_of(log_density: Function) -> Function:
    return lambda x: np.exp(log_density(x))


def _log_of(pdf: Function) -> Function:
    return np.errstate(divide="ignore")(lambda x: np.log(pdf(x)))


def _of_scipy(law: Any, tail_index: float | None) -> Distribution:
    whole = hasattr(law, "pmf")
    moments = [float(moment) for moment in law.stats("mvsk")] if tail_index is None else list(map(float, law.stats()))
    if tail_index is None:  # SciPy tells only which is the first moment that isn't finite
        tail_index = next((order for order, moment in enumerate(moments, 1) if not math.isfinite(moment)), math.inf)
    return Distribution(
        getattr(law, "dist", law).name,
        sampler=lambda n, rng: np.asarray(law.rvs(size=n, random_state=rng), dtype=float),
        pdf=law.pmf if whole else law.pdf,
        log_density=law.logpmf if whole else law.logpdf,
        cdf=law.cdf,
        quantile=law.ppf,
        mean=moments[0],
        variance=moments[1],
        tail_index=tail_index,
        whole=whole,
    )


def _of_target(target: Any) -> Distribution:
    marginal = target.marginal(0)
    return Distribution(
        "target",
        sampler=lambda n, rng: target.draw(n, rng=rng)[:, 0],
        pdf=marginal.pdf,
        cdf=marginal.cdf,
        quantile=marginal.quantile,
        mean=marginal.mean,
        variance=marginal.variance,
        tail_index=marginal.tail_index,
    )
