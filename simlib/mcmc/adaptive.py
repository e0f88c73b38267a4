"""Adaptive Metropolis: a random walk that learns the target's covariance from its own past."""

import math
from collections.abc import Sequence
from operator import add, mul, sub

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.mcmc._loop import LogDensity, at_start, metropolis_chain, positive, rows, starting_point, table, uniforms
from simlib.mcmc.chain import Chain
from simlib.progress import watched
from simlib.target import on_floats

_RECORDED = 1_000_000  # numbers kept of the proposals' covariances
_FLAT = 1e-10  # a direction with less than this share of its variance left is rounding error


@np.errstate(all="ignore")
def adaptive_metropolis(
    log_density: LogDensity,
    start: ArrayLike,
    n: int,
    *,
    scale: float = 1.0,
    wait: int = 100,
    epsilon: float = 1e-6,
    beta: float = 0.0,
    memory: float = math.inf,
    rng: np.random.Generator,
) -> Chain:
    """Adaptive Metropolis: propose from N(x, (2.38²/d)(Σₜ + εI)), where Σₜ is the covariance of the chain so far.

    The first `wait` steps, and a share `beta` of the rest, use the fixed proposal N(x, scale²I). `epsilon` > 0 is the
    safeguard of Haario, Saksman and Tamminen (2001), and `beta` > 0 that of Roberts and Rosenthal (2009). With
    neither, a singular Σₜ traps the chain on a line or a point. A finite `memory` forgets older draws, so adaptation
    never diminishes and the chain needn't follow the target. Besides "proposal", "log_ratio" and "u", `steps` holds
    "fixed", true where the fixed proposal was used, and "covariance", the learnt proposal's at each of the first steps.

    >>> chain = simlib.mcmc.adaptive_metropolis(lambda x: -(x[0] / 10) ** 2 / 2, [0.0], 5000, rng=rng)
    >>> 20 < chain.steps["covariance"][-1].item() ** 0.5 < 28  # about 2.38 × 10
    True
    """
    log_f = on_floats(log_density)
    x = starting_point(start, n)
    log_fx, d = at_start(log_density, x), len(x)
    _check(scale, epsilon, beta, memory)
    z, u, fixed = rng.standard_normal((n, d)), uniforms(n, rng), (rng.random(n) < beta) | (np.arange(n) < wait)
    z *= np.where(fixed, scale, 2.38 / math.sqrt(d))[:, None]
    pairs = [(i, j) for i in range(d) for j in range(i + 1)]  # Σ is symmetric: only its lower triangle is kept
    mu, sigma = x, [0.0] * len(pairs)
    proposals, log_ratios, sigmas = [], [], list[float]()

    for t, (noise, log_u, is_fixed) in enumerate(watched(zip(rows(z), rows(np.log(u)), rows(fixed), strict=True), n)):
        y = [*map(add, x, noise if is_fixed else _correlate(noise, sigma, epsilon))]
        log_fy = log_f(*y)
        log_ratio = log_fy - log_fx  # the proposal is symmetric, so this is the plain Metropolis ratio
        if log_u < log_ratio:
            x, log_fx = y, log_fy
        proposals += y
        log_ratios.append(log_ratio)
        if len(sigmas) < _RECORDED:
            sigmas += sigma

        # Update the mean and the covariance recursively: the cost of a step doesn't grow with t.
        gamma = 1 / min(t + 2, memory)
        gap = [*map(sub, x, mu)]
        mu = [m + gamma * g for m, g in zip(mu, gap, strict=True)]
        sigma = [(1 - gamma) * (s + gamma * gap[i] * gap[j]) for s, (i, j) in zip(sigma, pairs, strict=True)]

    covariance = 2.38**2 / d * (_symmetric(sigmas, d) + epsilon * np.eye(d))
    return metropolis_chain(start, table(proposals, n), log_ratios, u, n + 1, fixed=fixed, covariance=covariance)


def _correlate(z: Sequence[float], sigma: Sequence[float], epsilon: float) -> list[float]:
    """Lz, where LLᵀ = Σ + εI is the Cholesky factorisation. A singular matrix gives no move in its flat directions."""
    entries = iter(sigma)
    lower: list[list[float]] = []
    jump = []
    for _ in z:
        row: list[float] = []
        for above in lower:
            rest = next(entries) - sum(map(mul, row, above))
            row.append(rest / above[-1] if above[-1] else 0.0)
        variance = next(entries)
        rest = variance - sum(map(mul, row, row))
        row.append(math.sqrt(epsilon + (rest if rest > _FLAT * variance else 0.0)))
        lower.append(row)
        jump.append(sum(map(mul, row, z)))
    return jump


def _symmetric(triangles: Sequence[float], d: int) -> np.ndarray:
    """Lower triangles, recorded end to end, as an array of whole matrices."""
    i, j = np.tril_indices(d)
    values = table(triangles, len(triangles) // i.size)
    matrices = np.empty((len(values), d, d))
    matrices[:, i, j] = matrices[:, j, i] = values
    return matrices


def _check(scale: float, epsilon: float, beta: float, memory: float) -> None:
    positive("scale", scale)
    if not (0 <= epsilon < math.inf and 0 <= beta <= 1 and memory >= 2):
        raise SimulationError("adaptation_settings", "Adaptation needs epsilon ≥ 0, beta from 0 to 1, and memory ≥ 2.")
