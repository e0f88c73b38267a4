"""The targets of the grid lab, and the grid that suits each."""

from functools import lru_cache

import numpy as np
from scipy import stats

from simlib import Distribution, SimulationError, Target, inversion, transformations
from simlib.callables import vectorised
from simlib.inversion.grid_accuracy import Box, GridTarget

Matrix = tuple[tuple[float, ...], ...]


@lru_cache(maxsize=32)
def grid_target(target: str, density: str, covariance: Matrix) -> GridTarget:
    if target == "typed":
        f = Target.from_text(density).check()
        axes = range(f.dimension)

        @vectorised
        def log(*point: np.ndarray) -> np.ndarray:
            return (
                f.log_densities(np.stack(point, axis=-1).reshape(-1, f.dimension)).reshape(point[0].shape)
                - f.log_normaliser
            )

        if not np.isfinite([f.log_normaliser, *(f.marginal(i).quantile(0.5) for i in axes)]).all():
            raise SimulationError("no_accurate_cdf", "This density's CDF can't be computed accurately.")
        return GridTarget(
            log, tuple(Distribution.of(f, axis=i) for i in axes), tuple(f.marginal(i).quantile for i in axes)
        )
    if target == "normal":
        root = transformations.covariance_root(covariance)
        margins = [stats.norm(mean, covariance[i][i] ** 0.5) for i, mean in enumerate((2, 4))]

        @vectorised
        def log_normal(x: np.ndarray, y: np.ndarray) -> np.ndarray:
            z = (x - 2) / root[0, 0]
            w = (y - 4 - root[1, 0] * z) / root[1, 1]
            return -(z**2 + w**2) / 2 - np.log(2 * np.pi * root[0, 0] * root[1, 1])

        return GridTarget(log_normal, tuple(map(Distribution.of, margins)), tuple(law.ppf for law in margins))
    law = {"exponential": stats.expon(scale=1 / 5), "poisson": stats.poisson(2), "gamma": stats.gamma(4, scale=1 / 2)}[
        target
    ]
    return GridTarget(law.logpmf if target == "poisson" else law.logpdf, (Distribution.of(law),), (law.ppf,))


def grid_axes(
    f: GridTarget, points: int, limits: tuple[float, ...] | None, tail: float = 0.0
) -> tuple[list[np.ndarray], Box]:
    """The points of each axis, between typed `limits` or over nearly all the mass, and the range that they cover.

    A heavy tail is cut near the view, unless `tail` says how much probability may be left beyond each end.
    """
    d = len(f.laws)
    if limits is not None and len(limits) not in (2, 2 * d):
        raise SimulationError("grid_limits", "Give two limits, or two for each of two variables.")
    axes, box = [], []
    for i, (law, quantile) in enumerate(zip(f.laws, f.quantiles, strict=True)):
        if limits is not None:
            low, high = (limits * 2)[2 * i : 2 * i + 2]
        else:
            left, right = law.view
            low, high = quantile([1e-5, 1 - 1e-5])
            width = right - left
            low, high = np.clip(low, left - width, left), np.clip(high, right, right + width)
            if tail:
                low, high = min(low, quantile(tail)), max(high, quantile(1 - tail))
        if not low < high:
            raise SimulationError(
                "grid_ends", "The first end, {low}, must be below the last, {high}.", low=low, high=high
            )
        if law.whole:
            axes.append(inversion.grid_points(np.ceil(low), high, 1))
            low, high = axes[-1][[0, -1]]
        elif limits is None and not (d == 1 and np.isfinite(f.log(np.array([low, high]))).all()):
            # An end may be a pole, or just outside the support: then the points are the middles of equal cells.
            axes.append(np.linspace(low, high, 2 * points + 1)[1::2])
        else:
            axes.append(np.linspace(low, high, points))
        box.append((float(low), float(high)))
    return axes, tuple(box)
