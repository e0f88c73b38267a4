"""The geometry behind some layers: strokes, ellipses and level curves, as coordinates with nan between pieces."""

from collections.abc import Callable

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from simulario.charts.reduce import Range

_MASSES = (0.25, 0.5, 0.75, 0.9, 0.99)
_GRID = 110
_ANGLES = np.linspace(0, 2 * np.pi, 73)
_CIRCLE = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def joined(*vertices: np.ndarray) -> np.ndarray:
    """One coordinate of many pieces, where vertices[k][i] is vertex k of piece i."""
    return np.array([*vertices, np.full(vertices[0].size, np.nan)]).T.ravel()


def ellipse(centre: ArrayLike, covariance: ArrayLike, radius: float) -> np.ndarray:
    """The x and the y of an ellipse's outline."""
    variances, directions = np.linalg.eigh(np.asarray(covariance, dtype=float))
    return np.reshape(centre, (2, 1)) + (directions * np.sqrt(np.maximum(variances, 0))) @ (radius * _CIRCLE)


def xy(points: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The first two coordinates of points (..., d), to be unpacked into a layer: `panel.line(*xy(path))`."""
    array = np.asarray(points)
    return array[..., 0], array[..., 1]


def contour_lines(x: ArrayLike, y: ArrayLike, z: ArrayLike, levels: ArrayLike) -> np.ndarray:
    """The x and the y of all the level curves."""
    tracer = contour_generator(np.array(x), np.array(y), np.asarray(z, dtype=float), line_type="Separate")
    gap = np.full((1, 2), np.nan)
    pieces = [part for level in np.ravel(levels) for piece in tracer.lines(float(level)) for part in (piece, gap)]
    return np.concatenate(pieces or [gap]).T  # type: ignore[arg-type]


def mass_levels(
    log_density: Callable[[np.ndarray], np.ndarray], x_range: Range, y_range: Range
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """A grid, the log density on it, and the levels above which set shares of its mass lie."""
    x, y = np.linspace(*x_range, _GRID), np.linspace(*y_range, _GRID)
    with np.errstate(all="ignore"):
        z = np.asarray(log_density(np.array([np.tile(x, _GRID), y.repeat(_GRID)]).T), dtype=float)
    finite = np.isfinite(z)
    if not finite.any():
        return x, y, np.zeros((_GRID, _GRID)), np.array([])
    z = np.where(finite, np.maximum(z - z[finite].max(), -40), -40)
    ordered = np.sort(z)[::-1]
    mass = np.cumsum(np.exp(ordered))
    levels = ordered[np.searchsorted(mass, np.multiply(_MASSES, mass[-1]))]
    # Just under each level, so that a flat density shows its outline.
    return x, y, z.reshape(_GRID, _GRID), np.unique(levels) - 1e-6
