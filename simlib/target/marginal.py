"""The law of one coordinate of a target: in closed form, or as a table made by quadrature."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from simlib.target.panels import TO_INTEGRAL, TO_SERIES, Panels, invert
from simlib.target.scan import Array

__all__ = ["Marginal"]

_BLOCK = 8192


@dataclass(frozen=True, eq=False)
class Marginal:
    """The distribution of one coordinate. `pdf`, `cdf` and `quantile` take a number or an array.

    Moments exist below the order `tail_index`. `error` estimates the error of `cdf`: past 1e-4, `cdf` and `quantile`
    give nan, and past 1e-2, when it is no longer fit even to be drawn, so does `pdf`.

    >>> round(simlib.Target.from_text("exp(-x) * (x > 0)").marginal(0).quantile(0.5), 6)
    0.693147
    """

    _pdf: Callable[[Array], Array] = field(repr=False)
    _cdf: Callable[[Array], Array] = field(repr=False)
    _quantile: Callable[[Array], Array] = field(repr=False)
    mean: float
    variance: float
    support: tuple[float, float] = (-math.inf, math.inf)
    tail_index: float = math.inf
    error: float = 0.0

    def pdf(self, x: ArrayLike) -> Any:
        """The normalised density at x."""
        return self._apply(self._pdf, x, (-math.inf, math.inf), (0.0, 0.0), 1e-2)

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value up to x."""
        return self._apply(self._cdf, x, self.support, (0.0, 1.0), 1e-4)

    def quantile(self, p: ArrayLike) -> Any:
        """The value that has probability p to its left; nan unless 0 ≤ p ≤ 1."""
        p = np.asarray(p, dtype=float)
        return self._apply(self._quantile, np.where((p >= 0) & (p <= 1), p, np.nan), (0.0, 1.0), self.support, 1e-4)

    def _apply(
        self,
        function: Callable[[Array], Array],
        at: ArrayLike,
        ends: tuple[float, float],
        beyond: tuple[float, float],
        allowed: float,
    ) -> Any:
        x = np.asarray(at, dtype=float).ravel()
        result = np.where(x <= ends[0], beyond[0], np.where(x >= ends[1], beyond[1], np.nan))
        inside = np.flatnonzero((x > ends[0]) & (x < ends[1]) & (self.error <= allowed))
        with np.errstate(all="ignore"):
            for start in range(0, len(inside), _BLOCK):
                block = inside[start : start + _BLOCK]
                result[block] = function(x[block])
        return result.reshape(np.shape(at)) if np.ndim(at) else float(result[0])


class Table:
    """A distribution given by quadrature panels: a polynomial on each."""

    def __init__(self, panels: Panels) -> None:
        panels = panels.take(np.flatnonzero(panels.mass > 0))
        panels, total = panels.take(np.argsort(panels.low)), panels.mass.sum()
        self.panels = panels._replace(values=panels.values / total, mass=panels.mass / total)
        self.before = np.concatenate([[0.0], np.cumsum(self.panels.mass)[:-1]])

    def pdf(self, x: Array) -> Array:
        at, s = self._locate(x)
        density = chebyshev.chebval(np.clip(s, -1, 1), TO_SERIES.T @ self.panels.values[at].T, tensor=False)
        return np.where(np.abs(s) <= 1, np.maximum(density, 0), 0.0)

    def cdf(self, x: Array) -> Array:
        at, s = self._locate(x)
        part = chebyshev.chebval(np.clip(s, -1, 1), TO_INTEGRAL.T @ self.panels.values[at].T, tensor=False)
        return np.clip(self.before[at] + part * (self.panels.high - self.panels.low)[at], 0, 1)

    def quantile(self, p: Array) -> Array:
        at = np.maximum(np.searchsorted(self.before, p) - 1, 0)
        return invert(self.panels, at, np.clip((p - self.before[at]) / self.panels.mass[at], 0, 1))

    def overlooked(self, t: Array, pdf: Array) -> Array:
        """The mass around each of the close points t, where the true density is `pdf`, that the table has missed."""
        at, s = self._locate(t)
        known = np.where(np.abs(s) <= 1, self.panels.values.max(axis=1)[at], 0.0)
        return np.where(pdf > 2 * known, pdf * np.gradient(t), 0.0)

    def probes(self, count: int) -> tuple[Array, Array]:
        """Points over and beyond the mass, closer in the middle, and their distances from it in its own units."""
        low, first, middle, third, high = self.quantile(np.array([1e-7, 0.1, 0.5, 0.9, 1 - 1e-7]))
        spread = max(third - first, 1e-300)
        left, right = np.arcsinh((np.array([low, high]) - middle) * 2.1 / spread + [-1, 1])
        z = np.sinh(np.linspace(left, right, count))
        return middle + spread * z, np.abs(z)

    def _locate(self, x: Array) -> tuple[np.ndarray, Array]:
        at = np.maximum(np.searchsorted(self.panels.low, x, side="right") - 1, 0)
        low, high = self.panels.low[at], self.panels.high[at]
        return at, 2 * (x - low) / (high - low) - 1


def plotting_range(marginal: Marginal, modes: Array) -> tuple[float, float]:
    """An interval with nearly all the mass, cut short in a heavy tail but never before a mode that matters."""
    q = marginal._quantile(np.array([0.0005, 0.002, 0.05, 0.95, 0.998, 0.9995]))
    modes = modes[(modes > q[1]) & (modes < q[4])]
    reach = 0.75 * (q[3] - q[2])
    low = max(q[0], modes.min(initial=q[2]) - reach)
    high = min(q[5], modes.max(initial=q[3]) + reach)
    width = max(high - low, 4 * float(np.spacing(abs(high))))
    first, last = marginal.support
    return (
        float(first if low - first < 0.2 * width else low - 0.04 * width),
        float(last if last - high < 0.2 * width else high + 0.04 * width),
    )
