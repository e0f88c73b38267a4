"""The composition method: choose a component, then draw from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib import checks
from simlib._brief import Brief
from simlib.errors import SimulationError
from simlib.inversion._common import Array, normalised, part_of, quiet, representable, uniforms
from simlib.inversion.discrete import first_to_reach

Sampler = Callable[[int, np.random.Generator], ArrayLike]


@dataclass(frozen=True, repr=False)
class Mixed(Brief):
    """The `draws`, the `component` (from 0) that each came from, and the uniform `u` that chose it, if one did."""

    draws: Array
    component: NDArray[np.intp]
    u: Array | None = None


def composition(component: NDArray[np.intp], samplers: Sequence[Sampler], rng: np.random.Generator) -> Array:
    """Draws of a mixture: each comes from the sampler of the component that was chosen for it."""
    x = np.empty(len(component))
    for j, sampler in enumerate(samplers):
        chosen = np.flatnonzero(component == j)
        if len(chosen):
            x[chosen] = sampler(len(chosen), rng)
    return x


def normal_sampler(mean: float, variance: float) -> Sampler:
    """The sampler of one normal component."""
    return lambda size, rng: mean + variance**0.5 * rng.standard_normal(size)


def fixed_components(n: int, p: Array) -> NDArray[np.intp]:
    """Component j, n p[j] times in a row, rounded so that there are n in all."""
    counts = np.floor(n * p).astype(int)
    by_remainder = np.argsort(counts - n * p, kind="stable")  # the largest remainder first
    counts[by_remainder[: n - counts.sum()]] += 1
    return np.repeat(np.arange(len(p)), counts)


def weighted_sum(n: int, p: Array, means: ArrayLike, variances: ArrayLike, rng: np.random.Generator) -> Array:
    """A mistake: a mixture averages the densities, and this averages the draws."""
    from_each = rng.normal(np.array(means), np.sqrt(variances), (n, len(p)))
    return from_each @ p  # WRONG: each draw must come from just one component


def mirrored_exponential(u: Array, v: Array, rate: float) -> tuple[Array, NDArray[np.bool_]]:
    """Laplace draws, as an even mixture of an exponential and its mirror image, and the side of each."""
    right = u > 0.5  # choose the component
    size = -np.log(v) / rate  # then draw from it
    return np.where(right, size, -size), right


def recycled(u: Array) -> Array:
    """The half of (0, 1) that u fell in, stretched to the whole: a uniform that is independent of the half."""
    return np.where(u > 0.5, 2 * u - 1, 2 * u)


def datum_plus_noise(data: Array, bandwidth: float, u: Array, z: Array) -> tuple[Array, NDArray[np.intp]]:
    """The smoothed bootstrap: draws from a mixture with a normal on each datum, and the datum of each."""
    j = (len(data) * u).astype(int)  # choose a datum
    return data[j] + bandwidth * z, j  # then draw from its normal


@checks.public
def mixture(
    n: int,
    *,
    weights: ArrayLike,
    samplers: Sequence[Any],
    fixed_counts: bool = False,
    shuffle: bool = True,
    rng: np.random.Generator,
) -> Mixed:
    """n draws from Σ pⱼ fⱼ, where `samplers[j](size, rng)` draws from fⱼ and the `weights` are proportional to pⱼ.

    A distribution may stand for its sampler.
    With `fixed_counts`, component j gives n·pⱼ draws, rounded, so the draws are stratified and no longer independent.
    They then come component by component unless you `shuffle` them.

    >>> parts = [lambda size, rng: rng.random(size), lambda size, rng: 5 + rng.random(size)]
    >>> int(np.sum(mixture(100, weights=[0.3, 0.7], samplers=parts, fixed_counts=True, rng=rng).draws > 5))
    70
    """
    checks.at_least(1, n=n)
    p = normalised(weights)
    checks.same_length(p, samplers)
    if fixed_counts:
        u = None
        j = fixed_components(n, p)
        if shuffle:
            rng.shuffle(j)
    else:
        u = uniforms(n, rng)
        j = first_to_reach(u, p)
    x = composition(j, [part_of(sampler, "draw") for sampler in samplers], rng)
    return Mixed(representable(x), j, u)


@checks.public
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
    checks.same_length(normalised(weights), means, variances)
    checks.positive(v=variances)
    samplers = [normal_sampler(mean, variance) for mean, variance in zip(means, variances, strict=True)]
    return mixture(n, weights=weights, samplers=samplers, fixed_counts=fixed_counts, shuffle=shuffle, rng=rng)


@checks.public
@quiet
def laplace(n: int, *, rate: float = 1.0, recycle: bool = False, rng: np.random.Generator) -> Mixed:
    """Laplace(β) as an even mixture of two exponentials, one of them mirrored: U picks the side and V the size.

    With `recycle` one uniform does both: given its half of (0, 1), U stretched to the whole is a fresh uniform.

    >>> round(float(laplace(100_000, rate=2, recycle=True, rng=rng).draws.var()), 1)
    0.5
    """
    checks.at_least(1, n=n)
    checks.positive(β=rate)
    u = uniforms(n, rng)
    v = recycled(u) if recycle else uniforms(n, rng)
    x, right = mirrored_exponential(u, v, rate)
    return Mixed(representable(x), right.astype(np.intp), u)


@checks.public
@quiet
def smoothed_bootstrap(n: int, *, data: ArrayLike, bandwidth: float, rng: np.random.Generator) -> Mixed:
    """n draws from the normal-kernel density estimate of `data`: a datum at random, plus `bandwidth` times a normal.

    Their variance is that of the data (with divisor the number of data) plus the squared bandwidth.
    """
    checks.at_least(1, n=n)
    checks.positive(h=bandwidth)
    values = np.asarray(data, dtype=float)
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise SimulationError("smoothing_data", "The data must be a list of finite numbers, with at least one.")
    u = uniforms(n, rng)
    x, j = datum_plus_noise(values, bandwidth, u, rng.standard_normal(n))
    return Mixed(representable(x), j, u)
