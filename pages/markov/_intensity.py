"""What is known exactly about a rate of arrivals."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simlib import Formula, SimulationError, integration
from simlib.markov.arrivals import checked_intensity


class Intensity(NamedTuple):
    """The `rates` at a fine grid of `times` up to the horizon, and their integral, the `mean` count."""

    times: np.ndarray
    rates: np.ndarray
    mean: float


@lru_cache(maxsize=32)
def known_intensity(method: str, intensity: str, rate: float, horizon: float) -> Intensity:
    times = horizon * np.linspace(1e-9, 1, 6001)
    if method != "thinning":
        return Intensity(times, np.full(times.size, rate), rate * horizon)
    formula = Formula(intensity, ("t",))
    rates = checked_intensity(formula, times)
    area = integration.cubature(formula, [0], [horizon])
    if not (area.bounded and math.isfinite(area.exact)):
        raise SimulationError("intensity_unbounded", "The intensity has no bound, or is too rough to integrate.")
    if area.exact <= 0:
        raise SimulationError("intensity_zero", "The intensity is 0 all the way to the horizon.")
    return Intensity(times, rates, area.exact)
