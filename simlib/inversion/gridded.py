"""Inversion on a grid: a density, or the Fourier inverse of a characteristic function, made discrete."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, evaluated, interval, positive, quiet, uniforms, whole
from simlib.inversion.discrete import first_to_reach

_MOST_POINTS = 4_000_000


@dataclass(frozen=True)
class GridSample:
    """The (n, d) `draws`, the uniforms `u` that chose them, and the `probabilities` of the points on the `axes`.

    `mean` and `covariance` are those of the law that was really drawn from: what the sample's own tend to.
    """

    draws: Array
    u: Array
    axes: tuple[Array, ...]
    probabilities: Array
    mean: Array
    covariance: Array


@quiet
def grid_points(low: float, high: float, step: float) -> Array:
    """The points low, low + step, … as far as `high`, which is included if a whole number of steps reaches it.

    >>> grid_points(0, 1, 0.25).tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    interval(low, high)
    positive(h=step)
    count = np.floor((high - low) / step * (1 + 1e-12)) + 1
    _check_size(count)
    return low + step * np.arange(count, dtype=float)


def grid(
    density: Callable[..., Any], axes: Sequence[ArrayLike], n: int, *, log: bool = False, rng: np.random.Generator
) -> GridSample:
    """n draws from the points of a grid, each with probability proportional to the `density` there.

    `axes` has the equally spaced points of each coordinate, and `density` takes one argument for each. It need not be
    normalised; with `log`, it is the logarithm of the density.

    >>> sample = grid(lambda x: np.exp(-5 * x), [grid_points(0, 10, 0.01)], 1000, rng=rng)
    >>> round(float(1 / sample.mean[0]), 5)
    5.12711
    """
    whole(n=n)
    ticks = _checked_axes(axes)
    mesh = np.meshgrid(*ticks, indexing="ij")
    points = np.column_stack([coordinate.ravel() for coordinate in mesh])
    heights = _heights(evaluated(density, *mesh).ravel(), points, log)
    p = heights / heights.sum()
    u = uniforms(n, rng)
    draws = points[first_to_reach(u, p)]
    return GridSample(draws, u, ticks, p.reshape(mesh[0].shape), *_moments(points, p))


def fourier_density(psi: Callable[..., Any], *, reach: float, points: int) -> tuple[Array, Array]:
    """The middles x of equal cells of (−reach, reach), and there f(x) = (1/2π) ∫ exp(−iωx) ψ(ω) dω, by the FFT.

    The sum that stands for the integral folds the mass beyond ±reach back inside. It also stops at |ω| = π/Δx, which
    rounds corners and can leave ripples below zero.

    >>> x, f = fourier_density(lambda w: np.exp(-(w**2) / 2), reach=10, points=101)
    >>> round(float(f[50]), 6)
    0.398942
    """
    positive(L=reach)
    whole(N=points)
    _check_size(points)
    dx, dw = 2 * reach / points, math.pi / reach
    x: Array = -reach + dx * (np.arange(points, dtype=float) + 0.5)
    w = dw * np.fft.fftfreq(points, 1 / points).astype(float)  # 0, Δω, 2Δω, …, then the negative frequencies
    values = _checked_transform(evaluated(psi, w, kind=complex))
    f = np.fft.fft(values * np.exp(-1j * w * x[0])).real * dw / (2 * math.pi)
    return x, f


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
    whole(n=n)
    x, f = fourier_density(psi, reach=reach, points=points)
    p = np.maximum(f, 0) / np.maximum(f, 0).sum()
    u = uniforms(n, rng)
    j = first_to_reach(u, p)
    draws = x[j]
    mean, variance = _moments(x[:, None], p)
    if interpolate:
        dx = 2 * reach / points
        share_above = np.clip((np.cumsum(p)[j] - u) / p[j], 0, 1)
        draws = draws + dx * (0.5 - share_above)
        variance = variance + dx**2 / 12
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


@quiet
def _heights(values: Array, points: Array, log: bool) -> Array:
    """The density as a share of its largest value."""
    logs = values if log else np.log(values)
    unusable = ~(logs < np.inf)
    if unusable.any():
        point = ", ".join(f"{x:g}" for x in points[unusable.argmax()])
        raise SimulationError(
            "grid_bad_height",
            "The density is negative, infinite or undefined at the grid point ({point}).",
            point=point,
        )
    if logs.max() == -np.inf:
        raise SimulationError("grid_all_zero", "The density is 0 at every point of the grid: the grid misses the mass.")
    return np.exp(logs - logs.max())


def _checked_transform(values: Any) -> Any:
    if not (abs(values[0] - 1) < 1e-9 and np.abs(values).max() < 1 + 1e-9):
        raise SimulationError(
            "not_characteristic", "A characteristic function has ψ(0) = 1 and |ψ(ω)| ≤ 1; this one doesn't."
        )
    return values
