"""The exact laws of mixtures and of random vectors, and the estimates that go with them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special, stats

from simlib.distribution import Distribution
from simlib.estimate import Estimate


@dataclass(frozen=True)
class Parts:
    """Component j has probability `weights[j]` and is a standard `bell`, or exponential, moved and scaled."""

    weights: np.ndarray
    shifts: np.ndarray
    scales: np.ndarray
    bell: bool = True


def mixture_law(parts: Parts) -> Distribution:
    p = parts.weights
    m = parts.shifts
    s = parts.scales
    if not parts.bell:
        return Distribution.of(stats.laplace(scale=s[1]))

    def density(x: np.ndarray) -> np.ndarray:
        return np.exp(-(((x[..., None] - m) / s) ** 2) / 2) @ (p / s) / math.sqrt(2 * math.pi)

    def cdf(x: np.ndarray) -> np.ndarray:
        if x.size <= 1500 or p.size <= 10:
            return special.ndtr((x[..., None] - m) / s) @ p
        knots = np.sort(x)[np.linspace(0, x.size - 1, 1500).astype(int)]  # many draws and many data: interpolate
        return np.interp(x, knots, cdf(knots))

    mean = float(p @ m)
    seen = p > 0
    view = float(np.min((m - 3.3 * s)[seen])), float(np.max((m + 3.3 * s)[seen]))
    away = m - mean
    variance = float(p @ (s**2 + away**2))
    fourth = float(p @ (3 * s**4 + 6 * s**2 * away**2 + away**4))
    return Distribution(
        pdf=density, cdf=cdf, mean=mean, variance=variance, view=view, kurtosis=fourth / variance**2 - 3
    )


def silverman(data: np.ndarray) -> float:
    """Silverman's rule of thumb for the bandwidth."""
    lower, upper = np.quantile(data, [0.25, 0.75])
    spread = data.std(ddof=1)
    if upper > lower:
        spread = min(spread, (upper - lower) / 1.34)  # far values inflate only the first
    return 0.9 * spread * len(data) ** -0.2


def stratified(values: np.ndarray, component: np.ndarray, exact: float) -> Estimate:
    """With fixed counts, only the spread within the components makes the mean vary."""
    counts = np.bincount(component)
    within = values - (np.bincount(component, values) / np.maximum(counts, 1))[component]
    return Estimate(
        values.mean(), math.sqrt(within @ within / (values.size - np.count_nonzero(counts)) / values.size), exact
    )


def coordinate_law(dimension: int) -> Distribution:
    """The law of one coordinate of a point that is uniform on the unit sphere."""
    return replace(Distribution.of(stats.beta((dimension - 1) / 2, (dimension - 1) / 2, -1, 2)), view=(-1.0, 1.0))


def radius_law(distribution: str, df: float) -> tuple[Distribution, np.ndarray]:
    """The law of R in two dimensions, and the radii that hold 50% and 95% of it."""
    if distribution == "t":
        frozen = stats.burr12(2, df / 2, scale=math.sqrt(df))  # R²/2 has the F law with 2 and ν degrees of freedom
    else:
        frozen = stats.rayleigh() if distribution == "normal" else stats.powerlaw(2)
    return Distribution.of(frozen, tail_index=df if distribution == "t" else math.inf), frozen.ppf([0.5, 0.95])


def covariance_factor(law: str, df: float) -> float:
    """The covariance of an elliptical law in the plane, as a multiple of its matrix."""
    if law != "t":
        return 1.0 if law == "normal" else 1 / 4
    if df > 2:
        return df / (df - 2)
    return math.inf if df > 1 else math.nan
