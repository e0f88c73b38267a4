"""The Target class."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.callables import as_gradient, as_log_density, log_on_floats
from simlib.errors import SimulationError
from simlib.formula import Formula
from simlib.target.density import Density
from simlib.target.marginal import Marginal, plotting_range
from simlib.target.plane import Slices
from simlib.target.points import differences, log_on_arrays, on_points, wrong_dimension
from simlib.target.scan import Array
from simlib.target.survey import Survey, survey
from simlib.target.typed import density_of, float_log

Draw = Callable[[int, np.random.Generator], Array]


class Target:
    """A density known up to a constant, which finds its own start, modes, range and exact moments when first asked.

    Make one with `from_text`, `from_formula` or `from_log_density`, or take one from `simlib.targets`.
    `log_density(point)` is −inf outside the support, never nan, and `gradient(point)` is its gradient. They work in
    any dimension; the rest comes from quadrature, in one or two. A value that can't be vouched for to about five
    digits is nan. A density that is negative, zero everywhere or not integrable raises `SimulationError`.

    >>> target = simlib.Target.from_text("x^2 * (1 - x)^3 * (0 < x < 1)")
    >>> target.support, target.mean.round(6), target.log_density(2)
    (((0.0, 1.0),), array([0.428571]), -inf)
    """

    def __init__(
        self,
        names: tuple[str, ...],
        log: Callable[..., float],
        gradient: Callable[..., tuple[float, ...]],
        logs: Callable[..., Any],
        formula: Formula | None = None,
    ) -> None:
        self.names = names
        self.dimension = len(names)
        self.formula = formula
        self.log_density: Callable[[Any], float] = on_points(log, self.dimension)
        self.gradient: Callable[[Any], Array] = on_points(gradient, self.dimension, vector=True)
        self._logs = logs
        self._lock = threading.Lock()
        self._found: Survey | SimulationError | None = None
        self._plot_range: tuple[tuple[float, float], ...] = ()
        # A built-in target replaces these three.
        self._find: Callable[[], Survey] = self._by_quadrature
        self._draw: Draw = self._by_inversion
        self._recipe: tuple[Callable[..., Target], tuple[Any, ...]] = (Target.from_formula, (formula,))

    @staticmethod
    def from_formula(formula: Formula) -> "Target":
        """The target whose density is proportional to the formula; where that is undefined, the density is zero."""
        return Target(formula.variables, float_log(formula), formula.scalar_log_gradient, formula.log, formula)

    @staticmethod
    @lru_cache(maxsize=64)
    def from_text(text: str) -> "Target":
        """The target for a density typed in x, or in x and y. Recent texts are remembered, with what was found."""
        formula = Formula(text, ("x", "y"))
        return Target.from_formula(formula if len(formula.used) == 2 else Formula(text, formula.used or ("x",)))

    @staticmethod
    @checks.public
    def from_log_density(
        log_density: Callable[[Any], Any], dimension: int, *, gradient: Callable[[Any], Any] | None = None
    ) -> "Target":
        """The target for any function from a point, as a 1-D array, to the log of an unnormalised density.

        Without `gradient`, finite differences are used. A function can't be looked into as a formula can, so a narrow
        peak on a wider one, or a small piece of the support far from the origin, may go unseen.

        >>> simlib.Target.from_log_density(lambda x: -abs(x[0] - 3), 1).variance.round(6)
        array([2.])
        """
        names = coordinate_names(dimension)
        log_density = as_log_density(log_density)
        log = log_on_floats(log_density)
        slope = differences(log) if gradient is None else partial(_as_tuple, as_gradient(gradient))
        target = Target(names, log, slope, log_on_arrays(log_density, log, dimension))
        target._recipe = (partial(Target.from_log_density, gradient=gradient), (log_density, dimension))
        return target

    def log_densities(self, points: ArrayLike) -> Array:
        """The log density at each row of an (n, d) array, or each item of an (n,) array in one dimension."""
        points = np.asarray(points, dtype=float)
        if points.ndim < 2:
            points = points.reshape(-1, 1) if self.dimension == 1 else points.reshape(1, -1)
        if points.shape[-1] != self.dimension:
            raise wrong_dimension(self.dimension, points.shape[-1])
        with np.errstate(all="ignore"):
            log = self._logs(*np.moveaxis(points, -1, 0))
        return np.where(np.isnan(log), -np.inf, log)

    def check(self) -> "Target":
        """Raise `SimulationError` if the density is negative, zero everywhere or not integrable; else return it."""
        self._survey()
        return self

    @property
    def start(self) -> Array:
        """A point well inside the support: the highest mode, unless that is a pole or on the edge."""
        return self._survey().start.copy()

    @property
    def modes(self) -> Array:
        """Up to twelve local maxima, a row each, the highest first. One point stands for a plateau."""
        return self._survey(whole=True).modes.copy()

    @property
    def support(self) -> tuple[tuple[float, float], ...]:
        """For each axis, the (low, high) outside which the density is zero."""
        return tuple(marginal.support for marginal in self._survey(whole=True).marginals)

    @property
    def plot_range(self) -> tuple[tuple[float, float], ...]:
        """For each axis, a finite (low, high) that shows the density: nearly all its mass, less in a heavy tail."""
        if not self._plot_range:
            found = self._survey(whole=True)
            with np.errstate(all="ignore"):
                self._plot_range = tuple(map(plotting_range, found.marginals, found.modes.T))
        return self._plot_range

    @property
    def log_normaliser(self) -> float:
        """The log of the integral of exp(log_density)."""
        return self._survey().log_normaliser

    @property
    def mean(self) -> Array:
        """The mean of each coordinate: ±inf if one tail is too heavy for it, nan if both are."""
        return np.array([marginal.mean for marginal in self._survey().marginals] or [math.nan] * self.dimension)

    @property
    def variance(self) -> Array:
        """The variance of each coordinate: inf where infinite, nan where there is no finite mean."""
        return np.array([marginal.variance for marginal in self._survey().marginals] or [math.nan] * self.dimension)

    @checks.public
    def has_moment(self, order: float, axis: int = 0) -> bool:
        """Whether E|X|^order is finite for that coordinate, judged by how fast its tails fall."""
        return bool(order < self.marginal(axis).tail_index)

    @checks.public
    def marginal(self, axis: int = 0) -> Marginal:
        """The distribution of one coordinate, with `pdf`, `cdf` and `quantile`."""
        if not -self.dimension <= axis < self.dimension:
            raise SimulationError(
                "target_axis", "The axis must be from 0 to {last}, not {axis}.", last=self.dimension - 1, axis=axis
            )
        return self._survey(whole=True).marginals[axis]

    @checks.public
    def draw(self, n: int, *, rng: np.random.Generator) -> Array:
        """n independent draws, as an (n, d) array: exact for a built-in target, otherwise by numerical inversion."""
        checks.at_least(0, n=n)
        return self._draw(n, rng)

    def _survey(self, *, whole: bool = False) -> Survey:
        with self._lock:
            if self._found is None:
                try:
                    self._found = self._find()
                except SimulationError as error:
                    self._found = _copy(error)  # without the traceback, which holds the survey's arrays
        if isinstance(self._found, SimulationError):
            raise _copy(self._found)
        if whole and not self._found.marginals:
            raise SimulationError(
                "target_too_many_variables",
                "This needs quadrature, which is done in one or two variables, not {dimension}.",
                dimension=self.dimension,
            )
        return self._found

    def _density(self) -> Density:
        return Density(self.names, self._logs) if self.formula is None else density_of(self.formula)

    def _by_quadrature(self) -> Survey:
        return survey(self._density())

    def _by_inversion(self, n: int, rng: np.random.Generator) -> Array:
        """Invert the first coordinate's distribution function, then the second's given the first."""
        draws = np.full((n, self.dimension), np.nan)
        first = self.marginal(0)
        good_enough = replace(first, error=0.0) if first.error <= 1e-3 else None
        with np.errstate(all="ignore"):
            slices = Slices(self._density(), 0) if self.dimension == 2 else None
            for _ in range(20):  # rounding can put a draw on a pole or an edge: those are drawn again
                again = np.flatnonzero(~np.isfinite(self.log_densities(draws) + draws.sum(axis=1)))
                if not len(again):
                    return draws
                if good_enough is None:
                    break
                u = rng.random((len(again), self.dimension))
                draws[again, 0] = good_enough.quantile(u[:, 0])
                if slices is not None:
                    draws[again, 1] = slices.draw(draws[again, 0], u[:, 1])
        raise SimulationError("density_unresolved", "This density is too rough for accurate draws by inversion.")

    def __repr__(self) -> str:
        return f"Target({self.formula.text!r})" if self.formula else f"Target(dimension={self.dimension})"

    def __reduce__(self) -> tuple[Callable[..., "Target"], tuple[Any, ...]]:
        return self._recipe


def coordinate_names(dimension: int) -> tuple[str, ...]:
    if not (dimension >= 1 and float(dimension).is_integer()):
        message = "The dimension must be a whole number from 1, not {dimension}."
        raise SimulationError("target_dimension", message, dimension=dimension)
    return ("x", "y")[: int(dimension)] if dimension <= 2 else tuple(f"x{i + 1}" for i in range(int(dimension)))


def _as_tuple(gradient: Callable[[Array], Any], *point: float) -> tuple[float, ...]:
    return tuple(np.asarray(gradient(np.array(point)), dtype=float).ravel().tolist())


def _copy(error: SimulationError) -> SimulationError:
    return type(error)(*error.args, **error.details)
