"""Feeds a sampler's loop the quickest kind of point that adds as a vector does, and packs what the loop yields."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from simlib import checks
from simlib.errors import SimulationError
from simlib.mcmc._loop import at_start
from simlib.mcmc.chain import Chain
from simlib.target import on_floats


class Points:
    """On the line a point is a float, in the plane a complex number, and beyond that an array.

    Python adds and scales the first two several times quicker than NumPy does a small array.
    """

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension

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


def from_a_sound_start(steps: Iterator[tuple], log_density: Callable[[Any], Any], start: np.ndarray) -> Iterator[tuple]:
    """The same steps, unless the density is unusable at the start. A finite first ratio shows that it isn't."""
    try:
        first = next(steps)
    except (TypeError, ValueError, ArithmeticError):
        at_start(log_density, start)  # which names the cause, if the start is to blame
        raise
    if not math.isfinite(first[2]):
        at_start(log_density, start)
    return chain([first], steps)


def columns(steps: Iterable[tuple], width: int) -> list[list[Any]]:
    """What a loop yielded, as a list for each of its `width` values."""
    flat = list(chain.from_iterable(steps))
    return [flat[i::width] for i in range(width)]


def packed(steps: Iterable[tuple], points: Points, start: np.ndarray, u: np.ndarray) -> Chain:
    """The chain of a loop that yields its draw, its proposal, the log ratio and whether it accepted."""
    draws, proposals, log_ratios, accepted = columns(steps, 4)
    proposal = points.table(proposals)
    log_ratio = np.array(log_ratios, dtype=float)
    log_ratio[np.isnan(log_ratio)] = -np.inf
    if log_ratio.max() == np.inf:
        point = checks.shown(proposal[log_ratio.argmax()])
        raise SimulationError("chain_infinite_density", "The density is infinite at {point}.", point=point)
    records = {"proposal": proposal, "log_ratio": log_ratio, "u": u}
    return Chain(points.table(draws), start, np.array(accepted, dtype=bool), len(u) + 1, records)
