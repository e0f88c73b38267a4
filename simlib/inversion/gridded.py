"""Inversion on a grid: a density, or the Fourier inverse of a characteristic function, made discrete."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib._brief import Brief
from simlib.callables import as_log_density, on_arrays, vectorised
from simlib.errors import SimulationError
from simlib.inversion._common import Array, is_law, quiet, uniforms
from simlib.inversion.discrete import first_to_reach

_MOST_POINTS = 4_000_000


@dataclass(frozen=True, repr=False)
class GridSample(Brief):
    """The (n, d) `draws`, the uniforms `u` that chose them, and the `probabilities` of the points on the `axes`.

    `mean` and `covariance` are those of the law that was really drawn from: what the sample's own tend to.
    """

    draws: Array
    u: Array
    axes: tuple[Array, ...]
    probabilities: Array
    mean: Array
    covariance: Array


def grid_draws(log_f: Callable[..., Any], axes: Sequence[Array], u: Array) -> tuple[Array, Array, Array]:
    """A point of the grid for each u, chosen in proportion to f. Also gives the grid and its probabilities."""
    mesh = np.meshgrid(*axes, indexing="ij")
    points = np.column_stack([coordinate.ravel() for coordinate in mesh])  # a row for each point
    log_heights = log_f(*points.T)
    heights = np.exp(log_heights - log_heights.max())  # relative to the highest, so that none overflows
    p = heights / heights.sum()
    return points[first_to_reach(u, p)], points, p


def fourier_inverse(psi: Callable[..., Any], reach: float, points: int) -> tuple[np.ndarray, Array]:
    """A grid on (-reach, reach), and there f(x) = (1/2pi) * integral of exp(-iwx) psi(w) dw, taken as a sum."""
    dx = 2 * reach / points
    x = -reach + dx * (np.arange(points) + 0.5)  # the middles of equal cells
    dw = math.pi / reach
    w = dw * np.fft.fftfreq(points, 1 / points)  # 0, dw, 2 dw, ..., then the negative frequencies
    sums = np.fft.fft(psi(w) * np.exp(-1j * w * x[0]))  # the sum over w, at every x at once
    return x, sums.real * dw / (2 * math.pi)


def interpolated_quantile(u: Array, x: Array, p: Array) -> Array:
    """Inverts the CDF that spreads each probability p[j] evenly over the cell around x[j]."""
    j = first_to_reach(u, p)
    share_above = np.clip((np.cumsum(p)[j] - u) / p[j], 0, 1)  # how much of the cell's probability is above u
    return x[j] + (x[1] - x[0]) * (0.5 - share_above)


@quiet
def grid_points(low: float, high: float, step: float) -> Array:
    """The points low, low + step, … as far as `high`, which is included if a whole number of steps reaches it.

    >>> grid_points(0, 1, 0.25).tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    checks.interval(low, high)
    checks.positive(h=step)
    count = np.floor((high - low) / step * (1 + 1e-12)) + 1
    _check_size(count)
    return low + step * np.arange(count, dtype=float)


@checks.public
def grid(density: Any, axes: Sequence[ArrayLike], n: int, *, log: bool = False, rng: np.random.Generator) -> GridSample:
    """n draws from the points of a grid, each with probability proportional to the `density` there.

    `axes` has the equally spaced points of each coordinate, and `density` takes one argument for each. It need not be
    normalised; with `log`, it is the logarithm of the density. A distribution or a `Target` may stand for it.

    >>> sample = grid(lambda x: np.exp(-5 * x), [grid_points(0, 10, 0.01)], 1000, rng=rng)
    >>> round(float(1 / sample.mean[0]), 5)
    5.12711
    """
    checks.at_least(1, n=n)
    ticks = _checked_axes(axes)
    u = uniforms(n, rng)
    draws, points, p = grid_draws(_checked_log(density, log), ticks, u)
    return GridSample(draws, u, ticks, p.reshape([axis.size for axis in ticks]), *_moments(points, p))


@checks.public
def fourier_density(psi: Callable[..., Any], *, reach: float, points: int) -> tuple[Array, Array]:
    """The middles x of equal cells of (−reach, reach), and there f(x) = (1/2π) ∫ exp(−iωx) ψ(ω) dω, by the FFT.

    The sum that stands for the integral folds the mass beyond ±reach back inside. It also stops at |ω| = π/Δx, which
    rounds corners and can leave ripples below zero.

    >>> x, f = fourier_density(lambda w: np.exp(-(w**2) / 2), reach=10, points=101)
    >>> round(float(f[50]), 6)
    0.398942
    """
    checks.positive(L=reach)
    checks.at_least(1, N=points)
    _check_size(points)
    transform = on_arrays(psi, complex)
    return fourier_inverse(lambda w: _checked_transform(transform(w)), reach, points)


@checks.public
def characteristic(
    psi: Callable[..., Any], n: int, *, reach: float, points: int, interpolate: bool = True, rng: np.random.Generator
) -> GridSample:
    """n draws from the law whose characteristic function is `psi`, through its density on a grid.

    The CDF of the grid is a staircase. With `interpolate` it is joined by straight lines, which spreads each point's
    probability over its cell.

    >>> sample = characteristic(lambda w: 1 / (1 + w**2), 1000, reach=20, points=4096, rng=rng)
    >>> round(float(sample.covariance[0, 0]), 2)
    2.0
    """
    checks.at_least(1, n=n)
    x, f = fourier_density(psi, reach=reach, points=points)
    p = np.maximum(f, 0) / np.maximum(f, 0).sum()
    u = uniforms(n, rng)
    mean, variance = _moments(x[:, None], p)
    if interpolate:
        draws = interpolated_quantile(u, x, p)
        variance = variance + (2 * reach / points) ** 2 / 12
    else:
        draws = x[first_to_reach(u, p)]
    return GridSample(draws[:, None], u, (x,), p, mean, variance)


def _moments(points: Array, p: Array) -> tuple[Array, Array]:
    mean = p @ points
    return mean, (points - mean).T * p @ (points - mean)


def _check_size(count: float) -> None:
    if not 2 <= count <= _MOST_POINTS:
        raise SimulationError(
            "grid_size", "A grid needs from 2 to {most} points; this one has {count}.", most=_MOST_POINTS, count=count
        )


def _checked_axes(axes: Sequence[ArrayLike]) -> tuple[Array, ...]:
    ticks = tuple(np.asarray(axis, dtype=float) for axis in axes)
    for axis in ticks:
        steps = np.diff(axis) if axis.ndim == 1 and np.isfinite(axis).all() else np.empty(0)
        if not (steps.size and steps.min() > 0 and steps.max() < 1.001 * steps.min()):
            raise SimulationError("grid_axes", "Each axis must be a list of two or more rising, equally spaced points.")
    _check_size(math.prod(axis.size for axis in ticks))
    return ticks


def _checked_log(density: Any, log: bool) -> Callable[..., Array]:
    """The log density on arrays, refusing a grid whose points can't be given probabilities."""
    if hasattr(density, "log_densities"):  # a Target
        function = vectorised(lambda *coordinates: density.log_densities(np.column_stack(coordinates)))
    else:
        function = on_arrays(as_log_density(density) if is_law(density) else density)

    @quiet
    def log_f(*coordinates: Array) -> Array:
        values = function(*coordinates)
        logs = values if log or is_law(density) else np.log(values)
        unusable = ~(logs < np.inf)
        if unusable.any():
            point = ", ".join(f"{x[unusable.argmax()]:g}" for x in coordinates)
            message = "The density is negative, infinite or undefined at the grid point ({point})."
            raise SimulationError("grid_bad_height", message, point=point)
        if logs.max() == -np.inf:
            message = "The density is 0 at every point of the grid: the grid misses the mass."
            raise SimulationError("grid_all_zero", message)
        return logs

    return log_f


def _checked_transform(values: Any) -> Any:
    if not (abs(values[0] - 1) < 1e-9 and np.abs(values).max() < 1 + 1e-9):
        raise SimulationError(
            "not_characteristic", "A characteristic function has ψ(0) = 1 and |ψ(ω)| ≤ 1; this one doesn't."
        )
    return values
