"""A test that draws, independent or not, follow a given continuous law."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from simlib.diagnostics.correlation import effective_size
from simlib.distribution import Distribution
from simlib.errors import SimulationError

FEWEST_DRAWS = 20
# The shares of the test's level: one for each score, by its degree, and one for the farthest draw. They add up to 1.
SHARES = (0.3, 0.25, 0.1, 0.15, 0.04, 0.04, 0.04, 0.04)
FARTHEST_SHARE = 0.04


@dataclass(frozen=True, repr=False)
class Fit:
    """The `p_value` of the whole test, and its parts.

    `z`, `ess` and `p_values` have an entry for each score: location, spread, skewness, tails, and four finer ones.
    Each of `p_values` is already adjusted for there being several. `u` is F at each draw, `outside` marks the draws
    where the law has no density, and `p_far` is each draw's adjusted p-value for lying as far out as it does.
    """

    p_value: float
    z: np.ndarray
    ess: np.ndarray
    p_values: np.ndarray
    u: np.ndarray
    outside: np.ndarray
    p_far: np.ndarray

    def __repr__(self) -> str:
        return f"Fit(p_value={self.p_value:.3g}, z={self.z.round(1).tolist()})"


def score_test(u: np.ndarray, degree: int) -> tuple[float, float, float]:
    """Whether u is uniform, by one Legendre polynomial: the mean score in standard errors, its ESS and its p-value."""
    score = np.sqrt(2 * degree + 1) * special.eval_legendre(degree, 2 * u - 1)  # mean 0 and variance 1, if it is
    halves = np.array([score[: len(u) // 2], score[-(len(u) // 2) :]])
    ess = max(effective_size(halves), 1) if np.ptp(halves) > 1e-9 else 1  # what correlated draws are worth
    z = score.mean() / np.sqrt(max(score.var(), 1) / ess)
    return z, ess, 2 * special.stdtr(max(ess / 3, 1), -abs(z))  # Student's t, since the ESS is only an estimate


def fit_test(draws: ArrayLike, law: Any) -> Fit:
    """Tests whether the draws, in the order they were made, follow a continuous `law`. They may be correlated.

    It is Neyman's smooth test on u = F(x), with each score's error from its effective sample size, and with a test
    of the farthest draw; Bonferroni's rule joins them. A draw outside the support gives a p-value of 0. Several
    chains, shaped (chain, draw), are laid end to end. Chains worth under 100 independent draws give a rough p-value.

    >>> from scipy import stats
    >>> sticky = np.repeat(rng.standard_normal(1000), 10)
    >>> simlib.diagnostics.fit_test(sticky, stats.norm()).p_value > 0.001
    True
    >>> simlib.diagnostics.fit_test(sticky + 0.3, stats.norm()).p_value < 0.001
    True
    """
    law = Distribution.of(law)
    x = np.asarray(draws, dtype=float).ravel()
    if x.size < FEWEST_DRAWS or not np.isfinite(x).all():
        message = "The test needs at least {least} draws, all finite, and it has {count} finite ones."
        raise SimulationError("fit_too_few", message, least=FEWEST_DRAWS, count=int(np.isfinite(x).sum()))
    u = np.asarray(law.cdf(x), dtype=float)
    if law.whole or np.isnan(u).any():
        raise SimulationError("fit_needs_cdf", "The test needs a continuous law whose CDF can be computed accurately.")

    z, ess, p = np.array([score_test(u, degree) for degree in range(1, len(SHARES) + 1)]).T
    p_values = np.minimum(p / SHARES, 1)
    outside, on_edge = _against_support(x, u, law)
    # Whatever their dependence, n draws reach a tail at most n times as often as one does.
    p_far = np.where(on_edge, 1, np.minimum(2 * x.size * np.minimum(u, 1 - u) / FARTHEST_SHARE, 1))
    p_value = 0.0 if outside.any() else float(min(p_values.min(), p_far.min()))
    return Fit(p_value, z, ess, p_values, u, outside, p_far)


def _against_support(x: np.ndarray, u: np.ndarray, law: Distribution) -> tuple[np.ndarray, np.ndarray]:
    """Which draws are beyond the support or in a gap of it, and which are on its ends, where rounding can put them."""
    low, lower, upper, high = law.quantile(np.array([0, 0.25, 0.75, 1]))
    width = upper - lower
    on_edge = np.minimum(np.abs(x - low), np.abs(x - high)) <= 1e-9 * width
    outside = ((x < low) | (x > high)) & ~on_edge
    with np.errstate(all="ignore"):
        doubtful = np.flatnonzero((law.pdf(x) == 0) & (np.minimum(u, 1 - u) > 1 / x.size**2))
        around = x[doubtful] + width * np.array([[-1e-3], [1e-3]])
        outside[doubtful] = (law.pdf(around) == 0).all(axis=0)
    return outside, on_edge
