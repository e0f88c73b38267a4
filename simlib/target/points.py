"""Turns functions of separate floats into functions of a point, and back."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from simlib.errors import SimulationError
from simlib.target.scan import Array


def on_floats(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same log density or gradient as a function of separate Python floats, `g(*point)`, for a sampler's loop.

    A target's own functions have a fast path. Any other callable is handed a one-dimensional array; its result
    becomes a float, or a tuple if it has several entries. A float from a gradient in one variable can also be
    unpacked and indexed, as a tuple of one would be.

    >>> on_floats(simlib.targets.named("normal").log_density)(2.0)
    -2.0
    """
    fast = getattr(function, "on_floats", None)
    if fast is not None:
        return fast

    def wrapped(*point: float) -> Any:
        value = function(np.array(point, dtype=float))
        if isinstance(value, float) and len(point) > 1:
            return float(value)
        values = np.asarray(value, dtype=float).ravel().tolist()
        if len(values) != 1:
            return tuple(values)
        return _Single(values[0]) if len(point) == 1 else values[0]

    return wrapped


class _Single(float):
    """In one variable nothing tells a log density from a gradient, so the result serves as either."""

    __slots__ = ()

    def __len__(self) -> int:
        return 1

    def __iter__(self) -> Iterator[float]:
        yield float(self)

    def __getitem__(self, index: int) -> float:
        return (float(self),)[index]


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


def guarded(log_density: Callable[[Array], Any]) -> Callable[..., float]:
    """A caller's log density on floats, with −inf wherever it is undefined."""

    def fast(*point: float) -> float:
        try:
            with np.errstate(all="ignore"):
                try:
                    value = log_density(np.array(point))
                except TypeError:  # written with `math` for a plain number
                    if len(point) > 1:
                        raise
                    value = log_density(point[0])  # type: ignore[arg-type]
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ValueError) and not any(text in str(error) for text in ("math domain", "expected a")):
                raise
            return -math.inf
        if not isinstance(value, float):
            values = np.asarray(value, dtype=float)
            if values.size != 1:
                raise SimulationError(
                    "target_not_one_number", "The log density must return one number, not {count}.", count=values.size
                )
            value = values.item()
        return float(value) if value == value else -math.inf

    return fast


def on_arrays(log_density: Callable[[Array], Any], fast: Callable[..., float], dimension: int) -> Callable[..., Array]:
    """A caller's log density on an array for each coordinate: in one call if a trial shows that it can do that."""

    def one_by_one(columns: Array) -> Array:
        return np.array([fast(*point) for point in columns.T.tolist()])

    ways: list[Callable[[Array], Any]] = [log_density, lambda columns: log_density(columns.T), one_by_one]

    def evaluate(*coordinates: Any) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, coordinates))
        columns = np.array([np.broadcast_to(c, shape).ravel() for c in coordinates], dtype=float)
        count = columns.shape[1]
        for way in ways[:-1] if count > dimension + 8 else []:
            try:
                values = np.asarray(way(columns.copy()), dtype=float).reshape(count)
            except Exception:  # whatever is really wrong shows again, one point at a time
                continue
            values = np.where(np.isnan(values), -np.inf, values)
            trial = [0, count // 3, count // 2, count - 1, int(values.argmax())]
            if np.allclose(values[trial], one_by_one(columns[:, trial]), rtol=1e-9, atol=1e-9):
                return values.reshape(shape)
        return one_by_one(columns).reshape(shape)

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
