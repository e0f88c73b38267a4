"""What the samplers' loops share: checking the input, feeding them Python floats, and recording their steps.

Arithmetic on a few Python floats is several times quicker than on a small array, so a point is a list of floats.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import add
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.mcmc.chain import Chain

Point = Sequence[float]
LogDensity = Callable[[Any], Any]
Gradient = Callable[[Any], Any]


def shown(point: Point) -> str:
    """A point as it appears in a message."""
    text = ", ".join(f"{value:.4g}" for value in point[:4]) + (", …" if len(point) > 4 else "")
    return text if len(point) == 1 else f"({text})"


def positive(name: str, value: ArrayLike) -> None:
    """Refuse a tuning value, or an array of them, that isn't positive and finite."""
    values = np.asarray(value, dtype=float)
    if not ((values > 0) & (values < np.inf)).all():
        raise SimulationError("tuning_not_positive", "{name} must be a positive, finite number.", name=name)


def starting_point(start: ArrayLike, n: int) -> list[float]:
    """The start of a chain of n steps, as a list of floats."""
    if n < 1:
        raise SimulationError("chain_length", "A chain needs at least one step, not {n}.", n=n)
    x = np.atleast_1d(np.asarray(start, dtype=float))
    if x.ndim != 1 or x.size == 0 or not np.isfinite(x).all():
        raise SimulationError("start_not_a_point", "The start must be one finite number for each coordinate.")
    return x.tolist()


def at_start(log_density: LogDensity, x: Any) -> float:
    """ln f at the start, which must be finite."""
    log_fx = np.asarray(log_density(np.array(x)), dtype=float).item()
    if not math.isfinite(log_fx):
        raise SimulationError(
            "start_outside_support", "The density is zero, infinite or undefined at the start, {start}.", start=shown(x)
        )
    return log_fx


def slope_at_start(gradient: Gradient, x: Point) -> Point:
    """∇ln f at the start, which must be finite."""
    g = np.asarray(gradient(np.array(x)), dtype=float).ravel().tolist()
    if len(g) != len(x) or not all(map(math.isfinite, g)):
        raise SimulationError("start_without_gradient", "ln f has no gradient at the start, {start}.", start=shown(x))
    return g


def rows(values: np.ndarray) -> Iterator[Any]:
    """The rows of an (n, d) array as tuples of floats, or the items of an (n,) array as floats, made one at a time."""
    items = iter(np.ascontiguousarray(values, dtype=float).ravel().data)
    return items if values.ndim == 1 else zip(*[items] * values.shape[1], strict=False)


def addition(d: int) -> Callable[[Point, Point], Any]:
    """The function that adds two points of d coordinates. Written out for one or two, it takes a third of the time."""
    if d == 1:
        return lambda a, b: (a[0] + b[0],)
    if d == 2:
        return lambda a, b: (a[0] + b[0], a[1] + b[1])
    return lambda a, b: [*map(add, a, b)]


def uniforms(n: int, rng: np.random.Generator) -> np.ndarray:
    """n uniforms on (0, 1], so that each has a logarithm."""
    return 1 - rng.random(n)


def table(values: Sequence[float], n: int) -> np.ndarray:
    """Points that were recorded end to end, as an (n, d) array."""
    return np.fromiter(values, float, len(values)).reshape(n, -1)


def metropolis_chain(
    start: ArrayLike, proposals: np.ndarray, log_ratios: Iterable[float], u: np.ndarray, evaluations: int, **steps: Any
) -> Chain:
    """The chain that these proposals, ratios and uniforms make: each draw is the last proposal that was accepted."""
    first = np.atleast_1d(np.array(start, dtype=float))
    log_ratio, accepted = _decisions(log_ratios, u)
    draws = np.concatenate([first[None], proposals.compress(accepted, axis=0)]).take(np.cumsum(accepted), axis=0)
    _refuse_poles(proposals, log_ratio)
    return Chain(draws, first, accepted, evaluations, {"proposal": proposals, "log_ratio": log_ratio, "u": u, **steps})


def _decisions(log_ratios: Iterable[float], u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log ratios as an array, with −inf where undefined, and whether each was accepted."""
    log_ratio = np.fromiter(log_ratios, float, len(u))
    log_ratio[np.isnan(log_ratio)] = -np.inf
    return log_ratio, np.log(u) < log_ratio


def _refuse_poles(proposals: np.ndarray, log_ratio: np.ndarray) -> None:
    if log_ratio.max() == np.inf:
        point = shown(proposals[log_ratio.argmax()].tolist())
        raise SimulationError("chain_infinite_density", "The density is infinite at {point}.", point=point)
