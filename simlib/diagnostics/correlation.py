"""Autocorrelation, and the effective sample size that follows from it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simlib.diagnostics.shapes import as_chains, standardise, varies
from simlib.errors import SimulationError

_DIRECT_LAGS = 128  # up to here, a dot product for each lag is quicker than a Fourier transform


def autocovariance(x: np.ndarray, lags: int) -> np.ndarray:
    """The autocovariance at lags 0..lags, each chain about its own mean, averaged over the chains."""
    m, n = x.shape
    length = n + lags if lags <= _DIRECT_LAGS else _fast_length(n + lags)
    padded = np.zeros((m, length))  # the zeros keep one chain's end from meeting another's start, or its own
    np.subtract(x, x.mean(axis=1, keepdims=True), out=padded[:, :n])
    if lags <= _DIRECT_LAGS:
        flat = padded.ravel()
        return np.array([flat[k:] @ flat[: flat.size - k] for k in range(lags + 1)]) / (m * n)
    spectrum = np.fft.rfft(padded)
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0)
    return np.fft.irfft(power, length)[: lags + 1] / (m * n)


def _fast_length(n: int) -> int:
    """A length, at least n, with no prime factor above 5."""
    return min(odd << (-(-n // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45, 75))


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


def pacf(series: ArrayLike, lags: int) -> np.ndarray:
    """The partial autocorrelation at lags 1..lags, by the Durbin-Levinson recursion.

    >>> simlib.diagnostics.pacf([1, 2, 3, 4], 2).round(2).tolist()
    [0.25, -0.39]
    """
    rho = acf(series, lags)
    partial = np.full(lags, np.nan)
    phi, unexplained = np.empty(0), 1.0
    for k in range(1, lags + 1):
        if math.isnan(rho[k]) or unexplained <= 0:
            break
        partial[k - 1] = last = (rho[k] - phi @ rho[k - 1 : 0 : -1]) / unexplained
        phi = np.append(phi - last * phi[::-1], last)
        unexplained *= 1 - last**2
    return partial


def effective_size(x: np.ndarray) -> float:
    """N/τ, with τ = 1 + 2Σρₖ summed by Geyer's initial monotone sequence, and at most N·log₁₀N."""
    m, n = x.shape
    if n < 3 or not varies(x):
        return math.nan
    if n < 6:  # too short for a second pair of lags: Stan's convention
        return m * n / 2
    between = x.mean(axis=1).var(ddof=1) if m > 1 else 0.0
    # The sum usually ends early, so a few lags are tried before many.
    for lags in sorted({min(31, n - 3), min(max(n // 8, 31), n - 3), n - 3}):
        gamma = autocovariance(x, lags)
        rho = 1 - (gamma[0] * n / (n - 1) - gamma) / (gamma[0] + between)
        rho[0] = 1
        pairs = rho[:-1:2] + rho[1::2]
        if (pairs <= 0).any():
            break
    end = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else pairs.size - 1
    last = rho[2 * end] if pairs[end] >= 0 else max(rho[2 * end], 0)
    tau = -1 + 2 * np.minimum.accumulate(pairs[:end]).sum() + last
    return float(m * n / max(tau, 1 / math.log10(m * n)))
