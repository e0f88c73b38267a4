"""The scales T on which a density may be concave, and the check that it is."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from simlib.errors import SimulationError
from simlib.rejection import pieces
from simlib.rejection.landscape import Landscape

# Where ln f is this far below its top there is no mass to speak of, and a line through it would be mostly rounding.
DEPTH = 40.0


class LogScale:
    """T(f) = ln f, on which a line is an exponential."""

    density: Callable[..., np.ndarray] = np.exp
    area: Callable[..., np.ndarray] = pieces.exponential_area
    distance: Callable[..., np.ndarray] = pieces.exponential_distance

    @staticmethod
    def of_log(log_f: np.ndarray) -> np.ndarray:
        return log_f

    @staticmethod
    def log_slope_factor(y: np.ndarray) -> np.ndarray:
        """dT/d(ln f)."""
        return np.ones_like(y)


class RootScale(LogScale):
    """T(f) = −1/√f, on which a line falls as 1/t²."""

    density = pieces.inverse_square
    area = pieces.inverse_square_area
    distance = pieces.inverse_square_distance

    @staticmethod
    def of_log(log_f: np.ndarray) -> np.ndarray:
        return -np.exp(-log_f / 2)

    @staticmethod
    def log_slope_factor(y: np.ndarray) -> np.ndarray:
        return -y / 2


Scale = type[LogScale]


def dip(land: Landscape, scale: Scale) -> float | None:
    """An x at which T(f) lies clearly under one of its chords, or None if it is concave wherever it has mass."""
    return _dip(land, scale is RootScale)


@lru_cache(maxsize=16)
@np.errstate(all="ignore")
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
