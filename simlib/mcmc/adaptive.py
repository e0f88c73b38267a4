"""Adaptive Metropolis: a random walk that learns the target's covariance from its own past."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dpotrf

from simlib import checks
from simlib.callables import as_log_density, on_floats
from simlib.errors import SimulationError
from simlib.mcmc._loop import LogDensity, from_a_sound_start, uniforms
from simlib.mcmc._points import CallersPoints, packed, setting_aside
from simlib.mcmc.chain import Chain
from simlib.progress import watched

_RECORDED = 1_000_000  # distinct numbers kept of the proposals' covariances


def adaptive_walk(
    log_f: LogDensity,
    x: np.ndarray,
    scale: float,
    epsilon: float,
    memory: float,
    normals: Iterable[np.ndarray],
    uniforms: Iterable[float],
    fixed: Iterable[bool],
    root: Callable[[np.ndarray], np.ndarray],
) -> Iterator[tuple]:
    """Adaptive Metropolis from x, with a plain step wherever `fixed` says so. Yields each draw, decision and Σ + εI."""
    d = len(x)
    log_fx = log_f(x)
    ridge = epsilon * np.eye(d)
    mean = x
    sigma = np.zeros((d, d))
    for t, (z, u, is_fixed) in enumerate(zip(normals, uniforms, fixed)):
        shape = sigma + ridge
        y = x + (scale * z if is_fixed else root(shape).dot(2.38 / math.sqrt(d) * z))
        log_fy = log_f(y)
        log_ratio = log_fy - log_fx  # the proposal is symmetric
        accepted = math.log(u) < log_ratio
        if accepted:
            x, log_fx = y, log_fy
        yield x, y, log_ratio, accepted, shape

        gamma = 1 / min(t + 2, memory)  # the new draw's weight, which must tend to 0: a finite memory is a mistake
        gap = x - mean
        mean = mean + gamma * gap
        sigma = (1 - gamma) * (sigma + gamma * gap[:, None] * gap)  # the covariance of the chain so far


def singular_cholesky(matrix: np.ndarray) -> np.ndarray:
    """The triangular L with LLᵀ = matrix, which may be singular: L then gives no move in its flat directions."""
    lower = np.zeros(matrix.shape)
    for j in range(len(matrix)):
        column = matrix[j:, j] - lower[j:].dot(lower[j])
        if column[0] > 1e-10 * matrix[j, j]:  # anything less is rounding error
            lower[j, j] = math.sqrt(column[0])
            lower[j + 1 :, j] = column[1:] / lower[j, j]
    return lower


def _cholesky(matrix: np.ndarray) -> np.ndarray:
    """As `np.linalg.cholesky`, without its overhead, and even if ε is lost in rounding."""
    lower, failed = dpotrf(matrix, True)
    return singular_cholesky(matrix) if failed else lower


@checks.public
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
    checks.at_least(1, n=n)
    checks.positive(scale=scale)
    if not (0 <= epsilon < math.inf and 0 <= beta <= 1 and memory >= 2):
        raise SimulationError("adaptation_settings", "Adaptation needs epsilon ≥ 0, beta from 0 to 1, and memory ≥ 2.")
    log_density = as_log_density(log_density)
    on_coordinates = on_floats(log_density)
    first = checks.point(start)
    d = first.size
    normals = rng.standard_normal((n, d))
    u = uniforms(n, rng)
    fixed = (rng.random(n) < beta) | (np.arange(n) < wait)
    root = _cholesky if epsilon > 0 else singular_cholesky
    steps = adaptive_walk(
        lambda x: on_coordinates(*x.tolist()), first, scale, epsilon, memory, normals, u.data, fixed.tolist(), root
    )
    steps = from_a_sound_start(steps, first, log_density)

    shapes: list[np.ndarray] = []
    most = math.ceil(_RECORDED / (d * (d + 1) / 2))
    chain = packed(setting_aside(watched(steps, n), shapes, most), CallersPoints(d), first, u, n + 1)
    chain.steps.update(fixed=fixed, covariance=2.38**2 / d * np.array(shapes))
    return chain
