"""The hierarchy yᵢ ~ Binomial(nᵢ, θᵢ), θᵢ ~ Beta(α, β), with p(α, β) ∝ (α + β)^(−5/2).

The log coordinates are u = ln(α/β) and v = ln(α + β). The prior is cut at |u| = 20 and |v| = 20, beyond which rounding
error would swamp the likelihood.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, expit, gammaln

from simlib.bayes._common import check_positive, checked_start, checked_trials, quadrature
from simlib.errors import SimulationError
from simlib.mcmc import Chain
from simlib.progress import watched

_EDGE = 20.0
_TINY = 1e-290
_FEW_TRIALS = 100
LogDensity = Callable[[Any, Any], Any]


def _marginal(y: np.ndarray, n: np.ndarray) -> LogDensity:
    """ln p(y | α, β) up to a constant: Σ ln B(α + yᵢ, β + nᵢ − yᵢ) − ln B(α, β), with equal terms collected.

    For few trials, ln Γ(α + y) − ln Γ(α) is quicker as ln α + ln(α + 1) + … + ln(α + y − 1).
    """
    terms, few = [], n.max() <= _FEW_TRIALS
    for counts, alphas, betas, sign in ((y, 1, 0, 1), (n - y, 0, 1, 1), (n, 1, 1, -1)):
        if few:
            values = np.arange(counts.max() + 1)
            repeats = (counts > values[:, None]).sum(axis=1)
        else:
            values, repeats = np.unique(counts, return_counts=True)
            values, repeats = np.append(0, values), np.append(-y.size, repeats)
        terms += [(alphas, betas, value, sign * m) for value, m in zip(values, repeats, strict=True)]
    table = np.array(terms, dtype=float).T
    arguments, times = table[:3].copy(), table[3].copy()
    f: Callable[[np.ndarray], np.ndarray] = np.log if few else gammaln

    def log_likelihood(alpha: Any, beta: Any) -> Any:
        if isinstance(alpha, float):
            return float(f(np.array((alpha, beta, 1.0)).dot(arguments)).dot(times))
        return f(np.stack([alpha, beta, np.ones_like(alpha)], -1).dot(arguments)).dot(times)

    return log_likelihood


def _given_rates(shares: np.ndarray, ones: np.ndarray) -> LogDensity:
    """ln p(θ | α, β) up to a constant. `shares` has a row of θᵢ and a row of 1 − θᵢ, each as long as `ones`."""
    k, (logs, other_logs) = len(ones), np.log(shares).dot(ones).tolist()
    return lambda a, b: a * logs + b * other_logs + k * (math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b))


def _to_rates(gammas: np.ndarray, alpha: float, beta: float, rng: np.random.Generator) -> np.ndarray:
    """Turn rows of Gamma(yᵢ) and Gamma(nᵢ − yᵢ) draws, in place, into θᵢ ~ Beta(α + yᵢ, β + nᵢ − yᵢ) and 1 − θᵢ.

    Gamma shapes add, and G/(G + H) is beta. NumPy draws much faster with one shape than with a shape for each group.
    """
    g, h = gammas[0], gammas[1]
    g += rng.standard_gamma(alpha, g.size)
    h += rng.standard_gamma(beta, h.size)
    total = g + h
    g /= total
    h /= total
    return gammas


def _moved(alpha: float, beta: float, jump: list[float], raw: bool) -> tuple[float, float]:
    if raw:
        return alpha + jump[0], beta + jump[1]
    odds, size = alpha / beta * math.exp(jump[0]), (alpha + beta) * math.exp(jump[1])
    return size * odds / (1 + odds), size / (1 + odds)


def _hyperprior(alpha: float, beta: float) -> float:
    size = math.log(alpha + beta)
    return -2.5 * size if abs(size) < _EDGE > abs(math.log(alpha / beta)) else -math.inf


def rat_tumours(
    successes: ArrayLike,
    trials: ArrayLike,
    start: ArrayLike,
    n: int,
    *,
    scale: ArrayLike = (0.15, 0.5),
    raw: bool = False,
    jacobian: bool = True,
    collapsed: bool = True,
    log_prior: LogDensity = _hyperprior,
    rng: np.random.Generator,
) -> Chain:
    """Random-walk Metropolis for (α, β), then Gibbs for each θᵢ. A point is (α, β, θ₁, …, θₖ).

    The walk takes normal steps of sd `scale` in (u, v), or in (α, β) if `raw`. `collapsed` integrates the θᵢ out of its
    ratio. `jacobian=False` makes the mistake of leaving out the factor αβ. `steps` has "proposal", "log_ratio" and "u".

    >>> simlib.bayes.rat_tumours([0, 2, 5], [20, 20, 19], (1, 5, 0.1, 0.1, 0.1), 500, rng=rng).names
    ('α', 'β', 'θ1', 'θ2', 'θ3')
    """
    y, m = _checked(successes, trials) if log_prior is _hyperprior else checked_trials(successes, trials)
    first = _checked_point(start, y.size, n, scale, log_prior)
    (alpha, beta), theta, ones = first[:2].tolist(), first[2:], np.ones(y.size)
    moves, u = rng.standard_normal((n, 2)) * np.asarray(scale), 1 - rng.random(n)
    jumps = (moves if raw else moves.clip(-100, 100)).tolist()
    records: list[float] = []
    log_likelihood = _marginal(y, m) if collapsed else _given_rates(np.array([theta, 1 - theta]), ones)
    shares = rng.standard_gamma([y, m - y], (0 if collapsed else n, 2, y.size))
    shares += _TINY

    def log_f(a: float, b: float) -> float:
        if a <= 0 or b <= 0 or (prior := log_prior(a, b)) == -math.inf:
            return -math.inf
        return log_likelihood(a, b) + prior + (math.log(a * b) if jacobian and not raw else 0)  # |∂(α, β)/∂(u, v)| = αβ

    log_fx = log_f(alpha, beta)
    for s, log_u in enumerate(watched(np.log(u).tolist())):
        proposal = _moved(alpha, beta, jumps[s], raw)
        log_fy = log_f(*proposal)
        if log_u < (log_ratio := log_fy - log_fx):
            (alpha, beta), log_fx = proposal, log_fy
        records += *proposal, log_ratio, alpha, beta
        if not collapsed:  # a new θ, and with it a new target for the walk
            log_likelihood = _given_rates(_to_rates(shares[s], alpha, beta, rng), ones)
            log_fx = log_f(alpha, beta)

    table = np.fromiter(records, float, 5 * n).reshape(n, 5)
    # A collapsed walk never looks at θ, so every sweep's θ can be drawn at once.
    rates = rng.beta(table[:, 3:4] + y, table[:, 4:] + m - y) if collapsed else shares[:, 0]
    draws = np.hstack([table[:, 3:], rates.clip(_TINY, 1 - 1e-16, out=rates)])
    steps = {"proposal": table[:, :2], "log_ratio": table[:, 2], "u": u}
    return Chain(draws, first, np.log(u) < table[:, 2], n + 1, steps, ("α", "β", *(f"θ{i + 1}" for i in range(y.size))))


@dataclass(frozen=True, eq=False)
class TumoursPosterior:
    """A quadrature rule for (α, β): `weights` at the nodes (`u`, `v`). `log_density(u, v)` is not normalised."""

    successes: np.ndarray
    trials: np.ndarray
    u: np.ndarray
    v: np.ndarray
    weights: np.ndarray
    log_density: LogDensity

    def expect(self, h: LogDensity) -> float:
        """The posterior mean of h(α, β)."""
        return float(np.sum(self.weights * h(*_shapes(self.u, self.v))))

    @property
    def rates(self) -> np.ndarray:
        """The posterior mean of each θᵢ."""
        alpha, beta = (x[..., None] for x in _shapes(self.u, self.v))
        return np.tensordot(self.weights, (alpha + self.successes) / (alpha + beta + self.trials), 2)

    def rate_pdf(self, x: ArrayLike, i: int) -> np.ndarray:
        """The marginal density of θᵢ, for x between 0 and 1."""
        kept, x = self.weights > 1e-7, np.asarray(x, dtype=float)[..., None]
        alpha, beta = _shapes(self.u, self.v)
        a, b = alpha[kept] + self.successes[i], beta[kept] + self.trials[i] - self.successes[i]
        with np.errstate(divide="ignore"):
            logs = np.maximum(np.concatenate([np.log(x), np.log1p(-x), np.ones_like(x)], axis=-1), -1e290)
        log_densities = logs @ np.array([a - 1, b - 1, -betaln(a, b)])
        return np.exp(log_densities, out=log_densities) @ self.weights[kept]


def rat_tumours_posterior(successes: ArrayLike, trials: ArrayLike, *, jacobian: bool = True) -> TumoursPosterior:
    """The exact law that `rat_tumours` samples: the θᵢ are integrated in closed form, and (α, β) by quadrature."""
    y, n = _checked(successes, trials)
    log_likelihood = _marginal(y, n)

    def log_density(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        alpha, beta = _shapes(u, v)
        return log_likelihood(alpha, beta) - 2.5 * v + jacobian * np.log(alpha * beta)

    v, u, weights = quadrature(lambda v, u: log_density(u, v), (-_EDGE, _EDGE), (-_EDGE, _EDGE), 161)
    return TumoursPosterior(y, n, u, v, weights, log_density)


def _shapes(u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.exp(v) * expit(u), np.exp(v) * expit(-u)


def _checked(successes: ArrayLike, trials: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    y, n = checked_trials(successes, trials)
    if not np.any((y > 0) & (y < n)):
        raise SimulationError("tumours_improper", "The posterior is improper unless some group has both outcomes.")
    return y, n


def _checked_point(start: ArrayLike, k: int, n: int, scale: Any, log_prior: LogDensity) -> np.ndarray:
    point = checked_start(start, k + 2, n)
    check_positive({"α": point[0], "β": point[1], "θ(1 − θ)": point[2:] * (1 - point[2:]), "s": scale})
    if np.shape(scale) not in ((), (2,)) or not math.isfinite(log_prior(*point[:2])):
        raise SimulationError("tumours_settings", "Give one step size or two, and start where the prior is positive.")
    return point
