"""What the direct samplers ask of their arguments, and the uniforms that they start from."""

import math
from collections.abc import Callable
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib.errors import SimulationError

Array = NDArray[np.float64]
F = TypeVar("F", bound=Callable[..., Any])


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


def whole(**values: int) -> None:
    for name, value in values.items():
        if not isinstance(value, Integral) or value < 1:
            raise SimulationError(
                "draw_count_not_whole", "{name} must be a whole number from 1, not {value}.", name=name, value=value
            )


def positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise SimulationError(
                "draw_parameter_not_positive",
                "{name} must be positive and finite, not {value}.",
                name=name,
                value=value,
            )


def interval(low: float, high: float) -> None:
    if not 0 < high - low < math.inf:
        raise SimulationError(
            "draw_interval_empty", "The interval from {low} to {high} is empty or infinite.", low=low, high=high
        )


def normalised(weights: ArrayLike) -> Array:
    w = np.asarray(weights, dtype=float)
    if w.ndim != 1 or not w.size or not (w.min() >= 0 and 0 < w.max() < math.inf):
        raise SimulationError("draw_weights", "Weights must be a list of finite numbers, none negative and not all 0.")
    w = w / w.max()
    return w / w.sum()


def same_length(*lists: Any) -> None:
    if len({len(items) for items in lists}) > 1:
        lengths = ", ".join(str(len(items)) for items in lists)
        raise SimulationError(
            "draw_lengths", "The lists must be equally long; their lengths are {lengths}.", lengths=lengths
        )


def representable(x: Array) -> Array:
    if not np.isfinite(x).all():
        raise SimulationError("draw_not_finite", "Some draws are not finite numbers: the parameters are too extreme.")
    return x


@quiet
def evaluated(function: Callable[..., Any], *arrays: Array, kind: type = float) -> NDArray[Any]:
    """A function's values on arrays, also if it only takes single numbers."""
    try:
        values: NDArray[Any] = np.asarray(function(*arrays), dtype=kind)
    except SimulationError:
        raise
    except (TypeError, ValueError):
        values = np.vectorize(function, otypes=[kind])(*arrays)
    return np.broadcast_to(values, arrays[0].shape)
