"""What every topic asks of its arguments. Each check raises `SimulationError`, with one code wherever it is used."""

import functools
import inspect
import math
from collections.abc import Callable, Sized
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError

P = ParamSpec("P")
R = TypeVar("R")


def public(function: Callable[P, R]) -> Callable[P, R]:
    """Lets a function be called as SciPy's are: `rng` may be a seed or None, and a count may be written 1e4.

    The function itself always gets a Generator, and an `int` wherever its annotation says so.
    """
    parameters = inspect.signature(function).parameters
    counts = {name for name, parameter in parameters.items() if parameter.annotation in (int, int | None)}
    positional = [name for name, p in parameters.items() if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]

    def converted(name: str, value: Any) -> Any:
        if name == "rng":
            return generator(value)
        return whole(name, value) if name in counts and value is not None else value

    @functools.wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> R:
        named = [converted(name, value) for name, value in zip(positional, args, strict=False)]
        keywords = {name: converted(name, value) for name, value in kwargs.items()}
        return function(*named, *args[len(named) :], **keywords)

    return wrapper


def generator(rng: Any) -> np.random.Generator:
    """The Generator for a seed or for None. Whatever can draw already is returned as it is."""
    if hasattr(rng, "random"):
        return rng
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise SimulationError("not_a_seed", "rng must be a Generator or a seed, not {value}.", value=str(rng)) from None


def whole(name: str, value: Any) -> int:
    if isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer()):
        return int(value)  # type: ignore[call-overload]
    raise SimulationError("not_whole", "{name} must be a whole number, not {value}.", name=name, value=value)


def _first_outside(value: ArrayLike, inside: Callable[[np.ndarray], np.ndarray]) -> float | None:
    values = np.asarray(value, dtype=float)
    outside = values[~inside(values)]
    return float(outside[0]) if outside.size else None


def positive(**values: ArrayLike) -> None:
    """Each number, or array of them, is above 0 and finite."""
    for name, value in values.items():
        if (wrong := _first_outside(value, lambda x: (x > 0) & (x < np.inf))) is not None:
            message = "{name} must be positive and finite, not {value}."
            raise SimulationError("not_positive", message, name=name, value=wrong)


def at_least(least: float, /, **values: float) -> None:
    for name, value in values.items():
        if not least <= value < math.inf:
            message = "{name} must be at least {least}, not {value}."
            raise SimulationError("too_small", message, name=name, least=least, value=value)


def proportion(**values: ArrayLike) -> None:
    """Each number, or array of them, lies strictly between 0 and 1."""
    for name, value in values.items():
        if (wrong := _first_outside(value, lambda x: (x > 0) & (x < 1))) is not None:
            message = "{name} must lie strictly between 0 and 1, not {value}."
            raise SimulationError("not_a_proportion", message, name=name, value=wrong)


def interval(low: float, high: float) -> None:
    if not 0 < high - low < math.inf:
        message = "The interval from {low} to {high} is empty or infinite."
        raise SimulationError("not_an_interval", message, low=low, high=high)


def same_length(*lists: Sized) -> None:
    lengths = [len(items) for items in lists]
    if len(set(lengths)) > 1:
        message = "The lists must be equally long; their lengths are {lengths}."
        raise SimulationError("unequal_lengths", message, lengths=", ".join(map(str, lengths)))


def sample(data: ArrayLike) -> np.ndarray:
    """The data as a new flat array of at least one number, each small enough to compute with."""
    values = np.array(data, dtype=float, ndmin=1)
    if values.ndim != 1 or not values.size or not (np.abs(values) < 1e30).all():
        raise SimulationError(
            "not_a_sample", "The data must be a list of one or more numbers, each below 1e30 in size."
        )
    return values


def counts(data: ArrayLike, most: float = 1e6) -> np.ndarray:
    """A `sample` of whole numbers from 0 to `most`."""
    values = sample(data)
    wrong = np.flatnonzero((values < 0) | (values != np.round(values)) | (values > most))
    if wrong.size:
        raise SimulationError(
            "not_counts",
            "Counts are whole numbers from 0 to {most}, but number {position} is {value}.",
            most=int(most),
            position=int(wrong[0]) + 1,
            value=float(values[wrong[0]]),
        )
    return values


def point(start: ArrayLike, size: int | None = None) -> np.ndarray:
    """A start as a new flat array of finite numbers, `size` of them if that is given."""
    x = np.array(start, dtype=float, ndmin=1)
    if size is not None and x.size != size:
        raise SimulationError("start_size", "The start must be {size} numbers, not {given}.", size=size, given=x.size)
    if (size is None and x.ndim != 1) or not x.size or not np.isfinite(x).all():
        raise SimulationError("start_not_a_point", "The start must be one finite number for each coordinate.")
    return x.ravel()


def shown(place: ArrayLike) -> str:
    """A point as it appears in a message."""
    values = np.ravel(place)
    text = ", ".join(f"{value:.4g}" for value in values[:4]) + (", …" if values.size > 4 else "")
    return text if values.size == 1 else f"({text})"
