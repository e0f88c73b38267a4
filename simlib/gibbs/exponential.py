"""Besag's auto-exponential model: an awkward joint density whose conditionals are all exponential."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import mul

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from simlib import checks
from simlib.errors import SimulationError
from simlib.gibbs.recording import as_chain, checked_start, numbered
from simlib.mcmc import Chain
from simlib.progress import watched


@dataclass(frozen=True)
class AutoExponential:
    """f(y) ∝ exp(−Σyᵢ − Σθᵢⱼyᵢyⱼ) for y > 0. `theta` is (θ₁₂,) in two dimensions and (θ₁₂, θ₁₃, θ₂₃) in three.

    A finite `cut` keeps two pieces of the support: every yᵢ below it, or every yᵢ above it.

    >>> round(float(simlib.gibbs.AutoExponential((1, 1, 1)).mean()[0]), 6)
    0.538069
    """

    theta: tuple[float, ...]
    cut: float = math.inf

    def __post_init__(self) -> None:
        if len(self.theta) not in (1, 3) or not all(0 <= t < math.inf for t in self.theta) or not self.cut > 0:
            raise SimulationError(
                "auto_exponential_theta",
                "Give one θ or three, and a positive cut. No θ may be negative: f would have an infinite integral.",
            )

    @property
    def dimension(self) -> int:
        return 2 if len(self.theta) == 1 else 3

    @property
    def matrix(self) -> np.ndarray:
        """The θᵢⱼ as a symmetric matrix with zeros on its diagonal."""
        upper = np.zeros((self.dimension, self.dimension))
        upper[np.triu_indices(self.dimension, 1)] = self.theta
        return upper + upper.T

    @property
    def pieces(self) -> list[tuple[float, float]]:
        """The range that every coordinate has in each piece of the support."""
        return [(0.0, self.cut), (self.cut, math.inf)] if self.cut < math.inf else [(0.0, math.inf)]

    def log_density(self, points: ArrayLike) -> np.ndarray:
        """ln f, up to a constant, at each row."""
        y = np.asarray(points, dtype=float)
        inside = np.any([np.all((y >= low) & (y < high), axis=-1) for low, high in self.pieces], axis=0)
        return np.where(inside, -(y * (1 + y @ self.matrix / 2)).sum(axis=-1), -np.inf)

    @checks.public
    def log_conditional(self, i: int, points: ArrayLike) -> np.ndarray:
        """The log density of coordinate i given the others, at each row."""
        y = np.asarray(points, dtype=float)
        rate = 1 + np.abs(y) @ self.matrix[i]
        result = np.full(rate.shape, -np.inf)
        for low, high in self.pieces:
            log_f = np.log(rate / -np.expm1(-rate * (high - low))) - rate * (y[..., i] - low)
            result = np.where(np.all((y >= low) & (y < high), axis=-1), log_f, result)
        return result

    def shares(self) -> np.ndarray:
        """The probability of each piece, by quadrature."""
        log_mass = np.array([self._integrals(*piece)[0] for piece in self.pieces])
        return np.exp(log_mass - np.logaddexp.reduce(log_mass))

    @checks.public
    def mean(self, piece: int | None = None) -> np.ndarray:
        """E[Y] by quadrature, over the whole support or within one piece."""
        means = np.array([self._integrals(*piece)[1] for piece in self.pieces])
        return self.shares() @ means if piece is None else means[piece]

    def pdf(self, first: ArrayLike, second: ArrayLike | None = None) -> np.ndarray:
        """The marginal density of Y₁, or of (Y₁, Y₂)."""
        given = np.broadcast_arrays(*(np.asarray(y, dtype=float) for y in (first, second) if y is not None))
        log_total = np.logaddexp.reduce([self._integrals(*piece)[0] for piece in self.pieces])
        total = np.zeros(given[0].shape)
        for low, high in self.pieces:
            inside = np.all([(y >= low) & (y < high) for y in given], axis=0)
            known = [y[inside][:, None] for y in given]
            nodes, weights = _nodes(low, high) if len(given) < self.dimension - 1 else (np.empty(0), np.ones(1))
            if len(given) == self.dimension:
                log_f = self.log_density(np.stack(known, axis=-1))
            else:
                log_f = self._without_last([*known, nodes][: self.dimension - 1], low, high)[0]
            total[inside] = np.exp(log_f - log_total) @ weights
        return total

    def _without_last(self, y: list[np.ndarray], low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
        """ln f with its last coordinate integrated over (low, high), and that coordinate's conditional mean."""
        rate = np.asarray(1 + sum(map(mul, self.matrix[-1], y)))
        log_f = -sum(y) - (self.theta[0] * y[0] * y[1] if len(y) == 2 else 0)
        beyond = 1 / exprel(rate * (high - low))
        return log_f - rate * low + np.log(-np.expm1(-rate * (high - low)) / rate), low + (1 - beyond) / rate

    def _integrals(self, low: float, high: float) -> tuple[float, np.ndarray]:
        """ln ∫f over one piece, and the mean within it."""
        nodes, weights = _nodes(low, high)
        y = list(np.meshgrid(*[nodes] * (self.dimension - 1)))
        log_f, last = self._without_last(y, low, high)
        mass = np.exp(log_f - log_f.max()) * (np.outer(weights, weights) if len(y) == 2 else weights)
        return float(log_f.max() + np.log(mass.sum())), np.array([(mass * v).sum() for v in [*y, last]]) / mass.sum()


def exponential_sweeps(
    theta: np.ndarray, start: ArrayLike, n: int, rng: np.random.Generator, low: float = 0, high: float = math.inf
) -> Iterator[np.ndarray]:
    """Gibbs for f(y) ∝ exp(−Σyᵢ − Σθᵢⱼyᵢyⱼ), with each yᵢ between low and high. θ is symmetric, with θᵢᵢ = 0."""
    y = np.array(start, dtype=float)
    for _ in range(n):
        for i in range(len(y)):
            rate = 1 + theta[i].dot(y)
            draw = rng.standard_exponential() / rate  # yᵢ | the rest ~ Exp(1 + Σⱼθᵢⱼyⱼ)
            y[i] = low + draw % (high - low)  # having no memory, an exponential wraps into a truncated one
        yield y.copy()


@checks.public
def auto_exponential(model: AutoExponential, start: ArrayLike, n: int, *, rng: np.random.Generator) -> Chain:
    """Gibbs for the auto-exponential model: yᵢ given the rest is exponential with rate 1 + Σⱼθᵢⱼyⱼ.

    >>> chain = simlib.gibbs.auto_exponential(simlib.gibbs.AutoExponential((1,)), (1, 1), 20_000, rng=rng)
    >>> round(float(chain.draws[:, 0].mean()), 1)
    0.7
    """
    d = model.dimension
    y = checked_start(start, d, n).tolist()
    if model.log_density(y) == -math.inf:
        raise SimulationError(
            "auto_exponential_start", "The start must be positive, with every coordinate on the same side of the cut."
        )
    low, high = model.pieces[y[0] >= model.cut]  # one coordinate alone can never leave this piece
    draws = np.fromiter(watched(exponential_sweeps(model.matrix, y, n, rng, low, high), n), np.dtype((float, d)))
    return as_chain(draws, start, numbered("y", d))


def _nodes(low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre panels that shrink geometrically toward `low`, where a large θ gathers the mass."""
    edges = low + min(high - low, 45.0) * np.concatenate([[0], np.geomspace(1e-6, 1, 14)])
    x, w = np.polynomial.legendre.leggauss(10)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + x)).ravel(), (half * w).ravel()
