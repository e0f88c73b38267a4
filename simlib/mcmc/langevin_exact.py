"""The law that unadjusted Langevin settles on, which is not its target, found without running the chain."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simlib import checks
from simlib.target import Target

_MOST_POINTS = 450
_LEAK = 1e-7  # a chain that escapes less often than this, a step, has a law for as long as anyone will run it


@dataclass(frozen=True)
class LangevinLimit:
    """The `mean`, `variance` and `pdf` of the first coordinate: nan if unknown; variance inf if it never settles."""

    mean: float = math.nan
    variance: float = math.nan
    pdf: Callable[[np.ndarray], np.ndarray] = lambda x: np.full(np.shape(x), np.nan)


def langevin_limit(target: Target, h: float) -> LangevinLimit:
    """The stationary law of unadjusted Langevin with step h: exact for a normal target, by quadrature in 1-D.

    >>> round(simlib.mcmc.langevin_limit(simlib.targets.named("normal"), 2.0).variance, 6)  # 1/(1 − h/4)
    2.0
    """
    checks.positive(h=h)
    with np.errstate(all="ignore"):
        precision = _precision(target)
        if precision is not None:
            return _of_normal(float(target.mean[0]), precision, h)
        if target.dimension == 1 and target.support == ((-math.inf, math.inf),):
            return _by_quadrature(target, h)
    return LangevinLimit()


def _precision(target: Target) -> np.ndarray | None:
    """P, if the target is normal, which is when ∇ln f(x) = −P(x − mean) everywhere."""
    mean, sd = target.mean, np.sqrt(target.variance)
    if not np.isfinite(mean + sd).all() or np.isfinite(target.support).any():
        return None
    precision = np.array([target.gradient(mean - step) - target.gradient(mean) for step in np.diag(sd)]) / sd[:, None]
    for k, distance in enumerate(np.geomspace(0.1, 30, 16)):
        gap = distance * sd * np.cos(2.4 * k + np.arange(sd.size))
        straight = np.allclose(target.gradient(mean + gap) * sd, -precision @ gap * sd, rtol=1e-6, atol=1e-5)
        if not (straight and math.isfinite(target.log_density(mean + gap))):
            return None
    return precision


def _of_normal(mean: float, precision: np.ndarray, h: float) -> LangevinLimit:
    """Along each principal axis the chain is AR(1), with variance 1/(λ(1 − hλ/4))."""
    lam, axes = np.linalg.eigh(precision)
    if h * lam.max() >= 4 * (1 - 1e-9):
        return LangevinLimit(variance=math.inf)
    v = float(axes[0] ** 2 @ (1 / (lam * (1 - h * lam / 4))))
    return LangevinLimit(mean, v, lambda x: np.exp(-((x - mean) ** 2) / (2 * v)) / math.sqrt(2 * math.pi * v))


def _by_quadrature(target: Target, h: float) -> LangevinLimit:
    """Solve π = πK on two grids, and believe the answer only if they agree."""
    low, high = target.marginal(0).quantile([1e-9, 1 - 1e-9]) + 6 * math.sqrt(h) * np.array([-1, 1])
    points = max(2 * (high - low) / math.sqrt(h), 120)
    if not points <= _MOST_POINTS:
        return LangevinLimit()
    rough, fine = (_on_grid(target, h, np.linspace(low, high, int(points * share))) for share in (0.7, 1))
    gap = abs(rough.mean - fine.mean) / math.sqrt(fine.variance) + abs(rough.variance / fine.variance - 1)
    return fine if gap < 1e-4 else LangevinLimit()


def _on_grid(target: Target, h: float, x: np.ndarray) -> LangevinLimit:
    centres = x + h / 2 * np.array([target.gradient([point])[0] for point in x])

    def kernel(y: np.ndarray) -> np.ndarray:
        return np.exp(-((np.asarray(y)[..., None] - centres) ** 2) / (2 * h)) / math.sqrt(2 * math.pi * h)

    moves, mass = kernel(x) * (x[1] - x[0]), target.marginal(0).pdf(x)
    if not np.isfinite(moves).all():
        return LangevinLimit()
    for _ in range(2):  # inverse iteration, for the eigenvalue nearest to 1
        mass = np.linalg.solve((1 + 1e-11) * np.eye(x.size) - moves, mass)
        mass /= mass.sum()
    if not abs(1 - (moves @ mass).sum()) < _LEAK:
        return LangevinLimit()
    mean = float(mass @ x)
    return LangevinLimit(mean, float(mass @ (x - mean) ** 2), lambda y: kernel(y) @ mass)
