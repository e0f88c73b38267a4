"""The one adapter for callers' functions: however a function was written, an algorithm gets it in the form it needs."""

import inspect
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from simlib.errors import SimulationError

Function = Callable[..., Any]
_TRIAL = 4  # points at which a call on arrays is compared with calls one at a time


def as_log_density(density: Any) -> Function:
    """The log density of a `Target`, a `Distribution` or a frozen SciPy distribution; a function is one already."""
    for name in ("log_density", "logpdf", "logpmf"):
        if not inspect.isroutine(density) and hasattr(density, name):
            return getattr(density, name)
    return density


def as_gradient(gradient: Any) -> Function:
    """The gradient of a `Target`'s log density; a function is one already."""
    return gradient if inspect.isroutine(gradient) else getattr(gradient, "gradient", gradient)


def vectorised(function: Function) -> Function:
    """Marks one of our own functions as taking an array for each coordinate, which spares it the trial."""
    function.vectorised = True  # type: ignore[attr-defined]
    return function


def _takes_a_point(function: Function, dimension: int) -> bool:
    """Whether a function of several coordinates wants them as one argument."""
    try:
        inspect.signature(function).bind(*range(dimension))
    except TypeError:
        return True
    except ValueError:  # a built-in with no signature
        return getattr(function, "nin", dimension) != dimension
    return False


def _at_one_point(function: Function, coordinates: tuple[Any, ...], dtype: type) -> Any:
    """The value there: inf where it overflows, and nan where it is undefined."""
    try:
        try:
            value = function(*coordinates)
        except (TypeError, IndexError, AttributeError):  # written for arrays alone
            value = function(*(np.array([coordinate]) for coordinate in coordinates))
    except SimulationError:
        raise
    except (OverflowError, ZeroDivisionError):
        return math.inf
    except ValueError as error:
        if not _is_outside_the_domain(error):
            raise
        return math.nan
    return one_value(value, dtype)


def _is_outside_the_domain(error: ValueError) -> bool:
    """Whether `math` raised it, as for the logarithm of a negative number."""
    return "math domain" in str(error) or "expected a" in str(error)


def one_value(value: Any, dtype: type = float) -> Any:
    """What a function gave at one point, as a Python number."""
    values: np.ndarray = np.asarray(value, dtype=dtype)
    if values.size != 1:
        raise SimulationError("not_one_value", "The function must give one number, not {count}.", count=values.size)
    return values.item()


class _OnArrays:
    """Calls a function on whole arrays if a trial shows that this gives its values, and otherwise point by point."""

    vectorised = True

    def __init__(self, function: Function, dtype: type) -> None:
        self.function = function
        self.dtype = dtype
        self.of_point: bool | None = None
        self.way: Callable[[list[np.ndarray]], Any] | None = None

    @np.errstate(all="ignore")
    def __call__(self, *coordinates: Any) -> np.ndarray:
        arrays = np.broadcast_arrays(*map(np.asarray, coordinates))
        columns = [array.ravel() for array in arrays]
        values = self.way(columns) if self.way else self._by_trial(columns)
        return np.asarray(values, dtype=self.dtype).reshape(arrays[0].shape)

    def _by_trial(self, columns: list[np.ndarray]) -> Any:
        f, count, dtype = self.function, columns[0].size, self.dtype
        if self.of_point is None:
            self.of_point = len(columns) > 1 and _takes_a_point(f, len(columns))
        of_point = self.of_point

        def one_by_one(columns: list[np.ndarray]) -> list[Any]:
            points = zip(*columns, strict=True)  # NumPy's numbers: with Python's, ~(x > 0) is −2
            return [_at_one_point(f, (np.array(point),) if of_point else point, dtype) for point in points]

        if count <= len(columns) + 1:  # too few points to tell them from coordinates
            return one_by_one(columns)
        ways: list[Callable[[list[np.ndarray]], Any]] = [lambda c: f(np.array(c)), lambda c: f(np.array(c).T)]
        if not of_point:
            ways = [lambda c: f(*c), *ways] if len(columns) == 1 else [lambda c: f(*c)]
        trial = np.linspace(0, count - 1, _TRIAL).astype(int)
        expected = one_by_one([column[trial] for column in columns])
        for way in ways:
            try:
                values: np.ndarray = np.asarray(way([c.copy() for c in columns]), dtype=dtype).reshape(count)
            except Exception:  # whatever is really wrong has shown already, one point at a time
                continue
            known = np.isfinite(expected)
            if not known.all() and np.isfinite(values).any():  # the trial may have missed a small support
                top = [int(np.where(np.isfinite(values), values, -np.inf).argmax())]
                there = one_by_one([column[top] for column in columns])
                if not np.allclose(values[top], there, rtol=1e-9, atol=1e-300):
                    continue
            if np.allclose(values[trial][known], np.array(expected)[known], rtol=1e-9, atol=1e-300):
                self.way = way
                return values
        self.way = one_by_one
        return one_by_one(columns)


def on_arrays(function: Function, dtype: type = float) -> Function:
    """The function with an array for each coordinate, giving an array of their shape.

    It may have been written for arrays or for single numbers, and for separate coordinates or for one point, as
    `scipy.optimize.rosen` is. One that sums over its argument is not mistaken for a constant.

    >>> from simlib.callables import on_arrays
    >>> on_arrays(lambda x: np.sum(x**2))(np.array([1.0, 2.0, 3.0]))
    array([1., 4., 9.])
    >>> on_arrays(lambda point: max(point))([1, 5, 2, 0], [3, 4, 2, 1])
    array([3., 5., 2., 1.])
    """
    return function if getattr(function, "vectorised", False) else _OnArrays(function, dtype)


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


def log_on_floats(log_density: Function) -> Callable[..., float]:
    """A caller's log density on floats, with −inf wherever it is undefined."""

    def fast(*point: float) -> float:
        try:
            with np.errstate(all="ignore"):
                try:
                    value = log_density(np.array(point))
                except TypeError:  # written with `math` for a plain number
                    if len(point) > 1:
                        raise
                    value = log_density(point[0])
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ValueError) and not _is_outside_the_domain(error):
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
