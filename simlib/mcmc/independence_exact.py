"""What an independence sampler will do, by quadrature: its bound M, acceptance rate and distance to the target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from simlib import checks
from simlib.mcmc.chain import Chain
from simlib.target import Target

_USELESS = 1e6
_ZOOMS = 10


@dataclass(frozen=True)
class IndependenceTheory:
    """`bound` is M = sup f/g, or inf if there is none below a million. `acceptance` is the stationary chain's rate.

    `distance[t]` is the total variation between the target and the chain after t steps. The last two are nan where
    the quadrature can't be trusted.
    """

    bound: float
    acceptance: float
    distance: np.ndarray


@checks.public
def independence_theory(
    target: Target, log_g: Callable[[np.ndarray], ArrayLike], start: ArrayLike, steps: int
) -> IndependenceTheory:
    """The exact behaviour of the independence sampler whose normalised proposal density is g, in one or two dimensions.

    >>> cauchy = lambda y: -np.log(np.pi * (1 + y[:, 0] ** 2))
    >>> theory = simlib.mcmc.independence_theory(simlib.targets.named("normal"), cauchy, [1.0], 5)
    >>> round(theory.bound, 4), round(theory.acceptance, 3)  # M = √(2π/e)
    (1.5203, 0.705)
    """

    def log_w(*coordinates: np.ndarray) -> np.ndarray:
        points = np.stack(np.broadcast_arrays(*coordinates), axis=-1)
        flat = points.reshape(-1, target.dimension)
        below = np.ravel(log_g(flat))
        ratio = target.log_densities(flat) - target.log_normaliser - below - 1e-13 * np.abs(below)  # less its rounding
        return np.where(np.isnan(ratio), -np.inf, ratio).reshape(points.shape[:-1])

    with np.errstate(all="ignore"):
        nodes, widths = zip(*(_nodes(target, axis) for axis in range(target.dimension)), strict=True)
        bound = _bound(log_w, [_widened(x[:: x.size // 60], target, axis) for axis, x in enumerate(nodes)])
        points = np.stack(np.meshgrid(*nodes), axis=-1).reshape(-1, target.dimension)
        f = np.exp(target.log_densities(points) - target.log_normaliser) * np.prod(np.meshgrid(*widths), axis=0).ravel()
        if not abs(f.sum() - 1) < 1e-3:
            return IndependenceTheory(bound, math.nan, np.full(steps + 1, np.nan))
        keep = f > 1e-13
        v, v_start = np.exp(-log_w(*points[keep].T)), np.exp(-log_w(*np.reshape(start, (-1, 1)))).item()
        order = np.argsort(v)
        return IndependenceTheory(bound, *_evolve(f[keep][order] / f.sum(), v[order], v_start, steps))


def _evolve(f: np.ndarray, v: np.ndarray, v_start: float, steps: int) -> tuple[float, np.ndarray]:
    """The chain goes from x to y with density f(y)·min(v(x), v(y)), where v = g/f, here in increasing order."""

    def flow(mass: np.ndarray) -> np.ndarray:
        return np.cumsum(mass * v) + v * (mass.sum() - np.cumsum(mass))

    leaves, first_move = np.minimum(flow(f), 1), f * np.minimum(v, v_start)
    first_move /= max(first_move.sum(), 1)
    unmoved, mass, distance = 1.0, np.zeros(f.size), [1.0]
    for _ in range(steps):
        mass = f * flow(mass) + mass * (1 - leaves) + unmoved * first_move
        unmoved *= 1 - first_move.sum()
        distance.append((unmoved + np.abs(mass - f).sum()) / 2)
    return float(f @ leaves), np.array(distance)


def _nodes(target: Target, axis: int) -> tuple[np.ndarray, np.ndarray]:
    """Points along an axis and the length that each stands for: close together wherever the target has mass."""
    (low, high), count = target.plot_range[axis], 2000 if target.dimension == 1 else 90
    quantiles = target.marginal(axis).quantile(ndtr(np.linspace(-5.5, 5.5, count)))
    edges = np.union1d(quantiles, np.linspace(low, high, count))
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


def _widened(x: np.ndarray, target: Target, axis: int) -> np.ndarray:
    low, high = target.plot_range[axis]
    far = (high - low) * np.geomspace(0.1, 1e8, 45)
    return np.unique(np.concatenate([low - far, x, target.modes[:, axis], high + far]))


def _bound(log_w: Callable[..., np.ndarray], grids: list[np.ndarray]) -> float:
    def profile(x: np.ndarray) -> np.ndarray:
        """The largest ln w for each x, over y if there is one."""
        if len(grids) == 1:
            return log_w(x)
        return _climb(lambda y: log_w(x.T, y), np.tile(grids[1], (x.size, 1)))[-1][None]

    heights = _climb(profile, grids[0][None])[:, 0]
    is_pole = not heights[-1] - heights[-3] < 1e-3
    return math.inf if is_pole or heights[-1] > math.log(_USELESS) else math.exp(heights[-1])


def _climb(height: Callable[[np.ndarray], np.ndarray], grid: np.ndarray) -> np.ndarray:
    """The greatest height along each row of the grid, after each of several zooms on the best point."""
    rows, found = np.arange(len(grid)), []
    for _ in range(_ZOOMS):
        values = height(grid)
        best = values.argmax(axis=1)
        found.append(values[rows, best])
        ends = (grid[rows, np.clip(best + side, 0, grid.shape[1] - 1)] for side in (-1, 1))
        grid = np.linspace(next(ends), next(ends), 17, axis=1)
    return np.maximum.accumulate(found)


def proposal_law(
    f: Target, proposal: str, scale: float, shift: float
) -> tuple[Callable[..., np.ndarray], Callable[..., np.ndarray]]:
    """Draws from g, and ln g. Its coordinates are independent, each centred `shift` from the target's median."""
    centre = np.array([f.marginal(i).quantile(0.5) + shift for i in range(f.dimension)])

    def draw(n: int, rng: np.random.Generator) -> np.ndarray:
        size = (n, f.dimension)
        return centre + scale * (rng.standard_t(3, size) if proposal == "t" else rng.standard_normal(size))

    def log_g(y: np.ndarray) -> np.ndarray:
        z = (y - centre[: y.shape[1]]) / scale
        if proposal == "t":
            return (-2 * np.log1p(z**2 / 3) - math.log(math.pi * math.sqrt(3) / 2 * scale)).sum(axis=1)
        return (-(z**2) / 2 - math.log(math.sqrt(2 * math.pi) * scale)).sum(axis=1)

    return draw, log_g


def kept_by_rejection(chain: Chain, f: Target, bound: float) -> np.ndarray:
    """Rejection sampling on the chain's own proposals and uniforms: keep y if u < f(y)/(M·g(y))."""
    return np.log(chain.steps["u"]) < chain.steps["log_weight"] - f.log_normaliser - math.log(bound)
