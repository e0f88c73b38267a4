"""Autocorrelation, and the effective sample size that follows from it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.diagnostics.shapes import as_chains, standardise, varies
from simlib.errors import SimulationError

_DIRECT_LAGS = 48  # up to here, a dot product for each lag is quicker than a Fourier transform
_FEW_LAGS = 31


def autocovariance(centred: np.ndarray, lags: int) -> np.ndarray:
    """The autocovariance at lags 0..lags of chains that have mean zero, averaged over the chains."""
    m, n = centred.shape
    length = n + lags if lags <= _DIRECT_LAGS else _fast_length(n + lags)
    padded = np.zeros((m, length))  # the zeros keep one chain's end from meeting another's start, or its own
    padded[:, :n] = centred
    if lags <= _DIRECT_LAGS:
        flat = padded.ravel()
        return np.correlate(flat, flat[: flat.size - lags]) / (m * n)
    spectrum = np.fft.rfft(padded)
    power = (spectrum * spectrum.conj()).sum(axis=0)
    return np.fft.irfft(power, length)[: lags + 1] / (m * n)


def _lags_to_try(centred: np.ndarray) -> list[int]:
    """Geyer's sum usually ends early, so a few lags are tried before many, unless they are plainly too few."""
    n, flat = centred.shape[1], centred.ravel()
    slow = n > 8 * _FEW_LAGS and flat[_FEW_LAGS:] @ flat[:-_FEW_LAGS] > 0.03 * (flat @ flat)
    return sorted({min(lags, n - 3) for lags in (n // 8 if slow else _FEW_LAGS, max(n // 8, _FEW_LAGS), n)})


def _fast_length(n: int) -> int:
    """A length, at least n, with no prime factor above 5."""
    return min(odd << (-(-n // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45, 75))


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
        z = standardise(x)[0]
        gamma = autocovariance(z - z.mean(axis=1, keepdims=True), min(lags, x.shape[1] - 1))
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
    means = x.mean(axis=1, keepdims=True)
    centred, between = x - means, means.var(ddof=1) if m > 1 else 0.0
    for lags in _lags_to_try(centred):
        gamma = autocovariance(centred, lags)
        rho = 1 - (gamma[0] * n / (n - 1) - gamma) / (gamma[0] + between)
        rho[0] = 1
        pairs = rho[:-1:2] + rho[1::2]
        if (pairs <= 0).any():
            break
    end = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else pairs.size - 1
    last = rho[2 * end] if pairs[end] >= 0 else max(rho[2 * end], 0)
    tau = -1 + 2 * np.minimum.accumulate(pairs[:end]).sum() + last
    return float(m * n / max(tau, 1 / math.log10(m * n)))
