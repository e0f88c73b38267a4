"""Exact answers to hold inversion against: the moments of a table, and the symmetric stable laws."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import interpolate as splines
from scipy import special, stats

from simlib.distribution import Distribution


def table_moments(values: np.ndarray, masses: np.ndarray) -> tuple[float, float, float]:
    """The mean, the variance and the excess kurtosis of values that have these probabilities."""
    mean = float(masses @ values)
    variance = float(masses @ (values - mean) ** 2)
    kurtosis = float(masses @ ((values - mean) ** 2 / variance) ** 2 - 3) if variance > 0 else math.nan
    return mean, variance, kurtosis


def stable_law(alpha: float, scale: float) -> Distribution:
    """The law whose characteristic function is exp(−|scale·ω|^α)."""
    view = (-8 * scale, 8 * scale)
    if alpha == 2:
        return Distribution.of(stats.norm(scale=scale * math.sqrt(2)))
    if alpha == 1:
        return replace(Distribution.of(stats.cauchy(scale=scale), tail_index=1), view=view)
    spline = _stable_spline(alpha)
    k = 20 / scale
    return Distribution(
        pdf=lambda x: spline(np.arcsinh(k * x), 1) * k / np.hypot(1, k * x),
        cdf=lambda x: spline(np.arcsinh(k * x)),
        mean=0 if alpha > 1 else math.nan,
        variance=math.inf,
        view=view,
        tail_index=alpha,
    )


@lru_cache(maxsize=32)
def _stable_spline(alpha: float) -> splines.CubicSpline:
    """The stable CDF against arsinh(20x), from Zolotarev's integral, which owes nothing to the Fourier transform."""
    if 0.98 < alpha < 1.02:  # near the Cauchy the integrand is almost a step, so interpolate in α
        below = _stable_spline(0.98)
        beyond = _stable_spline(1.02)
        share = (alpha - 0.98) / 0.04
        return splines.CubicSpline(below.x, (1 - share) * below(below.x) + share * beyond(below.x))
    t = np.linspace(0, 13, 131)
    steps = np.linspace(-18, 18, 4001)
    theta = np.pi / 2 * special.expit(steps)
    weights = special.softmax(-2 * np.logaddexp(steps / 2, -steps / 2))
    ratio = np.log(np.sinh(t[1:, None]) / 20 * np.cos(theta) / np.sin(alpha * theta))
    exponent = alpha / (alpha - 1) * ratio + np.log(np.cos((alpha - 1) * theta) / np.cos(theta))
    average = np.exp(-np.exp(np.minimum(exponent, 50))) @ weights
    above = np.r_[0, (1 - average if alpha > 1 else average) / 2]
    return splines.CubicSpline(np.r_[-t[:0:-1], t], 0.5 + np.r_[-above[:0:-1], above])
