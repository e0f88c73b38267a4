"""Normal mixtures. Giving each observation a latent label makes every conditional a standard law."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline
from scipy.ndimage import maximum_filter

from simlib.errors import SimulationError
from simlib.gibbs._common import as_chain, check_positive, checked_data, checked_start, numbered
from simlib.mcmc import Chain
from simlib.progress import watched

LABELLED_SWEEPS = 200
PRIOR_SPREAD = 10.0  # the prior variance of a mean, in units of its component's variance


def two_means(
    data: ArrayLike, start: ArrayLike, n: int, *, weight: float, variance: float = 1.0, rng: np.random.Generator
) -> Chain:
    """Gibbs for the means of p·N(μ₁, σ²) + (1 − p)·N(μ₂, σ²), with p and σ² known and each mean N(0, 10σ²).

    `steps` holds each sweep's "counts" of labels, and the "labels" (0 or 1) of the first 200 sweeps.

    >>> chain = simlib.gibbs.two_means([0.1, -0.4, 0.3, 5.2], (0, 5), 100, weight=0.7, rng=rng)
    >>> chain.steps["counts"][0].tolist()
    [3, 1]
    """
    x = _checked_two(data, weight, variance)
    mu1, mu2 = checked_start(start, 2, n).tolist()
    m, total, prior_log_odds = len(x), float(x.sum()), math.log((1 - weight) / weight)
    record: list[float] = []
    labels: list[np.ndarray] = []
    for z1, z2 in watched(rng.standard_normal((n, 2)).tolist()):
        slope = (mu2 - mu1) / variance  # the log odds of the second component are linear in x
        second = rng.logistic(slope * (mu1 + mu2) / 2 - prior_log_odds, size=m) < slope * x
        n2, sum2 = int(np.count_nonzero(second)), float(x @ second)
        k1, k2 = m - n2 + 1 / PRIOR_SPREAD, n2 + 1 / PRIOR_SPREAD
        mu1 = (total - sum2) / k1 + math.sqrt(variance / k1) * z1  # μⱼ | labels ~ N(sumⱼ/kⱼ, σ²/kⱼ)
        mu2 = sum2 / k2 + math.sqrt(variance / k2) * z2
        record += mu1, mu2, m - n2, n2
        if len(labels) < LABELLED_SWEEPS:
            labels.append(second)
    table = np.reshape(record, (n, 4))
    counts = table[:, 2:].astype(int)
    return as_chain(table[:, :2], start, ("μ1", "μ2"), counts=counts, labels=np.array(labels, dtype=np.int8))


@dataclass(frozen=True)
class TwoMeansPosterior:
    """The posterior of (μ₁, μ₂) on a square grid: `log_mass[i, j]` is the log probability near (grid[i], grid[j])."""

    grid: np.ndarray
    log_mass: np.ndarray

    @property
    def mean(self) -> np.ndarray:
        mass = np.exp(self.log_mass)
        return np.array([mass.sum(axis=1), mass.sum(axis=0)]) @ self.grid

    @property
    def modes(self) -> np.ndarray:
        """The local maxima on the grid, highest first, as rows (μ₁, μ₂)."""
        peaks = np.argwhere(self.log_mass == maximum_filter(self.log_mass, size=7))
        return self.grid[peaks[np.argsort(-self.log_mass[tuple(peaks.T)], kind="stable")]]


def two_means_posterior(data: ArrayLike, *, weight: float, variance: float = 1.0) -> TwoMeansPosterior:
    """The exact posterior that `two_means` samples, by quadrature with the labels summed out."""
    sigma = math.sqrt(variance) if variance > 0 else math.nan
    x = _checked_two(data, weight, variance) / sigma
    # No peak is narrower than a mean's law with every label, and an empty component follows the prior.
    step, reach = 1.1 / math.sqrt(len(x) + 1), 5 * math.sqrt(PRIOR_SPREAD)
    low, high = min(x.min() - 5, -reach), max(x.max() + 5, reach)
    if ((high - low) / step) ** 2 * (len(x) + 50) > 2e9:
        raise SimulationError(
            "two_means_grid", "The data are too many, or too far from 0 in units of σ, for quadrature on a grid."
        )
    grid = np.arange(low, high, step)
    log_prior = -(grid**2) / (2 * PRIOR_SPREAD)
    # The likelihood costs a pass over the data at each node, so where the mass is negligible it is interpolated.
    coarse = np.linspace(low, high, math.ceil((high - low) / 0.3))
    rough = RectBivariateSpline(coarse, coarse, _log_likelihood(x, coarse, coarse, weight))
    log_f = rough(grid, grid) + log_prior + log_prior[:, None]
    matters = maximum_filter(log_f, size=5) > log_f.max() - 32
    for i in watched(np.flatnonzero(matters.any(axis=1))):
        j = matters[i]
        log_f[i, j] = _log_likelihood(x, grid[i : i + 1], grid[j], weight)[0] + log_prior[i] + log_prior[j]
    log_f -= log_f.max()
    return TwoMeansPosterior(sigma * grid, log_f - np.log(np.exp(log_f).sum()))


@dataclass(frozen=True, kw_only=True)
class MixturePrior:
    """Weights ~ Dirichlet(concentration, …), 1/σⱼ² ~ Gamma(shape, rate), and μⱼ | σⱼ² ~ N(mean, 10σⱼ²)."""

    concentration: float = 1.0
    mean: float = 0.0
    shape: float = 3.0
    rate: float = 2.0

    def __post_init__(self) -> None:
        checked_data([self.mean])
        check_positive({"γ": self.concentration, "a − 0.1": self.shape - 0.1, "b": self.rate})


def mixture(
    data: ArrayLike, start: ArrayLike, n: int, *, prior: MixturePrior | None = None, rng: np.random.Generator
) -> Chain:
    """Gibbs for a mixture of k normals. A point is the k means, then the k variances, then the k weights.

    A component with no observations is drawn from its prior. `steps` holds each sweep's "counts" of labels, and the
    "labels" (0 to k − 1) of the first 200 sweeps.

    >>> simlib.gibbs.mixture([0.1, -0.4, 0.3, 5.2], [(0, 5), (1, 1), (0.5, 0.5)], 100, rng=rng).names
    ('μ1', 'μ2', 'σ²1', 'σ²2', 'p1', 'p2')
    """
    prior, k = prior or MixturePrior(), max(np.size(start) // 3, 1)
    x = checked_data(data) - prior.mean
    first = checked_start(start, 3 * k, n, positive=slice(k, None))
    mu, sigma2, p = (first.reshape(3, k) - [[prior.mean], [0], [0]]).tolist()
    powers, components = x ** np.arange(3)[:, None], np.arange(k)[:, None]  # the rows of powers are 1, x and x²
    record: list[float] = []
    labels: list[np.ndarray] = []
    for normals in watched(rng.standard_normal((n, k)).tolist()):
        # ln(pⱼ·N(x; μⱼ, σⱼ²)) is a parabola in x. A label goes to the first of k exponential clocks with these rates.
        parabolas = [
            (math.log(w / v**0.5) - m * m / (2 * v), m / v, -0.5 / v) for m, v, w in zip(mu, sigma2, p, strict=True)
        ]
        z = (np.log(rng.standard_exponential((k, len(x)))) - np.dot(parabolas, powers)).argmin(axis=0)
        sums = powers.dot((z == components).T).tolist()
        for j, (count, total, squares) in enumerate(zip(*sums, strict=True)):
            kappa = count + 1 / PRIOR_SPREAD
            sigma2[j] = (prior.rate + (squares - total**2 / kappa) / 2) / rng.standard_gamma(prior.shape + count / 2)
            mu[j] = total / kappa + math.sqrt(sigma2[j] / kappa) * normals[j]
            p[j] = rng.standard_gamma(prior.concentration + count) + 1e-100  # never 0, for the logarithm
        record += mu + sigma2 + p + sums[0]
        if len(labels) < LABELLED_SWEEPS:
            labels.append(z)
    means, variances, gammas, counts = np.reshape(record, (n, 4, k)).swapaxes(0, 1)
    weights = gammas / gammas.sum(axis=1, keepdims=True)  # gammas divided by their sum are Dirichlet
    names = numbered("μ", k) + numbered("σ²", k) + numbered("p", k)
    draws = np.hstack([means + prior.mean, variances, weights])
    return as_chain(draws, first, names, counts=counts.astype(int), labels=np.array(labels, dtype=np.int16))


def _checked_two(data: ArrayLike, weight: float, variance: float) -> np.ndarray:
    check_positive({"p": weight, "1 − p": 1 - weight, "σ²": variance})
    return checked_data(data)


def _log_likelihood(x: np.ndarray, first: np.ndarray, second: np.ndarray, weight: float) -> np.ndarray:
    """The log likelihood, with σ = 1, at every pair of a first and a second mean."""
    a = math.log(weight) - (x - first[:, None]) ** 2 / 2
    b = math.log1p(-weight) - (x - second[:, None]) ** 2 / 2
    return np.array([np.logaddexp(row, b).sum(axis=1) for row in a])
