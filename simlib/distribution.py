"""The one kind of distribution: a proposal, an exact law and a population are each a `Distribution`."""

import inspect
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, FrozenInstanceError, dataclass, make_dataclass
from typing import Any, NoReturn, TypeVar

import numpy as np
from scipy import special

from simlib import checks
from simlib.errors import SimulationError

Function = Callable[[Any], Any]
Sampler = Callable[[Any, np.random.Generator], np.ndarray]
Kind = TypeVar("Kind", bound=type)


def _lacking(what: str) -> Callable[..., Any]:
    def refuse(*_: Any) -> Any:
        raise SimulationError("distribution_lacks", "The distribution has no {what}.", what=what)

    return refuse


_NO_SAMPLER = _lacking("sampler")
_NO_DENSITY = _lacking("density")
_NO_CDF = _lacking("cdf")
_NO_QUANTILE = _lacking("quantile")


@dataclass(frozen=True, eq=False, repr=False)
class Distribution:
    """A law, with what is known of it: `draw(n, rng)`, `pdf`, `log_density`, `cdf`, `quantile` and its moments.

    Give `pdf` or `log_density`, and the other follows. On the `whole` numbers they are probabilities. Moments exist
    below the order `tail_index`; `mean` and `variance` are inf where infinite and nan where unknown.
    `kurtosis` is the excess over the normal's, and `view` a range that shows the law without its far tails.
    Wherever simlib takes a distribution it also takes a frozen SciPy one, through `Distribution.of`.

    >>> from scipy import stats
    >>> cauchy = simlib.Distribution.of(stats.cauchy())
    >>> cauchy.draw(3, rng=1).shape, float(cauchy.cdf(1)), cauchy.moments
    ((3,), 0.75, 0)
    """

    name: str = ""
    _: KW_ONLY
    sampler: Sampler = _NO_SAMPLER
    pdf: Function = _NO_DENSITY
    log_density: Function = _NO_DENSITY
    cdf: Function = _NO_CDF
    quantile: Function = _NO_QUANTILE
    mean: Any = math.nan
    variance: Any = math.nan
    kurtosis: float = math.nan
    tail_index: float = math.inf
    whole: bool = False
    view: tuple[float, float] = (math.nan, math.nan)

    def __post_init__(self) -> None:
        if self.pdf is _NO_DENSITY:
            object.__setattr__(self, "pdf", _exp_of(self.log_density))
        elif self.log_density is _NO_DENSITY:
            object.__setattr__(self, "log_density", _log_of(self.pdf))

    @staticmethod
    def of(law: Any, *, tail_index: float | None = None, axis: int = 0) -> "Distribution":
        """A `Distribution` as it is; or that of a frozen SciPy distribution, or of one coordinate of a `Target`."""
        if isinstance(law, Distribution):
            return law
        if hasattr(law, "rvs"):
            return _of_scipy(law, tail_index)
        if hasattr(law, "marginal") and hasattr(law, "draw"):
            return _of_target(law, axis)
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


def record_of_arguments(kind: Kind) -> Kind:
    """Makes a subclass a frozen dataclass of its constructor's arguments: `replace`, `==` and `hash` go by those."""

    def refuse(self: Any, name: str, value: Any) -> NoReturn:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    record = make_dataclass(kind.__name__, inspect.signature(kind).parameters, frozen=True)
    members = {name: getattr(record, name) for name in ("__dataclass_fields__", "__match_args__", "__eq__", "__hash__")}
    for name, member in {**members, "__setattr__": refuse}.items():
        setattr(kind, name, member)
    return kind


def _exp_of(log_density: Function) -> Function:
    return lambda x: np.exp(log_density(x))


def _log_of(pdf: Function) -> Function:
    return np.errstate(divide="ignore")(lambda x: np.log(pdf(x)))


def _view_of(law: Any, tail_index: float) -> tuple[float, float]:
    far_low, low, high, far_high = law.ppf([0.0005, 0.08, 0.92, 0.9995])
    if not hasattr(law, "pmf"):
        reach = (high - low) * (1 if tail_index <= 2 else 1.5)
        far_low = max(far_low, low - reach)
        far_high = min(far_high, high + reach)
    first, last = law.support()
    near = 0.1 * (far_high - far_low)
    return float(first if far_low - first < near else far_low), float(last if last - far_high < near else far_high)


def _of_scipy(law: Any, tail_index: float | None) -> Distribution:
    if not hasattr(law, "ppf"):  # of several variables
        return Distribution(sampler=lambda n, rng: law.rvs(size=n, random_state=rng), log_density=law.logpdf)
    whole = hasattr(law, "pmf")
    mean, variance = map(float, law.stats())
    if tail_index is None:  # SciPy tells only which is the first moment that isn't finite
        finite = np.isfinite([mean, variance, *law.stats("sk")])
        tail_index = math.inf if finite.all() else int(finite.argmin()) + 1
    return Distribution(
        getattr(law, "dist", law).name,
        sampler=lambda n, rng: np.asarray(law.rvs(size=n, random_state=rng), dtype=float),
        pdf=law.pmf if whole else law.pdf,
        log_density=law.logpmf if whole else law.logpdf,
        cdf=law.cdf,
        quantile=law.ppf,
        mean=mean,
        variance=variance,
        kurtosis=float(law.stats("k")) if tail_index > 4 and variance > 0 else math.nan,
        tail_index=tail_index,
        whole=whole,
        view=_view_of(law, tail_index),
    )


def _of_target(target: Any, axis: int) -> Distribution:
    marginal = target.marginal(axis)
    return Distribution(
        "target",
        sampler=lambda n, rng: target.draw(n, rng=rng)[:, axis],
        pdf=marginal.pdf,
        cdf=marginal.cdf,
        quantile=marginal.quantile,
        mean=marginal.mean,
        variance=marginal.variance,
        tail_index=marginal.tail_index,
        view=target.plot_range[axis],
    )
