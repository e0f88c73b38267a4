"""What every integrator shares: the box it works in, checked calls of the integrand, and the form of the answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simlib.errors import SimulationError
from simlib.estimate import Estimate

Array = NDArray[np.float64]
Function = Callable[..., Any]

KEPT = 4096  # points that a result keeps, unless `keep` asks for another number
LARGEST = 1e140  # squares, and sums of them, must still be numbers


@dataclass(frozen=True)
class Integral:
    """An estimate of an integral, its standard error, and the evaluations of the integrand that it cost."""

    estimate: float
    std_error: float
    evaluations: int

    def against(self, exact: float = math.nan) -> Estimate:
        """The estimate beside the exact value. An error that is only rounding counts as none."""
        error = 0.0 if self.std_error < 1e-11 * abs(self.estimate) else self.std_error
        return Estimate(self.estimate, error, exact)


def corners(lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array]:
    """Two opposite corners of a finite box. A side may be reversed, which changes the integral's sign."""
    a, b = np.broadcast_arrays(np.atleast_1d(np.asarray(lower, float)), np.atleast_1d(np.asarray(upper, float)))
    if not (np.all(np.abs(a) < LARGEST) and np.all(np.abs(b) < LARGEST)):
        raise SimulationError(
            "box_not_finite", "No uniform law exists on an infinite range: change variable with on_unit_interval."
        )
    return a.copy(), b.copy()


def require_budget(n: int, least: int) -> None:
    if n < least:
        raise SimulationError(
            "too_few_evaluations", "These settings need at least {least} evaluations, not {n}.", least=least, n=n
        )


def require_share(name: str, share: float) -> None:
    if not 0 < share < 1:
        raise SimulationError(
            "share_outside_unit", "{name} must lie strictly between 0 and 1, not {share}.", name=name, share=share
        )


def call(h: Function, x: Array) -> Array:
    """h at the points x, whose last axis holds the coordinates. A function of plain numbers is called on each."""
    columns = [x[..., j] for j in range(x.shape[-1])]
    with np.errstate(all="ignore"):
        try:
            y = np.asarray(h(*columns), dtype=float)
        except SimulationError:
            raise
        except (TypeError, ValueError):
            y = np.array([_at_point(h, point) for point in x.reshape(-1, len(columns)).tolist()]).reshape(x.shape[:-1])
    return y if y.shape == x.shape[:-1] else np.full(x.shape[:-1], y)


def _at_point(h: Function, point: list[float]) -> float:
    try:
        return float(h(*point))
    except (OverflowError, ZeroDivisionError):
        return math.inf
    except ValueError:
        return math.nan


def written(point: Array) -> str:
    """A point as a message shows it."""
    text = ", ".join(f"{value:.4g}" for value in point)
    return text if len(point) == 1 else f"({text})"


def checked(y: Array, x: Array) -> Array:
    """The values y, once they are known to be usable numbers at all the points x."""
    if not y.size or (y.min() > -LARGEST and y.max() < LARGEST):
        return y
    if np.isnan(y).any():
        raise SimulationError(
            "integrand_undefined", "The integrand is undefined at {point}.", point=written(x[np.isnan(y)][0])
        )
    raise SimulationError(
        "integrand_overflows",
        "The integrand is infinite, or too large to compute with, at {point}.",
        point=written(x[np.abs(y) >= LARGEST][0]),
    )


def evaluate(h: Function, x: Array) -> Array:
    """h at the points x, or an error that names a point where it has no usable value."""
    return checked(call(h, x), x)
