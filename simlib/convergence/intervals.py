"""The central limit theorem, seen by repeating a whole experiment many times."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from simlib.convergence._checks import at_least, finite, normal_quantile
from simlib.convergence.laws import Law
from simlib.progress import watched

_PATHS = 100
_SAMPLES, _VALUES = 3000, 100


@dataclass(frozen=True)
class Repeats:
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


def repeated_means(
    law: Law, n: int, replicates: int, *, confidence: float = 0.95, student: bool = False, rng: np.random.Generator
) -> Repeats:
    """Draw many samples of size n, and see how their means and their intervals mean ± z·S/√n behave.

    With `student`, the intervals take the quantile of Student's t with n − 1 degrees of freedom in place of z.
    Where μ or σ isn't finite, the law's `centre` or `spread` stands in for it.

    >>> repeats = simlib.convergence.repeated_means(simlib.convergence.law("normal"), 100, 2000, rng=rng)
    >>> bool(repeats.outside.mean() < 0.07 < 0.3 < repeats.ever_outside.mean())
    True
    """
    at_least(2, n=n, replicates=replicates)
    mu, sigma, z = law.centre, law.spread, normal_quantile(confidence)
    x = finite(law.draw(replicates * n, rng=rng)).reshape(replicates, n)  # a row for each sample
    k = np.arange(1, n + 1)
    paths = np.cumsum(x, axis=1)
    paths /= k  # the mean of each sample's first k draws
    means, gaps = paths[:, -1].copy(), np.abs(paths - mu)
    half_widths = _multiplier(n, confidence, student) * x.std(axis=1, ddof=1, mean=means[:, None]) / math.sqrt(n)
    band = z * sigma / np.sqrt(k)  # holds a path with about that confidence at each k, not at all of them at once
    errors = np.sqrt(np.einsum("rk,rk->k", gaps, gaps) / replicates) if law.moments >= 2 else np.median(gaps, axis=0)
    return Repeats(
        means=means,
        half_widths=half_widths,
        covered=gaps[:, -1] <= half_widths,
        standardised=(means - mu) / (sigma / math.sqrt(n)),
        outside=gaps[:, -1] > band[-1],
        ever_outside=np.asarray((gaps > band).any(axis=1)),
        band=band,
        errors=errors,
        paths=paths[:_PATHS].copy(),
        samples=x[:_SAMPLES, :_VALUES].copy(),
    )


def exact_coverage(law: Law, n: int, *, confidence: float = 0.95, student: bool = False) -> float:
    """The probability that mean ± z·S/√n covers μ, for a normal or a Bernoulli law; nan for any other.

    With `student`, Student's t takes the place of z.

    >>> round(simlib.convergence.exact_coverage(simlib.convergence.law("normal"), 5), 4)
    0.8784
    """
    at_least(2, n=n)
    z = _multiplier(n, confidence, student)
    if law.name == "normal":
        return float(2 * special.stdtr(n - 1, z) - 1)
    if law.name != "bernoulli":
        return math.nan
    ones = np.arange(n + 1)
    share, probability = ones / n, np.diff(special.bdtr(ones, n, law.mean), prepend=0)
    return float(probability[np.abs(share - law.mean) <= z * np.sqrt(share * (1 - share) / (n - 1))].sum())


@lru_cache(maxsize=64)
def normal_band_exit(n: int, *, confidence: float = 0.95) -> float:
    """The probability that the cumulative mean of n normal draws ever leaves μ ± z·σ/√k, to about three decimals.

    It is found without draws, by the recursion of Armitage, McPherson and Rowe (1969).

    >>> round(simlib.convergence.normal_band_exit(100), 2)
    0.37
    """
    at_least(1, n=n)
    z, h = normal_quantile(confidence), 0.05
    step = np.exp(-((h * np.arange(-120, 121)) ** 2) / 2)
    step /= step.sum()
    mass = np.ones(1)  # of the sums that have stayed inside, in cells of width h around 0
    for k in watched(range(1, n + 1)):
        mass = np.convolve(mass, step)
        inside = np.clip(z * math.sqrt(k) / h + 0.5 - np.abs(np.arange(mass.size) - mass.size // 2), 0, 1)
        mass = (mass * inside)[inside > 0]
    return float(1 - mass.sum())
