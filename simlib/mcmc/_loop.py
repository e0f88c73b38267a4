"""What the samplers share: their types, their uniforms, and what they ask of the start."""

import math
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from simlib import checks
from simlib.callables import one_value
from simlib.errors import SimulationError

LogDensity = Callable[[Any], Any]
Gradient = Callable[[Any], Any]
Dot = Callable[[Any, Any], Any]


def uniforms(n: int, rng: np.random.Generator) -> np.ndarray:
    """n uniforms on (0, 1], so that each has a logarithm."""
    return 1 - rng.random(n)


def check_start(start: np.ndarray, log_density: LogDensity | None, gradient: Gradient | None = None) -> None:
    """ln f and its gradient must be finite at the start."""
    place = checks.shown(start)
    if log_density is not None and not math.isfinite(one_value(log_density(start.copy()))):
        message = "The density is zero, infinite or undefined at the start, {start}."
        raise SimulationError("start_outside_support", message, start=place)
    if gradient is not None:
        slope = np.asarray(gradient(start.copy()), dtype=float)
        if slope.size != start.size or not np.isfinite(slope).all():
            raise SimulationError("start_without_gradient", "ln f has no gradient at the start, {start}.", start=place)


def _has_finite_ratio(step: tuple) -> bool:
    return bool(np.isfinite(step[2]).all())


def from_a_sound_start(
    steps: Iterator[tuple],
    start: np.ndarray,
    log_density: LogDensity,
    gradient: Gradient | None = None,
    went_well: Callable[[tuple], bool] = _has_finite_ratio,
) -> Iterator[tuple]:
    """The same steps, unless the start is unusable. A first step that went well shows that it isn't, at no cost."""
    try:
        first = next(steps)
    except (TypeError, ValueError, ArithmeticError):
        check_start(start, log_density, gradient)  # which names the cause, if the start is to blame
        raise
    if not went_well(first):
        check_start(start, log_density, gradient)
    return chain([first], steps)
