"""The Poisson process, three ways."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simlib import checks
from simlib.callables import on_arrays
from simlib.errors import SimulationError
from simlib.progress import watched


def by_gaps(rate: float, horizon: float, rng: np.random.Generator) -> np.ndarray:
    """The arrivals up to the horizon, with independent exponential gaps between them."""
    times: list[float] = []
    t = 0.0
    while True:
        t += -math.log(1 - rng.random()) / rate  # an exponential gap, by inversion
        if t > horizon:
            return np.array(times)
        times.append(t)


def by_uniforms(rate: float, horizon: float, rng: np.random.Generator) -> np.ndarray:
    """The arrivals up to the horizon: first how many, and then where."""
    count = rng.poisson(rate * horizon)
    return np.sort(horizon * (1 - rng.random(count)))


def by_thinning(intensity: Callable, bound: float, horizon: float, rng: np.random.Generator) -> tuple:
    """Candidates at the rate `bound`, their heights, and which of them are kept as arrivals."""
    candidates = by_gaps(bound, horizon, rng)
    heights = bound * rng.random(len(candidates))
    kept = heights < intensity(candidates)  # with probability intensity/bound
    return candidates, heights, kept


@dataclass(frozen=True)
class Arrivals:
    """Independent paths of a Poisson process, end to end.

    `sizes` says how many of the `candidates` belong to each path. Thinning gives each candidate one of the `heights`,
    and only some are `kept`; the other methods keep them all, and have no heights.
    """

    candidates: np.ndarray
    sizes: np.ndarray
    kept: np.ndarray
    heights: np.ndarray

    @property
    def times(self) -> np.ndarray:
        """The time of each arrival."""
        return self.candidates[self.kept]

    @property
    def path(self) -> np.ndarray:
        """The path of each arrival, from 0."""
        return np.repeat(np.arange(self.sizes.size), self.sizes)[self.kept]

    @property
    def counts(self) -> np.ndarray:
        """The number of arrivals in each path."""
        return np.bincount(self.path, minlength=self.sizes.size)


@checks.public
def poisson_process(
    rate: float, horizon: float, paths: int = 1, *, method: str = "gaps", rng: np.random.Generator
) -> Arrivals:
    """Arrivals at a constant rate on (0, horizon], from exponential "gaps" or from sorted "uniforms".

    >>> round(float(simlib.markov.poisson_process(2, 5, 2000, rng=rng).counts.mean()))
    10
    """
    _check_size(rate, horizon, paths)
    if method not in ("gaps", "uniforms"):
        raise SimulationError("arrivals_method", "The method is 'gaps' or 'uniforms', not '{method}'.", method=method)
    draw = by_gaps if method == "gaps" else by_uniforms
    each = [draw(rate, horizon, rng) for _ in watched(range(paths))]
    times = np.concatenate(each)
    return Arrivals(times, np.array([len(path) for path in each]), np.ones(times.size, dtype=bool), np.empty(0))


@checks.public
def thinned_process(
    intensity: Callable, bound: float, horizon: float, paths: int = 1, *, rng: np.random.Generator
) -> Arrivals:
    """Arrivals at the rate intensity(t) on (0, horizon], by thinning (Lewis and Shedler 1979).

    Wherever the intensity is above `bound`, the arrivals come at the rate `bound`, which is too low.

    >>> arrivals = simlib.markov.thinned_process(lambda t: 2 * t, 6, 3, 2000, rng=rng)
    >>> round(float(arrivals.counts.mean()))
    9
    """
    checks.positive(bound=bound)
    _check_size(bound, horizon, paths)
    rates = on_arrays(intensity)
    each = [by_thinning(rates, bound, horizon, rng) for _ in watched(range(paths))]
    candidates, heights, kept = (np.concatenate(column) for column in zip(*each, strict=True))
    checked_intensity(rates, candidates)
    return Arrivals(candidates, np.array([len(path[0]) for path in each]), kept, heights)


def checked_intensity(intensity: Callable, t: np.ndarray) -> np.ndarray:
    """The intensity at these times, where it must be finite and not negative."""
    rates = intensity(t)
    wrong = ~(np.isfinite(rates) & (rates >= 0))
    if wrong.any():
        message = "The intensity is negative, infinite or undefined at t = {t}."
        raise SimulationError("not_an_intensity", message, t=checks.shown(t[wrong][0]))
    return rates


def _check_size(rate: float, horizon: float, paths: int) -> None:
    checks.positive(rate=rate, horizon=horizon)
    checks.at_least(1, paths=paths)
    if rate * horizon * paths > 1e9:
        raise SimulationError("arrivals_beyond_memory", "These paths would hold over 10⁹ points.")
