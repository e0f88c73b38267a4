"""What every sampler that works in sweeps shares: checking the start, recording the sweeps and packing them."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.mcmc import Chain
from simlib.progress import watched

RECORDED_SWEEPS = 200


def recorded(sweeps: Iterable[tuple], n: int, *, bulky: int = 0) -> list[np.ndarray]:
    """An array for each value that n sweeps yield. The last `bulky` values are kept for the first sweeps only."""
    remaining = iter(watched(sweeps, n))
    first = list(islice(remaining, RECORDED_SWEEPS))
    width = len(first[0]) - bulky
    flat = list(chain.from_iterable(sweep[:width] for sweep in chain(first, remaining)))
    columns = [flat[i::width] for i in range(width)]
    columns += [[sweep[width + i] for sweep in first] for i in range(bulky)]
    return [np.array(column) for column in columns]


def as_chain(draws: ArrayLike, start: ArrayLike, names: Sequence[str], **steps: np.ndarray) -> Chain:
    """A chain that accepted every sweep. Each coordinate drawn counts as one evaluation."""
    table = np.asarray(draws, dtype=float).reshape(-1, len(names))
    return Chain(
        draws=table,
        start=np.array(start, dtype=float),
        accepted=np.ones(len(table), dtype=bool),
        evaluations=table.size,
        steps=steps,
        names=tuple(names),
    )


def numbered(symbol: str, count: int) -> list[str]:
    return [f"{symbol}{i + 1}" for i in range(count)]


def checked_start(start: ArrayLike, size: int, n: int, *, positive: slice = slice(0)) -> np.ndarray:
    """The start as a new flat array, for a run of n sweeps."""
    checks.at_least(1, n=n)
    point = checks.point(start, size)
    checks.point(np.where(np.abs(point) < 1e150, point, np.inf))  # its square must be finite too
    if np.any(point[positive] <= 0):
        raise SimulationError(
            "gibbs_start_outside", "The start is outside the support: rates, weights and variances must be positive."
        )
    return point
