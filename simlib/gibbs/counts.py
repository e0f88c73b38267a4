"""Hierarchical Poisson models with gamma conditionals: pump failures, and cases of disease in herds.

A Gamma(shape, rate) draw is a Gamma(shape, 1) draw divided by the rate. The shapes never change, so those draws are
made beforehand.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from simlib.errors import SimulationError
from simlib.gibbs._common import as_chain, check_positive, checked_data, checked_start, numbered, positive_quadrature
from simlib.mcmc import Chain
from simlib.progress import watched


@dataclass(frozen=True)
class CountsPosterior:
    """The exact posterior of a gamma-Poisson hierarchy, in which λᵢ | β ~ Gamma(shapes[i], times[i] + β).

    Row i of `nodes` and `weights` is a quadrature rule for the β that λᵢ depends on. One row stands for a shared β,
    whose density at the nodes is `beta_density`.
    """

    shapes: np.ndarray
    times: np.ndarray
    nodes: np.ndarray
    weights: np.ndarray

    @property
    def mean(self) -> np.ndarray:
        """The posterior means, in the order of the sampler's coordinates: every λ, and then every β."""
        rates = self.shapes * (self.weights / (self.times[:, None] + self.nodes)).sum(axis=1)
        return np.concatenate([rates, (self.weights * self.nodes).sum(axis=1)])

    @property
    def beta_density(self) -> np.ndarray:
        return self.weights / (self.nodes * np.log(self.nodes[:, 1:2] / self.nodes[:, :1]))

    def rate_pdf(self, x: ArrayLike, i: int) -> np.ndarray:
        """The marginal density of λᵢ where x > 0."""
        row, shape, x = min(i, len(self.nodes) - 1), self.shapes[i], np.asarray(x, dtype=float)[..., None]
        kept = self.weights[row] > 1e-14
        rate = self.times[i] + self.nodes[row, kept]
        return np.exp(shape * np.log(rate * x) - np.log(x) - rate * x - gammaln(shape)) @ self.weights[row, kept]


def pumps(
    failures: ArrayLike,
    times: ArrayLike,
    start: ArrayLike,
    n: int,
    *,
    alpha: float = 1.0,
    prior_shape: float = 1.0,
    prior_rate: float = 40.0,
    redraw_data: bool = False,
    rng: np.random.Generator,
) -> Chain:
    """Gibbs for yᵢ ~ Poisson(λᵢtᵢ), λᵢ ~ Gamma(α, β), β ~ Gamma(prior_shape, prior_rate).

    A point is (λ₁, …, λₘ, β).
    `redraw_data=True` makes the mistake of treating y as one more unknown, so that the chain samples the prior.
    `steps["shape"]` holds the shapes of the λ's conditionals in each sweep.

    >>> chain = simlib.gibbs.pumps([5, 1], [94.3, 15.7], (1, 1, 1), 1000, rng=rng)
    >>> chain.names
    ('λ1', 'λ2', 'β')
    """
    y, t = _checked_pumps(failures, times, alpha, prior_shape, prior_rate)
    m = len(y)
    beta = checked_start(start, m + 1, n, positive=slice(None))[-1]
    shapes = np.tile(y + alpha, (n, 1))
    gammas, beta_gammas = rng.standard_gamma(shapes), rng.standard_gamma(m * alpha + prior_shape, n).tolist()
    rates, betas = np.empty((n, m)), np.empty(n)
    for s in watched(range(n)):
        rates[s] = lam = gammas[s] / (t + beta)  # λᵢ | β ~ Gamma(yᵢ + α, tᵢ + β)
        betas[s] = beta = beta_gammas[s] / (prior_rate + sum(lam.tolist()))  # β | λ ~ Gamma(mα + γ, c + Σλ)
        if redraw_data and s + 1 < n:
            shapes[s + 1] = rng.poisson(lam * t) + alpha
            gammas[s + 1] = rng.standard_gamma(shapes[s + 1])
    return as_chain(np.column_stack([rates, betas]), start, [*numbered("λ", m), "β"], shape=shapes)


def pumps_posterior(
    failures: ArrayLike, times: ArrayLike, *, alpha: float = 1.0, prior_shape: float = 1.0, prior_rate: float = 40.0
) -> CountsPosterior:
    """The exact posterior that `pumps` samples: the λ's are integrated in closed form, and β by quadrature."""
    y, t = _checked_pumps(failures, times, alpha, prior_shape, prior_rate)

    def log_f(beta: np.ndarray) -> np.ndarray:
        power = len(y) * alpha + prior_shape - 1
        return power * np.log(beta) - prior_rate * beta - np.log1p(beta[:, None] / t) @ (y + alpha)

    nodes, weights, _ = positive_quadrature(log_f)
    return CountsPosterior(y + alpha, t, nodes[None], weights[None])


def herds(
    counts: ArrayLike,
    start: ArrayLike,
    n: int,
    *,
    alpha: float = 0.1,
    a: float = 1.0,
    c: float = 1.0,
    rng: np.random.Generator,
) -> Chain:
    """Gibbs for xᵢ ~ Poisson(λᵢ), λᵢ ~ Gamma(α, βᵢ), βᵢ ~ Gamma(a, c). A point is (λ₁, …, λₘ, β₁, …, βₘ).

    >>> simlib.gibbs.herds([0, 3, 12], np.ones(6), 1000, rng=rng).draws.shape
    (1000, 6)
    """
    x = _checked_herds(counts, alpha, a, c)
    m = len(x)
    beta = checked_start(start, 2 * m, n, positive=slice(m, None))[m:]
    rates, betas = rng.standard_gamma(x + alpha, (n, m)), rng.standard_gamma(alpha + a, (n, m))
    for lam, new_beta in watched(zip(rates, betas, strict=True), n):
        lam /= 1 + beta  # λᵢ | βᵢ ~ Gamma(xᵢ + α, 1 + βᵢ)
        new_beta /= lam + c  # βᵢ | λᵢ ~ Gamma(α + a, λᵢ + c)
        beta = new_beta
    return as_chain(np.hstack([rates, betas]), start, numbered("λ", m) + numbered("β", m))


def herds_posterior(counts: ArrayLike, *, alpha: float = 0.1, a: float = 1.0, c: float = 1.0) -> CountsPosterior:
    """The exact posterior that `herds` samples: each λᵢ is integrated in closed form, and its βᵢ by quadrature."""
    x = _checked_herds(counts, alpha, a, c)

    def rule(count: float) -> tuple[np.ndarray, np.ndarray]:
        return positive_quadrature(lambda b: (alpha + a - 1) * np.log(b) - c * b - (count + alpha) * np.log1p(b))[:2]

    distinct, which = np.unique(x, return_inverse=True)
    rules = np.array([rule(count) for count in distinct])[which]
    return CountsPosterior(x + alpha, np.ones(len(x)), rules[:, 0], rules[:, 1])


def _checked_counts(counts: ArrayLike) -> np.ndarray:
    x = checked_data(counts)
    wrong = np.flatnonzero((x < 0) | (x != np.round(x)) | (x > 1e9))
    if wrong.size:
        raise SimulationError(
            "gibbs_counts",
            "Counts are whole numbers from 0 to 1e9, but number {position} is {value}.",
            position=int(wrong[0]) + 1,
            value=float(x[wrong[0]]),
        )
    return x


def _checked_pumps(
    failures: ArrayLike, times: ArrayLike, alpha: float, prior_shape: float, prior_rate: float
) -> tuple[np.ndarray, np.ndarray]:
    y, t = _checked_counts(failures), checked_data(times)
    if y.size != t.size:
        raise SimulationError("pumps_lengths", "Give one operating time for each count of failures.")
    check_positive({"t": t, "α": alpha, "γ": prior_shape, "c": prior_rate})
    return y, t


def _checked_herds(counts: ArrayLike, alpha: float, a: float, c: float) -> np.ndarray:
    check_positive({"α": alpha, "a": a, "c": c})
    return _checked_counts(counts)
