"""Feeds a sampler's loop the quickest kind of point that adds as a vector does, and packs what the loop yields."""

import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from simlib import checks
from simlib.callables import on_floats
from simlib.errors import SimulationError
from simlib.mcmc._loop import Dot, Gradient
from simlib.mcmc.chain import Chain


def _dot_in_the_plane(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


class Points:
    """On the line a point is a float, in the plane a complex number, and beyond that an array.

    Python adds and scales the first two several times quicker than NumPy does a small array.
    """

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension
        self.dot: Dot = operator.mul if dimension == 1 else _dot_in_the_plane if dimension == 2 else np.dot

    def each(self, rows: np.ndarray) -> list[Any]:
        """The rows of an (n, d) array, as points."""
        if self.dimension > 2:
            return list(rows)
        return np.ascontiguousarray(rows, dtype=float).view(float if self.dimension == 1 else complex).ravel().tolist()

    def one(self, coordinates: np.ndarray) -> Any:
        return self.each(coordinates[None])[0]

    def table(self, points: list[Any]) -> np.ndarray:
        """The points as an (n, d) array."""
        array = np.array(points, dtype=complex if self.dimension == 2 else float)
        return array.view(float).reshape(-1, self.dimension)

    def function(self, log_density: Callable[[Any], Any]) -> Callable[[Any], float]:
        """The log density as a function of these points."""
        on_coordinates = on_floats(log_density)
        if self.dimension == 1:
            return on_coordinates
        if self.dimension == 2:
            return lambda z: on_coordinates(z.real, z.imag)
        return lambda x: on_coordinates(*x.tolist())

    def gradient(self, gradient: Gradient) -> Gradient:
        """The gradient as a function from these points to these points."""
        on_coordinates = on_floats(gradient)

        def on_the_line(x: float) -> float:
            (slope,) = on_coordinates(x)
            return slope

        def in_the_plane(z: complex) -> complex:
            across, up = on_coordinates(z.real, z.imag)
            return complex(across, up)

        def beyond(x: np.ndarray) -> np.ndarray:
            return np.array(on_coordinates(*x.tolist())).reshape(self.dimension)

        return on_the_line if self.dimension == 1 else in_the_plane if self.dimension == 2 else beyond


def setting_aside(steps: Iterable[tuple], records: list[Any], most: int) -> Iterator[tuple]:
    """The steps without their last value, which is bulky: that of the first `most` steps goes into `records`."""
    remaining = iter(steps)
    for step in islice(remaining, most):
        records.append(step[-1])
        yield step[:-1]
    for step in remaining:
        yield step[:-1]


def columns(steps: Iterable[tuple], width: int) -> list[list[Any]]:
    """What a loop yielded, as a list for each of its `width` values."""
    flat = list(chain.from_iterable(steps))
    return [flat[i::width] for i in range(width)]


def packed(
    steps: Iterable[tuple], points: Points, start: np.ndarray, u: np.ndarray, evaluations: int, *more: str
) -> Chain:
    """The chain of a loop that yields its draw, its proposal, the log ratio, whether it accepted, and `more`."""
    draws, proposals, log_ratios, accepted, *others = columns(steps, 4 + len(more))
    proposal = points.table(proposals)
    log_ratio = _numbers(log_ratios)
    log_ratio[np.isnan(log_ratio)] = -np.inf
    if log_ratio.max() == np.inf:
        point = checks.shown(proposal[log_ratio.argmax()])
        raise SimulationError("chain_infinite_density", "The density is infinite at {point}.", point=point)
    records = {"proposal": proposal, "log_ratio": log_ratio, "u": u}
    for name, values in zip(more, others, strict=True):
        records[name] = points.table(values) if name == "drift" else _numbers(values)
    return Chain(points.table(draws), start, _numbers(accepted, bool), evaluations, records)


def _numbers(values: list[Any], dtype: type = float) -> np.ndarray:
    """Numbers, arrays or a mixture of both, end to end."""
    try:
        return np.array(values, dtype=dtype).ravel()
    except ValueError:
        return np.hstack(values).astype(dtype)


class CallersPoints(Points):
    """Points that a caller's own function makes: numbers, sequences or arrays."""

    def table(self, points: list[Any]) -> np.ndarray:
        return _numbers(points).reshape(len(points), -1)
