"""The scales T on which a density may be concave, and the check that it is."""

from functools import lru_cache

import numpy as np

from simlib.errors import SimulationError
from simlib.inversion.checks import Array, quiet
from simlib.rejection.landscape import Landscape

# Where ln f is this far below its top there is no mass to speak of, and a line through it would be mostly rounding.
DEPTH = 40.0


class LogScale:
    """T(f) = ln f, on which a line y + s·t is an exponential."""

    @staticmethod
    def of_log(log_f: Array) -> Array:
        return log_f

    @staticmethod
    def density(y: Array) -> Array:
        return np.exp(y)

    @staticmethod
    def log_slope_factor(y: Array) -> Array:
        """dT/d(ln f)."""
        return np.ones_like(y)

    @staticmethod
    def area(y: Array, s: Array, t: Array) -> Array:
        """The area under the density from 0 to t, for s < 0."""
        return np.exp(y) * np.expm1(s * t) / s

    @staticmethod
    def inverse(y: Array, s: Array) -> tuple[Array, Array]:
        """The a and b for which an area is reached at t = b·warp(a·area)."""
        return s * np.exp(-y), 1 / s

    @staticmethod
    def warp(z: Array) -> Array:
        """ln(1 + z), written over z."""
        return np.log1p(z, out=z)


class RootScale(LogScale):
    """T(f) = −1/√f, on which a line y + s·t falls as 1/t²."""

    @staticmethod
    def of_log(log_f: Array) -> Array:
        return -np.exp(-log_f / 2)

    @staticmethod
    def density(y: Array) -> Array:
        return np.where(y < 0, 1 / y**2, np.inf)

    @staticmethod
    def log_slope_factor(y: Array) -> Array:
        return -y / 2

    @staticmethod
    def area(y: Array, s: Array, t: Array) -> Array:
        return np.where(y < 0, 1 / (y * (y / t + s)), np.inf)

    @staticmethod
    def inverse(y: Array, s: Array) -> tuple[Array, Array]:
        return -y * s, -y / s

    @staticmethod
    def warp(z: Array) -> Array:
        return np.divide(z, 1 + z, out=z)


Scale = type[LogScale]


def dip(land: Landscape, scale: Scale) -> float | None:
    """An x at which T(f) lies clearly under one of its chords, or None if it is concave wherever it has mass."""
    return _dip(land, scale is RootScale)


@lru_cache(maxsize=16)
@quiet
def _dip(land: Landscape, root: bool) -> float | None:
    scale = RootScale if root else LogScale
    if np.any(land.log_f == np.inf):
        return float(land.x[land.log_f.argmax()])
    top = land.log_f.max()
    first, last = np.flatnonzero(land.log_f > top - DEPTH)[[0, -1]]
    x, log_f = land.x[first : last + 1], land.log_f[first : last + 1] - top
    if log_f.min() < -DEPTH:  # a deep valley between two modes
        return float(x[log_f.argmin()])
    y = scale.of_log(log_f)
    for k in (64, 8, 1):
        before, here, after = slice(None, -2 * k), slice(k, -k), slice(2 * k, None)
        share = (x[here] - x[before]) / (x[after] - x[before])
        gap = (y[before] * (1 - share) + y[after] * share - y[here]) / scale.log_slope_factor(y[here])
        found = gap > 1e-7 + 1e-13 * abs(top)
        if found.any():
            worst = np.where(found, np.minimum(gap, 1) * np.exp(np.maximum(log_f[here], -10)), 0).argmax()
            return float(x[here][worst])
    return None


def not_concave(land: Landscape, scale: Scale, at: float) -> SimulationError:
    if scale is RootScale:
        return SimulationError("not_root_concave", "−1/√f is not concave near x = {at}.", at=at)
    if dip(land, RootScale) is None:
        return SimulationError(
            "only_root_concave", "ln f is not concave near x = {at}, but −1/√f is: use the transformed method.", at=at
        )
    return SimulationError("not_log_concave", "ln f is not concave near x = {at}, and nor is −1/√f.", at=at)
