"""A statistic typed as text, ready to be resampled."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

import simlib
from simlib.errors import SimulationError
from simlib.resampling.populations import Population
from simlib.resampling.statistics import Statistic

# A typed statistic's value in a population is taken from one sample of this size.
LARGE_SAMPLE = 2**19
_PARTS = 64


def _value_in_the_limit(statistic: Callable, population: Population) -> float:
    """The statistic of one very large sample, which must be like those of its parts."""
    sample = population.draw((LARGE_SAMPLE,), rng=np.random.default_rng(0))
    whole = float(statistic(*sample))
    parts = statistic(*sample.reshape(len(sample), _PARTS, -1))
    if not math.isfinite(whole):
        raise SimulationError("typed_undefined", "The statistic is undefined on a large sample of this population.")
    # In a finite population a median jumps between neighbouring values, however large the sample.
    allowed = np.std(parts) / 2 if population.members is None else np.ptp(parts)
    if not abs(whole - np.mean(parts)) <= allowed + 1e-9 * abs(whole):
        raise SimulationError("typed_unsettled", "The statistic keeps changing with the size of the sample.")
    return whole


def typed_statistic(text: str) -> Statistic:
    """The statistic that `text` writes in terms of x, or of x and y, in the spelling of `simlib.language`.

    Its standard error is the jackknife's, which costs a calculation for each observation. Its value in a model is that
    of one sample of 524,288, and so is approximate.

    >>> spread = simlib.resampling.typed_statistic("max(x) - min(x)")
    >>> simlib.resampling.jackknife([1, 2, 6], spread).left_out
    array([4., 5., 1.])
    """
    typed = simlib.language.TypedStatistic(text, ("x", "y"))
    if "y" not in typed.used:
        typed = simlib.language.TypedStatistic(text, ("x",))
    parameter = lru_cache(maxsize=1)(partial(_value_in_the_limit, typed))
    return Statistic(typed, "typed", len(typed.variables), parameter=parameter)
