"""The one-way random-effects model yᵢⱼ = β + uᵢ + εᵢⱼ, with uᵢ ~ N(0, τ²) and εᵢⱼ ~ N(0, σ²)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.bayes._common import quadrature
from simlib.errors import SimulationError
from simlib.gibbs.recording import as_chain, checked_start, numbered, recorded
from simlib.mcmc import Chain


@dataclass(frozen=True)
class Groups:
    """All that the model needs of the data: each group's size and mean, and the sum of squares within groups."""

    labels: np.ndarray
    sizes: np.ndarray
    means: np.ndarray
    squares: float

    @classmethod
    def of(cls, values: ArrayLike, labels: ArrayLike) -> "Groups":
        """`labels[i]` names the group of `values[i]`. Groups come in the order of their labels."""
        y = checks.sample(values)
        labels = np.ravel(labels)
        checks.same_length(y, labels)
        names, first, index, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
        if names.size < 3:
            raise SimulationError("effects_few_groups", "There are {count} groups; 3 are needed.", count=names.size)
        d = y - y[first][index]
        offsets = np.bincount(index, d) / sizes
        squares = float(np.sum((d - offsets[index]) ** 2))
        if squares < 1e-60:
            raise SimulationError("effects_no_spread", "No group has two different values, so σ can't be learnt.")
        return cls(names, sizes, y[first] + offsets, squares)

    def __repr__(self) -> str:
        return f"Groups({np.sum(self.sizes)} values in {len(self.sizes)} groups)"


@dataclass(frozen=True, kw_only=True)
class EffectsPrior:
    """β ~ N(mean, variance). For τ² (`between`) and σ² (`within`), (a, b) means a density ∝ v^(−a−1)·exp(−b/v).

    The default is flat in β, τ and ln σ. `between=(0, 0)` makes it 1/(σ²τ²), whose posterior is improper.
    """

    mean: float = 0.0
    variance: float = math.inf
    between: tuple[float, float] = (-0.5, 0.0)
    within: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        finite = math.isfinite(sum((self.mean, *self.between, *self.within)))
        if not (finite and self.variance > 0 and self.between[0] >= -0.5 and min(self.between[1], *self.within) >= 0):
            raise SimulationError("effects_prior", "The variance must be positive, a and b at least 0; τ's a, −0.5.")


_FLAT = EffectsPrior()


def effects_sweeps(
    sizes: np.ndarray,
    means: np.ndarray,
    squares: float,
    start: np.ndarray,
    prior: dict,
    draw_beta: Callable,
    n: int,
    rng: np.random.Generator,
) -> Iterator[tuple]:
    """Gibbs for yᵢⱼ = β + uᵢ + εᵢⱼ, from each group's size and mean, and the sum of squares within groups."""
    beta, sigma2, tau2 = start
    a_sigma, b_sigma = prior["within"]
    a_tau, b_tau = prior["between"]
    k = len(sizes)
    # An inverse gamma draw is its rate over a Gamma(shape, 1) draw, and the shapes never change.
    gammas = rng.standard_gamma([a_sigma + sizes.sum() / 2, a_tau + k / 2], (n, 2))
    normals = rng.standard_normal((n, k + 1))
    for g, z in zip(gammas, normals):
        noise = sigma2 / sizes  # the variance of each group's mean
        trust = tau2 / (tau2 + noise)
        drawn = trust * (means - beta) + np.sqrt(trust * noise) * z[:k]  # uᵢ | β, σ², τ² is normal
        beta, u = draw_beta(beta, drawn, sizes, means, sigma2, tau2, prior, z[k])
        residuals = means - beta - u
        sigma2 = (b_sigma + (squares + sizes.dot(residuals**2)) / 2) / g[0]  # σ² | β, u is inverse gamma
        tau2 = max((b_tau + u.dot(u) / 2) / g[1], 1e-280)  # and so is τ² | u, kept from rounding to 0
        yield beta, sigma2, tau2, u, drawn


def centred_beta(
    beta: float, u: np.ndarray, sizes: np.ndarray, means: np.ndarray, sigma2: float, tau2: float, prior: dict, z: float
) -> tuple:
    """β given the groups' levels β + uᵢ, which are N(β, τ²) and stay where they are."""
    precision = len(u) / tau2 + 1 / prior["variance"]
    pull = u.sum() / tau2 + (prior["mean"] - beta) / prior["variance"]
    move = pull / precision + z / math.sqrt(precision)
    return beta + move, u - move


def plain_beta(
    beta: float, u: np.ndarray, sizes: np.ndarray, means: np.ndarray, sigma2: float, tau2: float, prior: dict, z: float
) -> tuple:
    """β given the uᵢ, which stay where they are. When τ is large beside σ, they leave β little room to move."""
    precision = sizes.sum() / sigma2 + 1 / prior["variance"]
    pull = sizes.dot(means - beta - u) / sigma2 + (prior["mean"] - beta) / prior["variance"]
    move = pull / precision + z / math.sqrt(precision)
    return beta + move, u


@checks.public
def random_effects(
    groups: Groups,
    start: ArrayLike,
    n: int,
    *,
    prior: EffectsPrior = _FLAT,
    centred: bool = True,
    rng: np.random.Generator,
) -> Chain:
    """Gibbs for yᵢⱼ = β + uᵢ + εᵢⱼ. The start is (β, σ², τ²), and a draw is (β, σ², τ², u₁, …, uₖ).

    `centred` draws β holding the groups' levels β + uᵢ still, rather than the uᵢ, which is quicker unless τ is small.
    Nothing here notices an improper posterior. `steps["u"]` holds the uᵢ as they were before β was drawn.

    >>> groups = simlib.bayes.Groups.of([1, 2, 5, 7, 3, 3, 9, 8], list("aabbccdd"))
    >>> simlib.bayes.random_effects(groups, (0, 1, 1), 500, rng=rng).draws.shape
    (500, 7)
    """
    first = checked_start(start, 3, n)
    checks.positive(**{"σ²": first[1], "τ²": first[2]})
    k = len(groups.sizes)
    sizes = groups.sizes.astype(float)
    draw_beta = centred_beta if centred else plain_beta
    sweeps = effects_sweeps(sizes, groups.means, groups.squares, first, asdict(prior), draw_beta, n, rng)
    *columns, drawn = recorded(sweeps, n)
    return as_chain(np.column_stack(columns), np.r_[first, np.zeros(k)], ["β", "σ²", "τ²", *numbered("u", k)], u=drawn)


@dataclass(frozen=True)
class EffectsPosterior:
    """A quadrature rule: `weights` at the nodes (`tau`, `sigma`), given which β is N(`centre`, `spread`²).

    Moments of τ and β exist only for orders below `tail`. `levels` are the posterior means of the β + uᵢ.
    """

    tau: np.ndarray
    sigma: np.ndarray
    weights: np.ndarray
    centre: np.ndarray
    spread: np.ndarray
    levels: np.ndarray
    tail: float

    @property
    def mean(self) -> tuple[float, float, float]:
        """The posterior means of β, σ and τ: nan where there is none, and inf where it is infinite."""
        beta, sigma, tau = (float(np.sum(self.weights * x)) for x in (self.centre, self.sigma, self.tau))
        return (beta, sigma, tau) if self.tail > 1 else (math.nan, sigma, math.inf)

    def __repr__(self) -> str:
        return "EffectsPosterior(means: β {:.6g}, σ {:.6g}, τ {:.6g})".format(*self.mean)

    def beta_pdf(self, x: ArrayLike) -> np.ndarray:
        kept = self.weights > 1e-6
        exponents = np.asarray(x, dtype=float)[..., None] - self.centre[kept]
        exponents *= exponents
        exponents *= -0.5 / self.spread[kept] ** 2
        return np.exp(exponents, out=exponents) @ (self.weights / self.spread)[kept] / math.sqrt(2 * math.pi)

    def tau_pdf(self, x: ArrayLike) -> np.ndarray:
        tau = self.tau[:, 0]
        density = self.weights.sum(axis=1) / (tau * math.log(tau[1] / tau[0]))
        return np.interp(np.asarray(x, dtype=float), tau[1:-1], density[1:-1], right=0)


def median_tau(law: EffectsPosterior) -> float:
    mass = law.weights.sum(axis=1)
    return float(np.interp(0.5, np.cumsum(mass) - mass / 2, law.tau[:, 0]))


def random_effects_posterior(groups: Groups, *, prior: EffectsPrior = _FLAT) -> EffectsPosterior:
    """The exact posterior that `random_effects` samples: β and the uᵢ in closed form, σ² and τ² by quadrature."""
    a, b = prior.between
    c, d = prior.within
    k = len(groups.sizes)
    total = groups.sizes.sum()
    if b == 0 and a >= 0:
        raise SimulationError("posterior_improper", "This prior puts infinite mass near τ = 0, whatever the data.")
    origin = groups.means.mean()
    means = groups.means - origin

    def given(log_tau2: np.ndarray, log_sigma2: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each group's mean is N(β, τ² + σ²/nᵢ): those precisions, and β's own mean and precision."""
        w = 1 / (np.exp(log_tau2)[..., None] + np.exp(log_sigma2)[..., None] / groups.sizes)
        precision = w.sum(axis=-1) + 1 / prior.variance
        return w, (w @ means + (prior.mean - origin) / prior.variance) / precision, precision

    def log_f(t: np.ndarray, s: np.ndarray) -> np.ndarray:
        w, centre, precision = given(t, s)
        fit = np.sum(np.log(w) - w * (means - centre[..., None]) ** 2, axis=-1) - np.log(precision)
        fit -= (centre + origin - prior.mean) ** 2 / prior.variance + (total - k) * s + groups.squares * np.exp(-s)
        return fit / 2 - a * t - b * np.exp(-t) - c * s - d * np.exp(-s)

    within = math.log((groups.squares + 2 * d) / (total - k + 2 * c))
    between = math.log(means.var() + math.exp(within) + b)
    t, s, weights = quadrature(log_f, (within - 80, between + 65), (within - 8, between + 40), 401)
    w, centre, precision = given(t, s)
    trust = np.exp(t)[..., None] * w
    levels = origin + np.tensordot(weights, trust * means + (1 - trust) * centre[..., None], 2)
    tail = k + 2 * a - math.isinf(prior.variance)
    return EffectsPosterior(np.exp(t / 2), np.exp(s / 2), weights, origin + centre, precision**-0.5, levels, tail)
