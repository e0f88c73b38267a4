"""Hierarchical Poisson models with gamma conditionals: pump failures, and cases of disease in herds.

A Gamma(shape, rate) draw is a Gamma(shape, 1) draw divided by the rate. The shapes never change, so those draws are
made beforehand.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import gammaln

from simlib import checks
from simlib.gibbs.recording import as_chain, checked_start, numbered, recorded
from simlib.mcmc import Chain
from simlib.mcmc.normal_posterior import positive_quadrature

_LARGEST_COUNT = 1e9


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

    @checks.public
    def rate_pdf(self, x: ArrayLike, i: int) -> np.ndarray:
        """The marginal density of λᵢ where x > 0."""
        row = min(i, len(self.nodes) - 1)
        shape = self.shapes[i]
        x = np.asarray(x, dtype=float)[..., None]
        kept = self.weights[row] > 1e-14
        rate = self.times[i] + self.nodes[row, kept]
        return np.exp(shape * np.log(rate * x) - np.log(x) - rate * x - gammaln(shape)) @ self.weights[row, kept]

    def __repr__(self) -> str:
        return (
            f"CountsPosterior({len(self.shapes)} rates; mean={np.array2string(self.mean, precision=4, threshold=12)})"
        )


def pump_sweeps(
    y: np.ndarray, t: np.ndarray, beta: float, alpha: float, gamma: float, c: float, n: int, rng: np.random.Generator
) -> Iterator[tuple]:
    """Gibbs for yᵢ ~ Poisson(λᵢtᵢ), λᵢ ~ Gamma(α, β), β ~ Gamma(γ, c)."""
    m = len(y)
    # A Gamma(shape, 1) draw divided by a rate is Gamma(shape, rate), and the shapes never change.
    rate_gammas = rng.standard_gamma(y + alpha, (n, m))
    beta_gammas = rng.standard_gamma(m * alpha + gamma, n)
    for s in range(n):
        rates = rate_gammas[s] / (t + beta)  # λᵢ | β ~ Gamma(yᵢ + α, tᵢ + β)
        beta = beta_gammas[s] / (c + rates.sum())  # β | λ ~ Gamma(mα + γ, c + Σλ)
        yield rates, beta


def redrawing_sweeps(
    y: np.ndarray, t: np.ndarray, beta: float, alpha: float, gamma: float, c: float, n: int, rng: np.random.Generator
) -> Iterator[tuple]:
    """Gibbs for the pumps, but with the data y treated as one more unknown. It samples the prior."""
    m = len(y)
    rate_gammas = rng.standard_gamma(y + alpha, (n, m))  # divided by a rate, each is Gamma(yᵢ + α, rate)
    beta_gammas = rng.standard_gamma(m * alpha + gamma, n)
    for s in range(n):
        rates = rate_gammas[s] / (t + beta)  # λᵢ | β ~ Gamma(yᵢ + α, tᵢ + β)
        beta = beta_gammas[s] / (c + rates.sum())  # β | λ ~ Gamma(mα + γ, c + Σλ)
        yield rates, beta, y
        if s + 1 < n:
            y = rng.poisson(rates * t)  # MISTAKE: the data are known, and must never be drawn
            rate_gammas[s + 1] = rng.standard_gamma(y + alpha)


@checks.public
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
    if redraw_data:
        rates, betas, counts = recorded(redrawing_sweeps(y, t, beta, alpha, prior_shape, prior_rate, n, rng), n)
    else:
        rates, betas = recorded(pump_sweeps(y, t, beta, alpha, prior_shape, prior_rate, n, rng), n)
        counts = np.tile(y, (n, 1))
    return as_chain(np.column_stack([rates, betas]), start, [*numbered("λ", m), "β"], shape=counts + alpha)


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


def likeliest_beta(y: np.ndarray, t: np.ndarray, alpha: float) -> float:
    """The pumps' β of greatest likelihood, with the rates integrated out. It exists if some pump failed."""

    def slope(log_beta: float) -> float:
        return len(t) * alpha - np.sum((y + alpha) / (1 + t / math.exp(log_beta)))

    return math.exp(brentq(slope, math.log(t.min()) - 40, math.log(t.max()) + 40))


def herd_sweeps(
    x: np.ndarray, betas: np.ndarray, alpha: float, a: float, c: float, n: int, rng: np.random.Generator
) -> Iterator[tuple]:
    """Gibbs for xᵢ ~ Poisson(λᵢ), λᵢ ~ Gamma(α, βᵢ), βᵢ ~ Gamma(a, c). Each line updates every herd."""
    # A Gamma(shape, 1) draw divided by a rate is Gamma(shape, rate), and the shapes never change.
    rate_gammas = rng.standard_gamma(x + alpha, (n, len(x)))
    beta_gammas = rng.standard_gamma(alpha + a, (n, len(x)))
    for s in range(n):
        rates = rate_gammas[s] / (1 + betas)  # λᵢ | βᵢ ~ Gamma(xᵢ + α, 1 + βᵢ)
        betas = beta_gammas[s] / (rates + c)  # βᵢ | λᵢ ~ Gamma(α + a, λᵢ + c)
        yield rates, betas


@checks.public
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
    rates, betas = recorded(herd_sweeps(x, beta, alpha, a, c, n, rng), n)
    return as_chain(np.hstack([rates, betas]), start, numbered("λ", m) + numbered("β", m))


def herds_posterior(counts: ArrayLike, *, alpha: float = 0.1, a: float = 1.0, c: float = 1.0) -> CountsPosterior:
    """The exact posterior that `herds` samples: each λᵢ is integrated in closed form, and its βᵢ by quadrature."""
    x = _checked_herds(counts, alpha, a, c)

    def rule(count: float) -> tuple[np.ndarray, np.ndarray]:
        return positive_quadrature(lambda b: (alpha + a - 1) * np.log(b) - c * b - (count + alpha) * np.log1p(b))[:2]

    distinct, which = np.unique(x, return_inverse=True)
    rules = np.array([rule(count) for count in distinct])[which]
    return CountsPosterior(x + alpha, np.ones(len(x)), rules[:, 0], rules[:, 1])


def _checked_pumps(
    failures: ArrayLike, times: ArrayLike, alpha: float, prior_shape: float, prior_rate: float
) -> tuple[np.ndarray, np.ndarray]:
    y = checks.counts(failures, _LARGEST_COUNT)
    t = checks.sample(times)
    checks.same_length(y, t)
    checks.positive(t=t, alpha=alpha, prior_shape=prior_shape, prior_rate=prior_rate)
    return y, t


def _checked_herds(counts: ArrayLike, alpha: float, a: float, c: float) -> np.ndarray:
    checks.positive(alpha=alpha, a=a, c=c)
    return checks.counts(counts, _LARGEST_COUNT)
