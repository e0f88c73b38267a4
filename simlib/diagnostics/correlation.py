"""Autocorrelation, and the effective sample size that follows from it."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from simlib import checks
from simlib.diagnostics.shapes import as_chains, standardise, varies
from simlib.errors import SimulationError


def autocovariance(x: np.ndarray, lags: int) -> np.ndarray:
    """The autocovariance at lags 0..lags, averaged over the chains, by the Fourier transform."""
    n = x.shape[1]
    length = fft.next_fast_len(n + lags, real=True)  # the added zeros keep a chain's end from meeting its start
    power = np.abs(fft.rfft(x - x.mean(axis=1, keepdims=True), length)) ** 2
    return fft.irfft(power.mean(axis=0), length)[: lags + 1] / n


@checks.public
def acf(series: ArrayLike, lags: int) -> np.ndarray:
    """The autocorrelation at lags 0..lags; nan for lags that the series is too short to have.

    Several chains, shaped (chain, draw), are pooled, each about its own mean.

    >>> simlib.diagnostics.acf([1, 2, 3, 4], 2).round(2).tolist()
    [1.0, 0.25, -0.3]
    """
    if lags < 0:
        raise SimulationError("negative_lags", "The number of lags can't be negative, and is {lags}.", lags=lags)
    x = as_chains(series)
    rho = np.full(lags + 1, np.nan)
    if varies(x) and (x != x[:, :1]).any():
        gamma = autocovariance(standardise(x)[0], min(lags, x.shape[1] - 1))
        if gamma[0] > 0:
            rho[: gamma.size] = gamma / gamma[0]
    return rho


@checks.public
def pacf(series: ArrayLike, lags: int) -> np.ndarray:
    """The partial autocorrelation at lags 1..lags, by the Durbin-Levinson recursion.

    >>> simlib.diagnostics.pacf([1, 2, 3, 4], 2).round(2).tolist()
    [0.25, -0.39]
    """
    rho = acf(series, lags)
    partial = np.full(lags, np.nan)
    phi = np.empty(0)
    unexplained = 1.0
    for k in range(1, lags + 1):
        if math.isnan(rho[k]) or unexplained <= 0:
            break
        partial[k - 1] = last = (rho[k] - phi @ rho[k - 1 : 0 : -1]) / unexplained
        phi = np.append(phi - last * phi[::-1], last)
        unexplained *= 1 - last**2
    return partial


def effective_size(x: np.ndarray) -> float:
    """N/τ for several chains, with τ = 1 + 2Σρₖ summed by Geyer's rule, and at most N·log₁₀N."""
    n = x.shape[1]
    gamma = autocovariance(x, n - 3)
    within = gamma[0] * n / (n - 1)
    rho = 1 - (within - gamma) / (gamma[0] + x.mean(axis=1).var(ddof=1))  # chains that disagree keep ρ high
    rho[0] = 1
    pairs = rho[:-1:2] + rho[1::2]  # in theory these are positive and decreasing
    end = np.argmax(pairs <= 0) if (pairs <= 0).any() else len(pairs) - 1  # from there on, they are noise
    last = rho[2 * end] if pairs[end] >= 0 else max(rho[2 * end], 0)
    tau = -1 + 2 * np.minimum.accumulate(pairs[:end]).sum() + last
    return x.size / max(tau, 1 / math.log10(x.size))
