"""The central limit theorem, seen by repeating a whole experiment many times."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from simlib import checks
from simlib._brief import Brief
from simlib.convergence._checks import finite, normal_quantile
from simlib.distribution import Distribution
from simlib.errors import SimulationError
from simlib.progress import watched

_PATHS = 100
_SAMPLES = 3000
_VALUES = 100


def sample_intervals(x: np.ndarray, mu: float, sigma: float, quantile: float) -> tuple[np.ndarray, ...]:
    """The interval mean ± quantile·S/√n of each sample, a row of x, and whether it covers μ."""
    n = x.shape[1]
    means = x.mean(axis=1)
    half_widths = quantile * x.std(axis=1, ddof=1) / math.sqrt(n)
    covered = np.abs(means - mu) <= half_widths
    standardised = (means - mu) / (sigma / math.sqrt(n))  # about N(0, 1), if the theorem applies
    return means, half_widths, covered, standardised


def paths_in_band(x: np.ndarray, mu: float, sigma: float, z: float) -> tuple[np.ndarray, ...]:
    """The mean of each sample's first k draws, and where it is outside the band μ ± z·σ/√k."""
    k = np.arange(1, x.shape[1] + 1)
    paths = np.cumsum(x, axis=1) / k
    band = z * sigma / np.sqrt(k)  # holds a path with the stated confidence at each k, not at all of them at once
    return paths, band, np.abs(paths - mu) > band


@dataclass(frozen=True, repr=False)
class Repeats(Brief):
    """An entry for each sample, from `means` to `ever_outside`; then one for each size 1…n, in `band` and `errors`.

    `errors` is the root mean square of mean − μ, or its median size if the variance is infinite. `paths` holds the
    cumulative means of the first 100 samples, and `samples` the first 100 values of the first 3000.
    """

    means: np.ndarray
    half_widths: np.ndarray
    covered: np.ndarray
    standardised: np.ndarray
    outside: np.ndarray
    ever_outside: np.ndarray
    band: np.ndarray
    errors: np.ndarray
    paths: np.ndarray
    samples: np.ndarray


def _multiplier(n: int, confidence: float, student: bool) -> float:
    """How many standard errors an interval reaches on each side."""
    z = normal_quantile(confidence)
    return float(special.stdtrit(n - 1, (1 + confidence) / 2)) if student else z


@checks.public
def repeated_means(
    law: Distribution,
    n: int,
    replicates: int,
    *,
    confidence: float = 0.95,
    student: bool = False,
    rng: np.random.Generator,
) -> Repeats:
    """Draw many samples of size n, and see how their means and their intervals mean ± z·S/√n behave.

    With `student`, the intervals take the quantile of Student's t with n − 1 degrees of freedom in place of z.
    Where μ or σ isn't finite, the law's `centre` or `spread` stands in for it.

    >>> repeats = simlib.convergence.repeated_means(simlib.convergence.law("normal"), 100, 2000, rng=rng)
    >>> bool(repeats.outside.mean() < 0.07 < 0.3 < repeats.ever_outside.mean())
    True
    """
    checks.at_least(2, n=n, replicates=replicates)
    law = Distribution.of(law)
    mu, sigma = law.centre, law.spread
    if math.isnan(mu):
        raise SimulationError("distribution_lacks", "The distribution has no {what}.", what="known mean")
    quantile = _multiplier(n, confidence, student)
    x = finite(law.draw(replicates * n, rng=rng)).reshape(replicates, n)  # a row for each sample
    means, half_widths, covered, standardised = sample_intervals(x, mu, sigma, quantile)
    paths, band, outside = paths_in_band(x, mu, sigma, normal_quantile(confidence))
    gaps = np.abs(paths - mu)
    errors = np.sqrt(np.mean(gaps**2, axis=0)) if law.moments >= 2 else np.median(gaps, axis=0)
    return Repeats(
        means=means,
        half_widths=half_widths,
        covered=covered,
        standardised=standardised,
        outside=outside[:, -1].copy(),
        ever_outside=np.asarray(outside.any(axis=1)),
        band=band,
        errors=errors,
        paths=paths[:_PATHS].copy(),
        samples=x[:_SAMPLES, :_VALUES].copy(),
    )


@checks.public
def exact_coverage(law: Distribution, n: int, *, confidence: float = 0.95, student: bool = False) -> float:
    """The probability that mean ± z·S/√n covers μ, for a normal or a Bernoulli law; nan for any other.

    With `student`, Student's t takes the place of z.

    >>> round(simlib.convergence.exact_coverage(simlib.convergence.law("normal"), 5), 4)
    0.8784
    """
    checks.at_least(2, n=n)
    z = _multiplier(n, confidence, student)
    law = Distribution.of(law)
    if law.name in ("normal", "norm"):
        return float(2 * special.stdtr(n - 1, z) - 1)
    if law.name != "bernoulli" or not math.isclose(law.variance, law.mean * (1 - law.mean)):  # or it is shifted
        return math.nan
    ones = np.arange(n + 1)
    share = ones / n
    probability = np.diff(special.bdtr(ones, n, law.mean), prepend=0)
    return float(probability[np.abs(share - law.mean) <= z * np.sqrt(share * (1 - share) / (n - 1))].sum())


@lru_cache(maxsize=64)
@checks.public
def normal_band_exit(n: int, *, confidence: float = 0.95) -> float:
    """The probability that the cumulative mean of n normal draws ever leaves μ ± z·σ/√k, to about three decimals.

    It is found without draws, by the recursion of Armitage, McPherson and Rowe (1969).

    >>> round(simlib.convergence.normal_band_exit(100), 2)
    0.37
    """
    checks.at_least(1, n=n)
    z = normal_quantile(confidence)
    h = 0.05
    step = np.exp(-((h * np.arange(-120, 121)) ** 2) / 2)
    step /= step.sum()
    mass = np.ones(1)  # of the sums that have stayed inside, in cells of width h around 0
    for k in watched(range(1, n + 1)):
        mass = np.convolve(mass, step)
        inside = np.clip(z * math.sqrt(k) / h + 0.5 - np.abs(np.arange(mass.size) - mass.size // 2), 0, 1)
        mass = (mass * inside)[inside > 0]
    return float(1 - mass.sum())
