"""What the rejection samplers ask of their arguments."""

import math
from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simlib.errors import SimulationError
from simlib.inversion._common import Array, quiet, uniforms

__all__ = ["Array", "evaluated", "interval", "positive", "quiet", "uniforms", "whole"]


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
