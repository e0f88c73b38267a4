"""The exact laws of the mixtures."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from simlib import Distribution, SimulationError

MOST_DATA = 5000


@dataclass(frozen=True)
class Parts:
    """Component j has probability `weights[j]` and is a standard `bell`, or exponential, moved and scaled."""

    weights: np.ndarray
    shifts: np.ndarray
    scales: np.ndarray
    bell: bool = True


def mixture_law(parts: Parts) -> Distribution:
    p, m, s = parts.weights, parts.shifts, parts.scales
    if not parts.bell:
        return Distribution.of(stats.laplace(scale=s[1]))

    def density(x: np.ndarray) -> np.ndarray:
        return np.exp(-(((x[..., None] - m) / s) ** 2) / 2) @ (p / s) / math.sqrt(2 * math.pi)

    def cdf(x: np.ndarray) -> np.ndarray:
        if x.size <= 1500 or p.size <= 10:
            return special.ndtr((x[..., None] - m) / s) @ p
        knots = np.sort(x)[np.linspace(0, x.size - 1, 1500).astype(int)]  # many draws and many data: interpolate
        return np.interp(x, knots, cdf(knots))

    mean, seen = float(p @ m), p > 0
    view = float(np.min((m - 3.3 * s)[seen])), float(np.max((m + 3.3 * s)[seen]))
    away = m - mean
    variance = float(p @ (s**2 + away**2))
    fourth = float(p @ (3 * s**4 + 6 * s**2 * away**2 + away**4))
    return Distribution(
        pdf=density, cdf=cdf, mean=mean, variance=variance, view=view, kurtosis=fourth / variance**2 - 3
    )


def kernel_parts(values: np.ndarray, smoothing: float) -> Parts:
    """A bell on each datum, `smoothing` times as wide as Silverman's rule says."""
    if values.size > MOST_DATA or not np.ptp(values) > 0:
        raise SimulationError(
            "kernel_data",
            "It takes up to {most} values, not all equal; there are {count}.",
            most=MOST_DATA,
            count=values.size,
        )
    spread = min(values.std(ddof=1), np.ptp(np.quantile(values, [0.25, 0.75])) / 1.34 or math.inf)
    bandwidth = smoothing * 0.9 * spread * values.size**-0.2
    return Parts(np.full(values.size, 1 / values.size), np.sort(values), np.full(values.size, bandwidth))
