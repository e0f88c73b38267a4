"""A target's log density and gradient, as functions of a point and of arrays."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from simlib.callables import on_arrays
from simlib.errors import SimulationError
from simlib.target.scan import Array


def on_points(fast: Callable[..., Any], dimension: int, *, vector: bool = False) -> Callable[[Any], Any]:
    """A function of a list, tuple or array (or a number, in one variable) that remembers its fast path."""

    def function(point: Any) -> Any:
        coordinates = np.asarray(point, dtype=float).ravel().tolist()
        if len(coordinates) != dimension:
            raise wrong_dimension(dimension, len(coordinates))
        return np.array(fast(*coordinates)) if vector else fast(*coordinates)

    function.on_floats = fast  # type: ignore[attr-defined]
    return function


def wrong_dimension(dimension: int, given: int) -> SimulationError:
    return SimulationError(
        "target_point_size",
        "A point of this target has {dimension} coordinates, not {given}.",
        dimension=dimension,
        given=given,
    )


def log_on_arrays(
    log_density: Callable[[Array], Any], fast: Callable[..., float], dimension: int
) -> Callable[..., Array]:
    """A caller's log density on an array for each coordinate, with −inf wherever it is undefined."""

    def of_points(points: Any) -> Any:
        return fast(*np.ravel(points).tolist()) if np.size(points) == dimension else log_density(points)

    def evaluate(*coordinates: Any) -> Array:
        values = on_arrays(of_points)(*coordinates)  # tried afresh, since a survey looks at very different places
        return np.where(np.isnan(values), -np.inf, values)

    return evaluate


def differences(fast: Callable[..., float]) -> Callable[..., tuple[float, ...]]:
    """The gradient by central differences; one-sided at the edge of the support, and zero outside it."""

    def slope(point: tuple[float, ...], i: int) -> float:
        x = point[i]
        h = max(6e-6 * min(max(abs(x), 1e-2), 1.0), 1e-9 * abs(x))
        low, high = (fast(*point[:i], t, *point[i + 1 :]) for t in (x - h, x + h))
        if math.isfinite(high - low):
            return (high - low) / ((x + h) - (x - h))
        here = fast(*point)
        return next((s for s in ((high - here) / h, (here - low) / h) if math.isfinite(s)), 0.0)

    return lambda *point: tuple(slope(point, i) for i in range(len(point)))
