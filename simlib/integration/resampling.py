"""Sampling-importance-resampling, which turns weighted draws of a proposal into plain draws of the target."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from simlib import checks
from simlib.errors import SimulationError
from simlib.estimate import Estimate
from simlib.integration.box import Array
from simlib.rejection.landscape import LogDensity, log_densities
from simlib.rejection.proposals import as_proposal

_FEWEST_IN_TAIL = 5


@dataclass(frozen=True, repr=False)
class Resampled:
    """The proposal's `points`, their weights as `chances` that add up to 1, and the indices of those `chosen`.

    `log_constant` is the log of the mean weight, which estimates the integral of f.
    """

    points: Array
    chances: Array
    chosen: np.ndarray
    log_constant: float
    replace: bool

    @property
    def draws(self) -> Array:
        """The resample."""
        return self.points[self.chosen]

    @property
    def counts(self) -> np.ndarray:
        """How many times each point was chosen."""
        return np.bincount(self.chosen, minlength=self.points.size)

    @property
    def effective_size(self) -> float:
        """(Σw)²/Σw²: how many equal weights these are worth."""
        return float(1 / np.sum(self.chances**2))

    @property
    def relative_error(self) -> float:
        """The standard error of the mean weight, as a share of it. It holds if the weights have a finite variance."""
        return float(self.chances.std(ddof=1) * math.sqrt(self.chances.size))

    def weighted_mean(self, exact: float = math.nan) -> Estimate:
        """The target's mean from the weighted points, with no resampling."""
        mean = float(self.chances @ self.points)
        return Estimate(mean, float(np.linalg.norm(self.chances * (self.points - mean))), exact)

    def mean(self, exact: float = math.nan) -> Estimate:
        """The resample's mean. With replacement, its error is that of the weighted mean and that of resampling."""
        if not self.replace:  # the points chosen are distinct, and as good as independent
            return Estimate.of_mean(self.draws, exact)
        weighted = self.weighted_mean()
        variance = self.chances @ (self.points - weighted.estimate) ** 2
        return Estimate(float(self.draws.mean()), math.sqrt(weighted.std_error**2 + variance / self.chosen.size), exact)

    def __repr__(self) -> str:
        return f"Resampled({self.chosen.size} of {self.points.size} points, effective_size={self.effective_size:.4g})"


def resample_by_weight(
    log_w: Array, size: int, replace: bool, rng: np.random.Generator
) -> tuple[Array, np.ndarray, float]:
    """Chooses `size` of the points in proportion to their weights w = f/g. Those chosen are nearly draws from f."""
    w = np.exp(log_w - log_w.max())  # in units of the largest, so that nothing overflows
    chances = w / w.sum()  # f's unknown constant cancels here
    chosen = rng.choice(len(w), size, replace=replace, p=chances)
    log_constant = log_w.max() + np.log(w.mean())  # and the mean weight estimates it
    return chances, chosen, log_constant


@checks.public
@np.errstate(all="ignore")
def importance_resample(
    log_f: LogDensity, g: Any, n: int, size: int, *, replace: bool = True, rng: np.random.Generator
) -> Resampled:
    """`size` draws that nearly follow f, chosen by their weights f/g among n draws of the proposal g (Rubin 1987).

    f, in one variable, needs no constant. g is a `Distribution` or a frozen SciPy law. Without replacement no value
    repeats, but the draws lean towards g unless `size` is a small part of n.

    >>> g = simlib.rejection.uniform(0, 1)
    >>> result = simlib.integration.importance_resample(
    ...     lambda p: np.log(45 * p**2 * (1 - p) ** 8), g, 100_000, 10_000, rng=rng)
    >>> round(float(result.draws.mean()), 2), round(float(np.exp(-result.log_constant)))
    (0.25, 11)
    """
    checks.at_least(2, n=n)
    checks.at_least(1, size=size)
    g = as_proposal(g)
    x = g.draw(n, rng)
    log_w = log_densities(log_f)(x) - g.log_density(x)
    log_w[np.isnan(log_w)] = -np.inf
    if log_w.max() == -np.inf:
        raise SimulationError("all_weights_zero", "Every weight is zero: no draw of g fell where f is positive.")
    if log_w.max() == np.inf:
        raise SimulationError("weight_infinite", "The weight f/g is infinite at {point}.", point=x[log_w.argmax()])
    usable = int(np.count_nonzero(log_w > log_w.max() - 700))
    if not replace and usable < size:
        raise SimulationError(
            "too_few_to_resample",
            "Without replacement, {size} draws need as many points with a weight, and there are {usable}.",
            size=size,
            usable=usable,
        )
    chances, chosen, log_constant = resample_by_weight(log_w, size, replace, rng)
    return Resampled(x, chances, chosen, float(log_constant), replace)


def distortion(result: Resampled) -> float:
    """The largest gap between the CDF that the resample follows and that of the weighted points.

    It is 0 with replacement. Without, a point is in the resample with a chance close to 1 − exp(−t·w), where t makes
    those chances add up to its size (Rosén 1997).
    """
    if result.replace:
        return 0.0
    chances = result.chances[np.argsort(result.points)]
    chances = chances[chances > 0]
    size = result.chosen.size

    def included(log_t: float) -> Array:
        return -np.expm1(-np.exp(np.minimum(log_t + np.log(chances), 5)))

    log_t = optimize.brentq(lambda log_t: included(log_t).sum() - size, -1, 800)
    return float(np.abs(np.cumsum(included(log_t) / size - chances)).max())


def tail_size(n: int) -> int:
    """How many of n weights count as their tail."""
    return math.ceil(min(n / 5, 3 * math.sqrt(n)))


def pareto_k(weights: ArrayLike) -> Estimate:
    """The shape k of a generalised Pareto law fitted to the largest weights. Their moments exist below the order 1/k.

    So the variance is infinite from k = 0.5, and past 0.7 no practical sample is enough; bounded weights have k < 0.
    The fit is Zhang and Stephens's (2009), drawn slightly towards 0.5 as in Vehtari, Simpson, Gelman, Yao and Gabry
    (2024). It is nan if the tail is too short or is flat, and has an error only above −0.5.

    >>> k = simlib.integration.pareto_k(rng.random(100_000) ** -0.8)
    >>> abs(k.estimate - 0.8) < 4 * k.std_error
    True
    """
    w = np.sort(np.asarray(weights, dtype=float), axis=None)
    m = tail_size(w.size)
    if m < _FEWEST_IN_TAIL or not 0 < w[-1] < math.inf:
        return Estimate(math.nan)
    excess = (w[-m:] - w[-m - 1]) / w[-1]
    at_quartile = int(m / 4 + 0.5) - 1
    if not excess[at_quartile] > max(1e-9 * w[-m - 1] / w[-1], 1e-300):  # ties, or weights that differ by rounding
        return Estimate(math.nan)
    count = 30 + math.isqrt(m)
    theta = 1 / excess[-1] + (1 - np.sqrt(count / (np.arange(count) + 0.5))) / (3 * excess[at_quartile])  # −k/scale
    shapes = np.log1p(-theta[:, None] * excess).mean(axis=1)
    log_likelihood = m * (np.log(-theta / shapes) - shapes - 1)
    fitted = float(np.log1p(-(special.softmax(log_likelihood) @ theta) * excess).mean())
    k = (m * fitted + 10 * 0.5) / (m + 10)
    return Estimate(k, (1 + k) / math.sqrt(m) if k > -0.5 else math.nan)
