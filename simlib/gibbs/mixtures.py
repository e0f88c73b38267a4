"""Normal mixtures. Giving each observation a latent label makes every conditional a standard law."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline
from scipy.ndimage import maximum_filter

from simlib import checks
from simlib.errors import SimulationError
from simlib.gibbs.recording import as_chain, checked_start, numbered, recorded
from simlib.mcmc import Chain
from simlib.progress import watched

PRIOR_SPREAD = 10.0  # the prior variance of a mean, in units of its component's variance


def two_means_sweeps(
    x: np.ndarray, mu1: float, mu2: float, p: float, sigma2: float, n: int, rng: np.random.Generator
) -> Iterator[tuple]:
    """Gibbs for the means of p·N(μ₁, σ²) + (1 − p)·N(μ₂, σ²), by giving each point a label."""
    for z1, z2 in rng.standard_normal((n, 2)):
        # The labels, given the means. A logistic draw is below the log odds with just the right chance.
        log_odds = math.log((1 - p) / p) + ((x - mu1) ** 2 - (x - mu2) ** 2) / (2 * sigma2)
        in_second = rng.logistic(size=len(x)) < log_odds
        first, second = x[~in_second], x[in_second]
        # The means, given the labels: μⱼ ~ N(sumⱼ/kⱼ, σ²/kⱼ).
        k1 = len(first) + 1 / PRIOR_SPREAD
        k2 = len(second) + 1 / PRIOR_SPREAD
        mu1 = first.sum() / k1 + math.sqrt(sigma2 / k1) * z1
        mu2 = second.sum() / k2 + math.sqrt(sigma2 / k2) * z2
        yield (mu1, mu2), (len(first), len(second)), in_second


@checks.public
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
    means, counts, labels = recorded(two_means_sweeps(x, mu1, mu2, weight, variance, n, rng), n, bulky=1)
    return as_chain(means, start, ("μ1", "μ2"), counts=counts, labels=labels.astype(np.int8))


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

    def __repr__(self) -> str:
        return f"TwoMeansPosterior(mean={self.mean}, on a grid of {self.grid.size} × {self.grid.size})"


def two_means_posterior(data: ArrayLike, *, weight: float, variance: float = 1.0) -> TwoMeansPosterior:
    """The exact posterior that `two_means` samples, by quadrature with the labels summed out."""
    sigma = math.sqrt(variance) if variance > 0 else math.nan
    x = _checked_two(data, weight, variance) / sigma
    # No peak is narrower than a mean's law with every label, and an empty component follows the prior.
    step = 1.1 / math.sqrt(len(x) + 1)
    reach = 5 * math.sqrt(PRIOR_SPREAD)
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
        checks.sample(self.mean)
        checks.positive(**{"γ": self.concentration, "a − 0.1": self.shape - 0.1, "b": self.rate})


def mixture_sweeps(x: np.ndarray, start: ArrayLike, prior: dict, n: int, rng: np.random.Generator) -> Iterator[tuple]:
    """Gibbs for a mixture of k normals. The start has a row of means, one of variances and one of weights."""
    mu, sigma2, p = np.array(start, dtype=float)
    k = len(mu)
    for z in rng.standard_normal((n, k)):
        # Each point's label is j with a chance ∝ pⱼ·N(x; μⱼ, σⱼ²): the first of k exponential clocks with those rates.
        log_rates = np.log(p / np.sqrt(sigma2)) - (x[:, None] - mu) ** 2 / (2 * sigma2)
        log_times = np.log(rng.standard_exponential((k, len(x)))) - log_rates.T
        labels = log_times.argmin(axis=0)
        counts = np.bincount(labels, minlength=k)
        for j in range(k):  # given the labels, each component has a normal sample of its own
            gaps = x[labels == j] - prior["mean"]
            kappa = counts[j] + 1 / PRIOR_SPREAD
            shift = gaps.sum() / kappa
            rate = prior["rate"] + (gaps @ gaps - kappa * shift**2) / 2
            sigma2[j] = rate / rng.standard_gamma(prior["shape"] + counts[j] / 2)  # 1/σⱼ² is gamma
            mu[j] = prior["mean"] + shift + math.sqrt(sigma2[j] / kappa) * z[j]  # μⱼ | σⱼ² is normal
            p[j] = rng.standard_gamma(prior["concentration"] + counts[j]) + 1e-100  # never 0, for the logarithm
        p /= p.sum()  # gammas divided by their sum are Dirichlet
        yield np.array([mu, sigma2, p]), counts, labels


@checks.public
def mixture(
    data: ArrayLike, start: ArrayLike, n: int, *, prior: MixturePrior | None = None, rng: np.random.Generator
) -> Chain:
    """Gibbs for a mixture of k normals. A point is the k means, then the k variances, then the k weights.

    A component with no observations is drawn from its prior. `steps` holds each sweep's "counts" of labels, and the
    "labels" (0 to k − 1) of the first 200 sweeps.

    >>> simlib.gibbs.mixture([0.1, -0.4, 0.3, 5.2], [(0, 5), (1, 1), (0.5, 0.5)], 100, rng=rng).names
    ('μ1', 'μ2', 'σ²1', 'σ²2', 'p1', 'p2')
    """
    x = checks.sample(data)
    k = max(np.size(start) // 3, 1)
    first = checked_start(start, 3 * k, n, positive=slice(k, None))
    sweeps = mixture_sweeps(x, first.reshape(3, k), asdict(prior or MixturePrior()), n, rng)
    draws, counts, labels = recorded(sweeps, n, bulky=1)
    names = numbered("μ", k) + numbered("σ²", k) + numbered("p", k)
    return as_chain(draws, first, names, counts=counts, labels=labels.astype(np.int16))


def _checked_two(data: ArrayLike, weight: float, variance: float) -> np.ndarray:
    checks.positive(**{"p": weight, "1 − p": 1 - weight, "σ²": variance})
    return checks.sample(data)


def _log_likelihood(x: np.ndarray, first: np.ndarray, second: np.ndarray, weight: float) -> np.ndarray:
    """The log likelihood, with σ = 1, at every pair of a first and a second mean."""
    a = math.log(weight) - (x - first[:, None]) ** 2 / 2
    b = math.log1p(-weight) - (x - second[:, None]) ** 2 / 2
    return np.array([np.logaddexp(row, b).sum(axis=1) for row in a])
