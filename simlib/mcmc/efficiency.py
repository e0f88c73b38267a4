"""Exact acceptance rates and jump sizes on normal targets, in any dimension: the theory of choosing a step size."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, roots_legendre

from simlib import checks

_NODES, _WEIGHTS = roots_legendre(96)


@dataclass(frozen=True)
class Efficiency:
    """For each step size, a stationary chain's `acceptance`, and its first coordinate's mean `squared_jump`."""

    acceptance: np.ndarray
    squared_jump: np.ndarray


def random_walk_efficiency(scale: ArrayLike, deviations: ArrayLike) -> Efficiency:
    """What normal steps of size `scale` achieve on independent normals with these standard deviations σ.

    Given the jump, the log ratio is N(−v/2, v) with v = Σ(jumpᵢ/σᵢ)², so it is accepted with probability 2Φ(−√v/2).
    Craig's formula for Φ turns the mean over all jumps into a single integral over an angle.

    >>> simlib.mcmc.random_walk_efficiency(2.0, [1.0]).acceptance.round(6).item()  # (2/π)·arctan(2/2)
    0.5
    """
    checks.positive(scale=scale)
    checks.positive(deviations=deviations)
    s, sigma = np.asarray(scale, dtype=float)[..., None], np.ravel(deviations)
    t = (_NODES + 1) / 2
    sine, weights = np.sin(math.pi / 2 * t**3), 1.5 * t**2 * _WEIGHTS  # nodes crowd near 0, where small steps matter
    log_terms = sum(
        k * np.log1p((s / (2 * each * sine)) ** 2) for each, k in zip(*np.unique_counts(sigma), strict=True)
    )
    terms = np.exp(-log_terms / 2)
    return Efficiency(terms @ weights, (terms * s**2 / (1 + (s / (2 * sigma[0] * sine)) ** 2)) @ weights)


@checks.public
def mala_efficiency(h: ArrayLike, d: int) -> Efficiency:
    """What MALA with step h achieves on d independent standard normals.

    There the log ratio is h(|x|² − |y|²)/8. By reversibility half of the accepted moves are those that go inwards,
    and |x|² − |y|² is a difference of two scaled chi-squares, so both answers are beta probabilities.

    >>> h = np.linspace(0.001, 0.1, 5000)
    >>> mala = simlib.mcmc.mala_efficiency(h, 1_000_000)
    >>> mala.acceptance[mala.squared_jump.argmax()].round(2).item()
    0.57
    """
    checks.positive(h=h)
    checks.positive(d=d)
    h = np.asarray(h, dtype=float)
    root = np.sqrt(h**4 / 64 + h)
    outward = root + h**2 / 8  # |x|² − |y|² = inward·χ² − outward·χ², and inward·outward = h
    inward = h / outward
    share = inward / (inward + outward)
    # |y − x|² has mean h + h²/4 a coordinate, which the two chi-squares share in the same proportion.
    inside = share * betainc(d / 2, d / 2 + 1, share) + (1 - share) * betainc(d / 2 + 1, d / 2, share)
    return Efficiency(2 * betainc(d / 2, d / 2, share), 2 * (h + h**2 / 4) * inside)


def narrowed(dimension: int, narrow: float) -> np.ndarray:
    """Standard deviations of 1, but for the last of several coordinates, which is `narrow` times narrower."""
    return np.r_[np.ones(dimension - 1), 1 / narrow if dimension > 1 else 1]


def scaling_curves(ell: np.ndarray | float, dimension: int, narrow: float) -> tuple[np.ndarray, np.ndarray]:
    """The acceptance rate, and the efficiency: d times the first coordinate's expected squared jump."""
    exact = random_walk_efficiency(ell / math.sqrt(dimension), narrowed(dimension, narrow))
    return exact.acceptance, dimension * exact.squared_jump


def best_step(dimension: int, narrow: float) -> tuple[float, float, float]:
    """The most efficient ℓ, its acceptance rate and its efficiency."""
    coarse = np.geomspace(0.01, 30, 400)[::8]
    ells = coarse[scaling_curves(coarse, dimension, narrow)[1].argmax()] * np.linspace(0.8, 1.25, 120)
    rates, efficiencies = scaling_curves(ells, dimension, narrow)
    at = efficiencies.argmax()
    return float(ells[at]), float(rates[at]), float(efficiencies[at])
