"""Random vectors as a length times a direction: Box-Muller, the sphere and the elliptical laws."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, positive, quiet, representable, same_length, uniforms, whole


@dataclass(frozen=True)
class Polar:
    """The (n, 2) `draws`, with the `radius` and `angle` of each."""

    draws: Array
    radius: Array
    angle: Array


@dataclass(frozen=True)
class Projected:
    """The (n, d) `draws` on the unit sphere, and the `points` that were scaled to make them."""

    draws: Array
    points: Array


@dataclass(frozen=True)
class Elliptical:
    """The (n, d) `draws` μ + R·A·U, with each one's `radius` R and `direction` U, and the matrix `root` A."""

    draws: Array
    radius: Array
    direction: Array
    root: Array


def box_muller(u: ArrayLike, v: ArrayLike) -> Polar:
    """Two independent standard normals from each pair of independent uniforms: √(−2 ln U)·(cos 2πV, sin 2πV).

    >>> box_muller(1 - rng.random(100_000), rng.random(100_000)).draws.std(axis=0).round(1).tolist()
    [1.0, 1.0]
    """
    u, v = np.asarray(u, dtype=float).ravel(), np.asarray(v, dtype=float).ravel()
    same_length(u, v)
    if not np.all((u > 0) & (u <= 1) & (v >= 0) & (v <= 1)):
        raise SimulationError("box_muller_uniforms", "U and V must lie between 0 and 1, and U can't be 0.")
    radius = np.sqrt(-2 * np.log(u))
    angle = 2 * np.pi * v
    return Polar(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), radius, angle)


def sphere(n: int, *, dimension: int = 3, rng: np.random.Generator) -> Projected:
    """n points uniform on the unit sphere, as Z/‖Z‖: a standard normal vector Z favours no direction.

    >>> np.linalg.norm(sphere(2, rng=rng).draws, axis=1).round(12).tolist()
    [1.0, 1.0]
    """
    whole(n=n, d=dimension)
    z = rng.standard_normal((n, dimension))
    return Projected(z / np.linalg.norm(z, axis=1, keepdims=True), z)


@quiet
def elliptical(
    n: int,
    *,
    centre: ArrayLike,
    matrix: ArrayLike,
    law: str = "normal",
    df: float = 5.0,
    rng: np.random.Generator,
) -> Elliptical:
    """n draws of μ + R·A·U, with U uniform on the sphere, AAᵀ = Σ the `matrix`, and a radius R that sets the `law`.

    The covariance is Σ for `normal`, Σ·ν/(ν − 2) for `t` with ν = `df` > 2, and Σ/(d + 2) for `uniform`, which fills
    the ellipse (x − μ)ᵀΣ⁻¹(x − μ) ≤ 1.

    >>> elliptical(100_000, centre=[2, 4], matrix=[[25, 10], [10, 16]], rng=rng).draws.mean(axis=0).round().tolist()
    [2.0, 4.0]
    """
    mu, a = np.asarray(centre, dtype=float).ravel(), covariance_root(matrix)
    same_length(mu, a)
    d = mu.size
    u = sphere(n, dimension=d, rng=rng).draws
    if law == "normal":
        r = np.sqrt(rng.chisquare(d, n))
    elif law == "t":
        positive(ν=df)
        r = np.sqrt(rng.chisquare(d, n) / (rng.chisquare(df, n) / df))
    elif law == "uniform":
        r = uniforms(n, rng) ** (1 / d)  # the volume within r grows as rᵈ
    else:
        raise SimulationError("elliptical_law", "The law must be normal, t or uniform, not {law}.", law=law)
    return Elliptical(representable(mu + r[:, None] * (u @ a.T)), r, u, a)


def covariance_root(matrix: ArrayLike) -> Array:
    """The lower-triangular A with AAᵀ = `matrix` (Cholesky). It refuses what isn't a positive definite covariance.

    >>> covariance_root([[25, 10], [10, 20]]).tolist()
    [[5.0, 0.0], [2.0, 4.0]]
    """
    sigma = np.asarray(matrix, dtype=float)
    square = sigma.ndim == 2 and sigma.shape[0] == sigma.shape[1] > 0 and np.isfinite(sigma).all()
    if not (square and np.allclose(sigma, sigma.T, rtol=1e-9, atol=0) and np.diag(sigma).min() > 0):
        raise SimulationError(
            "covariance_shape", "A covariance matrix is square and symmetric, with positive variances on its diagonal."
        )
    deviations = np.sqrt(np.diag(sigma))
    bounds = np.outer(deviations, deviations)
    for i, j in np.argwhere(np.triu(np.abs(sigma) >= bounds * (1 - 1e-14), 1))[:1]:
        raise SimulationError(
            "covariance_too_large",
            "A covariance of {covariance} means a correlation of {correlation}; its size must be below {bound}.",
            covariance=float(sigma[i, j]),
            correlation=float(sigma[i, j] / bounds[i, j]),
            bound=float(bounds[i, j]),
        )
    try:
        return np.linalg.cholesky(sigma).astype(float)
    except np.linalg.LinAlgError:
        raise SimulationError(
            "covariance_indefinite",
            "This is no covariance matrix: a combination of the coordinates would have variance {variance}.",
            variance=float(np.linalg.eigvalsh(sigma)[0]),
        ) from None
