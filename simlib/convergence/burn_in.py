"""What a chain's start does to its mean, and what dropping the first draws costs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.convergence._checks import finite


@dataclass(frozen=True)
class BurnIn:
    """Entry d describes the mean of the draws that are left after dropping the first d, for d = 0…n − 1."""

    bias: np.ndarray
    deviation: np.ndarray
    rms_error: np.ndarray


def burn_in_errors(runs: ArrayLike, mu: float) -> BurnIn:
    """The bias, standard deviation and root-mean-square error of the mean for every length of burn-in.

    They are measured on independent runs, shaped (runs, n), of a chain whose stationary mean is `mu`.

    >>> simlib.convergence.burn_in_errors([[9, 3, 0], [9, 3, 0]], 0).bias.tolist()
    [4.0, 1.5, 0.0]
    """
    x = np.atleast_2d(finite(runs))
    kept = np.arange(x.shape[1], 0, -1)  # n − d
    errors = _from_the_end(x - mu) / kept  # column d: each run's mean without its first d draws, less μ
    bias, deviation = errors.mean(axis=0), errors.std(axis=0)
    return BurnIn(bias, deviation, np.hypot(bias, deviation))


def exact_burn_in_errors(means: ArrayLike, variances: ArrayLike, rho: float, mu: float) -> BurnIn:
    """The same without draws, from each step's mean and variance, where Cov(Xₛ, Xₜ) = ρᵗ⁻ˢ·Var Xₛ for s ≤ t.

    That holds for AR(1) and for any chain with two states.
    """
    m, v = finite(means), finite(variances)
    kept = np.arange(m.size, 0, -1)
    later = np.cumsum(float(rho) ** np.arange(m.size))[::-1] - 1  # ρ + ρ² + …, a term for each later step
    bias = _from_the_end(m - mu) / kept
    deviation = np.sqrt(np.maximum(_from_the_end(v * (1 + 2 * later)), 0)) / kept
    return BurnIn(bias, deviation, np.hypot(bias, deviation))


def _from_the_end(x: np.ndarray) -> np.ndarray:
    """The sum of each entry and all those after it."""
    return np.cumsum(x[..., ::-1], axis=-1)[..., ::-1]
