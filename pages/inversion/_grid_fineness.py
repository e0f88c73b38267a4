"""A grid that is close enough to its target for n draws."""

import math
from functools import lru_cache

import numpy as np

from pages.inversion._grid_targets import grid_axes
from pages.shared.draws import chance_limit
from simlib import inversion
from simlib.inversion.grid_accuracy import GridTarget, grid_distance

# For each axis, in one dimension and in two.
MOST_POINTS = {1: 200_000, 2: 1000}
TAILS = (1e-5, 1e-4, 5e-4, 1e-3, 2e-3)


@lru_cache(maxsize=32)
def fine_enough(f: GridTarget, points: int, limits: tuple[float, ...] | None, n: int) -> tuple[int, float]:
    """At least `points` points, and the tail to leave out, for which the grid's faults hide in the noise of n draws."""
    most = max(MOST_POINTS[len(f.laws)], points)
    allowed = chance_limit(n) / 2
    # The spacing at which no cell holds more than is allowed, and the longest range that it can span.
    spacings = [np.diff(quantile(np.arange(allowed / 2, 1, allowed))).min() for quantile in f.quantiles]
    for tail in TAILS:
        if (np.ptp(grid_axes(f, points, limits, tail)[1], axis=1) <= most * np.array(spacings)).all():
            break
    while points < most:
        axes = grid_axes(f, points, limits, tail)[0]
        if any(axis[1] - axis[0] < 1e4 * np.spacing(np.abs(axis).max()) for axis in axes):
            break  # a finer grid would be uneven in floating point
        coarseness = max((axis[1] - axis[0]) / spacing for axis, spacing in zip(axes, spacings, strict=True))
        if coarseness < 8:
            trial = inversion.grid(f.log, axes, 1, log=True, rng=np.random.default_rng(0))
            distance = max(grid_distance(trial, law, axis=i) for i, law in enumerate(f.laws))
            biased = abs(trial.mean[0] - f.laws[0].mean) > math.sqrt(trial.covariance[0, 0] / n)
            # What is left when the cells are this small comes from the range, and more points won't mend it.
            if (distance < allowed and not biased) or coarseness < 1 / 8:
                break
        points = min(2 * points, most)
    return points, tail
