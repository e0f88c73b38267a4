"""What the bootstrap lab draws its resamples from, and how many it has time for."""

import math

import numpy as np

from pages.resampling._samples import affordable, cost_of, time_for
from simlib import SimulationError, resampling
from simlib.resampling.typed import LARGE_SAMPLE

_FEWEST_TO_TEST = 100


def stand_in(
    x: np.ndarray, method: str, model: str, bandwidth: float, block_length: int
) -> resampling.Population | None:
    """What stands in for the population; None for the data themselves."""
    if method == "parametric":
        return resampling.fitted_normal(x) if model == "normal" else resampling.fitted_exponential(x)
    if method == "smoothed":
        return resampling.smoothed(x, bandwidth=bandwidth)
    if method == "residuals":
        return resampling.regression_residuals(x)
    if method == "blocks":
        return resampling.moving_blocks(x, block_length)
    return None


def plan(rule: resampling.Statistic, size: int, asked: int, test: bool, share: float) -> tuple[int, bool]:
    """How many resamples to draw, and whether to find each one's own standard error.

    That takes a typed statistic a whole jackknife, which is given up before any resample is, unless the test needs it.
    """
    cost = cost_of(rule, size, studentised=True)
    if rule.name != "typed":
        return min(asked, affordable(cost, share)), True
    if time_for(cost) < asked and not test:
        return min(asked, affordable(cost_of(rule, size), share)), False
    if time_for(cost) < _FEWEST_TO_TEST:
        raise SimulationError("typed_test_too_slow", "Testing a typed statistic would take too long on these data.")
    return min(asked, time_for(cost)), True


def centre_error(boot: resampling.Bootstrap) -> float:
    """The Monte Carlo error in a typed statistic's value in a model, which shifts the bias and the intervals."""
    if boot.statistic.name == "typed" and boot.population.name in ("normal", "exponential", "smoothed"):
        return boot.standard_error.estimate * math.sqrt(boot.size / LARGE_SAMPLE)
    return 0.0
