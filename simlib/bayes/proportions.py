"""The hierarchy yᵢ ~ Binomial(nᵢ, θᵢ), θᵢ ~ Beta(α, β), with p(α, β) ∝ (α + β)^(−5/2).

The log coordinates are u = ln(α/β) and v = ln(α + β). The prior is cut at |u| = 20 and |v| = 20.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln

from simlib import checks
from simlib.bayes._common import checked_trials
from simlib.callables import as_log_density, on_arrays
from simlib.errors import SimulationError
from simlib.gibbs.recording import checked_start, numbered, recorded
from simlib.mcmc import Chain
from simlib.mcmc.metropolis import metropolis

EDGE = 20  # the prior is cut here, in both log coordinates; beyond, rounding error would swamp the likelihood
LogDensity = Callable[[Any, Any], Any]


def collapsed_sweeps(
    y: np.ndarray,
    m: np.ndarray,
    x: np.ndarray,
    coordinates: Callable,
    log_prior: LogDensity,
    jumps: np.ndarray,
    uniforms: Iterable[float],
    rng: np.random.Generator,
) -> Iterator[tuple]:
    """For yᵢ ~ Binomial(mᵢ, θᵢ), θᵢ ~ Beta(α, β): Metropolis for (α, β) with the θᵢ integrated out, then each θᵢ."""
    failures = m - y

    def log_f(x: np.ndarray) -> float:
        alpha, beta, jacobian = coordinates(x)
        if not (alpha > 0 and beta > 0):
            return -math.inf
        log_likelihood = betaln(alpha + y, beta + failures).sum() - len(y) * betaln(alpha, beta)
        return log_likelihood + log_prior(alpha, beta) + np.log(jacobian)

    for point, *decision in metropolis(log_f, x, jumps, uniforms):
        alpha, beta, _ = coordinates(point)
        theta = rng.beta(alpha + y, beta + failures)  # θᵢ | α, β, yᵢ
        yield alpha, beta, theta, *decision


def uncollapsed_sweeps(
    y: np.ndarray,
    m: np.ndarray,
    x: np.ndarray,
    theta: np.ndarray,
    coordinates: Callable,
    log_prior: LogDensity,
    jumps: np.ndarray,
    uniforms: Iterable[float],
    rng: np.random.Generator,
) -> Iterator[tuple]:
    """For yᵢ ~ Binomial(mᵢ, θᵢ), θᵢ ~ Beta(α, β): one Metropolis step for (α, β) given the θᵢ, then each θᵢ."""
    k = len(y)
    log_sums = np.log([theta, 1 - theta]).sum(axis=1)  # Σ ln θᵢ and Σ ln(1 − θᵢ): all that the θᵢ say of (α, β)

    def log_f(x: np.ndarray) -> float:
        alpha, beta, jacobian = coordinates(x)
        if not (alpha > 0 and beta > 0):
            return -math.inf
        log_likelihood = alpha * log_sums[0] + beta * log_sums[1] - k * betaln(alpha, beta)
        return log_likelihood + log_prior(alpha, beta) + np.log(jacobian)

    data_gammas = rng.standard_gamma([y, m - y], (len(jumps), 2, k)) + 1e-290  # never 0, for the logarithm
    for jump, u, gammas in zip(jumps, uniforms, data_gammas):
        x, *decision = next(metropolis(log_f, x, [jump], [u]))
        alpha, beta, _ = coordinates(x)
        # θᵢ ~ Beta(α + yᵢ, β + mᵢ − yᵢ) is G/(G + H), for gammas with those two shapes; and gamma shapes add.
        gammas[0] += rng.standard_gamma(alpha, k)
        gammas[1] += rng.standard_gamma(beta, k)
        shares = gammas / (gammas[0] + gammas[1])  # a row of θᵢ and a row of 1 − θᵢ
        log_sums = np.log(shares).sum(axis=1)
        yield alpha, beta, shares[0], *decision


def log_coordinates(x: np.ndarray) -> tuple:
    """α and β at x = (ln(α/β), ln(α + β)), and the Jacobian of that change of variables."""
    odds = np.exp(x[0])
    beta = np.exp(x[1]) / (1 + odds)
    alpha = odds * beta
    return alpha, beta, alpha * beta


def without_jacobian(x: np.ndarray) -> tuple:
    """The log coordinates, as if a density needed no correction when its variables change."""
    alpha, beta, _ = log_coordinates(x)
    return alpha, beta, 1  # MISTAKE: the Jacobian is αβ


def raw_coordinates(x: np.ndarray) -> tuple:
    """The walk is in (α, β) itself, so the Jacobian is 1."""
    return x[0], x[1], 1


def log_hyperprior(alpha: float, beta: float) -> float:
    """p(α, β) ∝ (α + β)^(−5/2)."""
    log_size = math.log(alpha + beta)
    inside = abs(log_size) < EDGE and abs(math.log(alpha / beta)) < EDGE
    return -2.5 * log_size if inside else -math.inf


@checks.public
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
    log_prior: LogDensity = log_hyperprior,
    rng: np.random.Generator,
) -> Chain:
    """Random-walk Metropolis for (α, β), then Gibbs for each θᵢ. A point is (α, β, θ₁, …, θₖ).

    The walk takes normal steps of sd `scale` in (u, v), or in (α, β) if `raw`. `collapsed` integrates the θᵢ out of its
    ratio. `jacobian=False` makes the mistake of leaving out the factor αβ. `steps` has "proposal", "log_ratio" and "u".

    >>> simlib.bayes.rat_tumours([0, 2, 5], [20, 20, 19], (1, 5, 0.1, 0.1, 0.1), 500, rng=rng).names
    ('α', 'β', 'θ1', 'θ2', 'θ3')
    """
    if log_prior is log_hyperprior:
        y, m = checked_groups(successes, trials)
    else:
        y, m = checked_trials(successes, trials)
        log_prior = on_arrays(as_log_density(log_prior))
    first = _checked_point(start, y.size, n, scale, log_prior)
    jumps = rng.standard_normal((n, 2)) * np.asarray(scale)
    u = 1 - rng.random(n)
    if raw:
        coordinates = raw_coordinates
        x = first[:2]
    else:
        coordinates = log_coordinates if jacobian else without_jacobian
        x = np.log([first[0] / first[1], first[0] + first[1]])
        jumps = jumps.clip(-100, 100)  # so that no proposal overflows
    if collapsed:
        sweeps = collapsed_sweeps(y, m, x, coordinates, log_prior, jumps, u.tolist(), rng)
    else:
        sweeps = uncollapsed_sweeps(y, m, x, first[2:], coordinates, log_prior, jumps, u.tolist(), rng)
    alpha, beta, theta, proposal, log_ratio, accepted = recorded(sweeps, n)
    draws = np.column_stack([alpha, beta, theta.clip(1e-290, 1 - 1e-16, out=theta)])
    steps = {"proposal": np.column_stack(coordinates(proposal.T)[:2]), "log_ratio": log_ratio, "u": u}
    return Chain(draws, first, accepted, n + 1, steps, ("α", "β", *numbered("θ", y.size)))


def checked_groups(successes: ArrayLike, trials: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The counts, if they give a posterior under the usual prior."""
    y, n = checked_trials(successes, trials)
    if not np.any((y > 0) & (y < n)):
        raise SimulationError("tumours_improper", "The posterior is improper unless some group has both outcomes.")
    return y, n


def _checked_point(start: ArrayLike, k: int, n: int, scale: Any, log_prior: LogDensity) -> np.ndarray:
    point = checked_start(start, k + 2, n)
    checks.positive(**{"α": point[0], "β": point[1], "θ(1 − θ)": point[2:] * (1 - point[2:]), "s": scale})
    if np.shape(scale) not in ((), (2,)) or not math.isfinite(log_prior(*point[:2])):
        raise SimulationError("tumours_settings", "Give one step size or two, and start where the prior is positive.")
    return point
