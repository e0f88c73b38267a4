"""The composition method: choose a component, then draw from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, normalised, positive, quiet, representable, same_length, uniforms, whole
from simlib.inversion.discrete import first_to_reach

Sampler = Callable[[int, np.random.Generator], ArrayLike]


@dataclass(frozen=True)
class Mixed:
    """The `draws`, the `component` (from 0) that each came from, and the uniform `u` that chose it, if one did."""

    draws: Array
    component: NDArray[np.intp]
    u: Array | None = None


def mixture(
    n: int,
    *,
    weights: ArrayLike,
    samplers: Sequence[Sampler],
    fixed_counts: bool = False,
    shuffle: bool = True,
    rng: np.random.Generator,
) -> Mixed:
    """n draws from Σ pⱼ fⱼ, where `samplers[j](size, rng)` draws from fⱼ and the `weights` are proportional to pⱼ.

    With `fixed_counts`, component j gives n·pⱼ draws, rounded, so the draws are stratified and no longer independent.
    They then come component by component unless you `shuffle` them.

    >>> parts = [lambda size, rng: rng.random(size), lambda size, rng: 5 + rng.random(size)]
    >>> int(np.sum(mixture(100, weights=[0.3, 0.7], samplers=parts, fixed_counts=True, rng=rng).draws > 5))
    70
    """
    whole(n=n)
    p = normalised(weights)
    same_length(p, samplers)
    if fixed_counts:
        u, j = None, np.repeat(np.arange(p.size), _rounded_counts(n, p))
        if shuffle:
            rng.shuffle(j)
    else:
        u = uniforms(n, rng)
        j = first_to_reach(u, p)
    x = np.empty(n)
    for index, sampler in enumerate(samplers):
        chosen = np.flatnonzero(j == index)
        if chosen.size:
            x[chosen] = sampler(chosen.size, rng)
    return Mixed(representable(x), j, u)


def normal_mixture(
    n: int,
    *,
    weights: ArrayLike,
    means: Sequence[float],
    variances: Sequence[float],
    fixed_counts: bool = False,
    shuffle: bool = True,
    rng: np.random.Generator,
) -> Mixed:
    """n draws from Σ pⱼ N(mⱼ, vⱼ). The options are those of `mixture`."""
    same_length(normalised(weights), means, variances)

    def normal(mean: float, variance: float) -> Sampler:
        positive(v=variance)
        return lambda size, rng: mean + variance**0.5 * rng.standard_normal(size)

    samplers = [normal(mean, variance) for mean, variance in zip(means, variances, strict=True)]
    return mixture(n, weights=weights, samplers=samplers, fixed_counts=fixed_counts, shuffle=shuffle, rng=rng)


@quiet
def laplace(n: int, *, rate: float = 1.0, recycle: bool = False, rng: np.random.Generator) -> Mixed:
    """Laplace(β) as an even mixture of two exponentials, one of them mirrored: U picks the side and V the size.

    With `recycle` one uniform does both: given its half of (0, 1), U stretched to the whole is a fresh uniform.

    >>> round(float(laplace(100_000, rate=2, recycle=True, rng=rng).draws.var()), 1)
    0.5
    """
    whole(n=n)
    positive(β=rate)
    u = uniforms(n, rng)
    right = u > 0.5
    v = 2 * u - right if recycle else uniforms(n, rng)
    size = -np.log(v) / rate
    return Mixed(representable(np.where(right, size, -size)), right.astype(np.intp), u)


@quiet
def smoothed_bootstrap(n: int, *, data: ArrayLike, bandwidth: float, rng: np.random.Generator) -> Mixed:
    """n draws from the normal-kernel density estimate of `data`: a datum at random, plus `bandwidth` times a normal.

    Their variance is that of the data (with divisor the number of data) plus the squared bandwidth.
    """
    whole(n=n)
    positive(h=bandwidth)
    values = np.asarray(data, dtype=float)
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise SimulationError("smoothing_data", "The data must be a list of finite numbers, with at least one.")
    u = uniforms(n, rng)
    j = (values.size * u).astype(np.intp)
    x = values[j] + bandwidth * rng.standard_normal(n)
    return Mixed(representable(x), j, u)


def _rounded_counts(n: int, p: Array) -> NDArray[np.intp]:
    """n·p rounded down, and one more for the largest remainders so that the counts add up to n."""
    counts = np.floor(n * p).astype(np.intp)
    counts[np.argsort(counts - n * p, kind="stable")[: n - counts.sum()]] += 1
    return counts
