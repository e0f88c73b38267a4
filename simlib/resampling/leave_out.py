"""The jackknife."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.resampling._common import centred, columns_of
from simlib.resampling.statistics import StatisticLike, as_statistic, observed


@dataclass(frozen=True)
class Jackknife:
    """`left_out[i]` is the statistic without observation i. `corrected` is the pseudo-values' mean."""

    estimate: float
    left_out: np.ndarray
    pseudo_values: np.ndarray
    bias: float
    corrected: float
    variance: float

    @property
    def standard_error(self) -> float:
        return math.sqrt(self.variance)


def jackknife(data: ArrayLike, statistic: StatisticLike) -> Jackknife:
    """Estimate a statistic's bias and variance by leaving out each observation in turn.

    It suits statistics that change smoothly with the data, and fails for a median or any other quantile.

    >>> round(simlib.resampling.jackknife([1, 2, 6], "variance").corrected, 9)  # s², with its n − 1
    7.0
    """
    x = columns_of(data)
    n, statistic = x.shape[1], as_statistic(statistic, len(x))
    theta = observed(statistic, x)
    left_out = statistic.leave_one_out(*x)  # θ₍ᵢ₎: the statistic without observation i
    if not np.isfinite(left_out).all():
        position = int(np.isfinite(left_out).argmin()) + 1
        raise SimulationError(
            "jackknife_undefined", "The statistic is undefined without observation {position}.", position=position
        )
    pseudo_values = theta + (n - 1) * (theta - left_out)  # nθ − (n − 1)θ₍ᵢ₎
    bias = (n - 1) * float(np.mean(left_out - theta))
    variance = (n - 1) * float(np.mean(centred(left_out) ** 2))

    # Multiplying by n − 1 magnifies rounding error, which must not pass for a bias.
    if abs(bias) < 2e-15 * n * np.abs(left_out).max():
        bias = 0.0
    return Jackknife(theta, left_out, pseudo_values, bias, theta - bias, variance)
