"""What the two Poisson hierarchies share: the picture of shrinkage, and the checks on a visitor's data."""

import numpy as np

from simlib import SimulationError
from simulario import Panel, looks

MOST_GROUPS = 200
MOST_RATES = 4_000_000  # groups × sweeps × chains
RAW = looks.INK.but(symbol="ring", size=9)
POSTERIOR = looks.series(4).but(dash="solid", symbol="circle", size=8)


def check_groups(count: int) -> None:
    if count > MOST_GROUPS:
        raise SimulationError(
            "too_many_groups", "There are {count} rows; {most} at most.", count=count, most=MOST_GROUPS
        )


def group_index(number: int, count: int) -> int:
    if number > count:
        raise SimulationError("no_such_group", "There is no number {number} among {count}.", number=number, count=count)
    return number - 1


def add_shrinkage(panel: Panel, x: np.ndarray, raw: np.ndarray, rates: np.ndarray) -> Panel:
    """An arrow from each raw estimate to its posterior mean. `rates` is (chain, draw, group)."""
    draws = rates.reshape(-1, len(x))
    mean, (low, high) = draws.mean(axis=0), np.quantile(draws[:: len(draws) // 4000 + 1], [0.05, 0.95], axis=0)
    few = len(x) <= 40
    panel.segments(x + 0.15, low, x + 0.15, high, "interval", POSTERIOR.but(width=4 if few else 2, opacity=0.5))
    pull = panel.arrows if few else panel.segments  # among many groups, arrowheads would hide the dots
    pull(x - 0.2, raw, x + 0.15, mean, look=looks.INK.but(width=1.2))
    panel.points(x - 0.2, raw, "raw", RAW if few else RAW.but(size=5))
    return panel.points(x + 0.15, mean, "posterior_mean", POSTERIOR if few else POSTERIOR.but(size=4))
