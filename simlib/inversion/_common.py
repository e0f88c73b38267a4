"""What the direct samplers share: their uniforms, their checks on weights and draws, and a short repr."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib.distribution import Distribution
from simlib.errors import SimulationError

Array = NDArray[np.float64]
F = TypeVar("F", bound=Callable[..., Any])


def is_law(given: Any) -> bool:
    """Whether this was given as a distribution or a `Target`, and not as a plain function."""
    return not callable(given) or hasattr(given, "rvs") or hasattr(given, "marginal")


def part_of(law: Any, name: str) -> Callable[..., Any]:
    """A distribution's function of that name. A plain function is taken to be it already."""
    return getattr(Distribution.of(law), name) if is_law(law) else law


def quiet(function: F) -> F:
    """Leaves overflow to be reported once, by `representable`, and not as a NumPy warning."""
    return np.errstate(all="ignore")(function)


def uniforms(shape: int | tuple[int, ...], rng: np.random.Generator) -> Array:
    """Uniforms strictly inside (0, 1), so that ln U and ln(1 − U) are finite."""
    u = rng.random(shape)
    return np.maximum(u, 2.0**-54, out=u)


def probabilities(u: ArrayLike) -> Array:
    values = np.asarray(u, dtype=float)
    if values.size and not (values.min() > 0 and values.max() < 1):
        raise SimulationError("uniform_out_of_range", "Every u must lie strictly between 0 and 1.")
    return values


def normalised(weights: ArrayLike) -> Array:
    w = np.asarray(weights, dtype=float)
    if w.ndim != 1 or not w.size or not (w.min() >= 0 and 0 < w.max() < math.inf):
        raise SimulationError("draw_weights", "Weights must be a list of finite numbers, none negative and not all 0.")
    w = w / w.max()
    return w / w.sum()


def representable(x: Array) -> Array:
    if not np.isfinite(x).all():
        raise SimulationError("draw_not_finite", "Some draws are not finite numbers: the parameters are too extreme.")
    return x
