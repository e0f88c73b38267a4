"""The checks, the packaging of draws and the quadrature that the Gibbs models share."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.mcmc import Chain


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
    if n < 1:
        raise SimulationError("gibbs_no_sweeps", "Ask for at least one sweep.")
    point = np.array(start, dtype=float).ravel()
    if point.size != size or not np.all(np.abs(point) < 1e150):
        raise SimulationError("gibbs_start_size", "The start must be {size} finite numbers.", size=size)
    if np.any(point[positive] <= 0):
        raise SimulationError(
            "gibbs_start_outside", "The start is outside the support: rates, weights and variances must be positive."
        )
    return point


def check_positive(values: dict[str, ArrayLike]) -> None:
    for name, value in values.items():
        if not np.all(np.isfinite(value) & np.greater(value, 0)):
            raise SimulationError("gibbs_not_positive", "{name} must be positive and finite.", name=name)


def checked_data(data: ArrayLike) -> np.ndarray:
    y = np.asarray(data, dtype=float)
    if y.ndim != 1 or not y.size or not np.all(np.abs(y) < 1e30):
        raise SimulationError("gibbs_data", "The data must be a list of at least one number, each below 1e30 in size.")
    return y


def positive_quadrature(log_f: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray, float]:
    """Nodes, weights that sum to 1, and ln ∫f for a density on (0, ∞): the trapezoid rule in ln x, zoomed in."""
    low, high = -250.0, 250.0
    for _ in range(3):
        u, step = np.linspace(low, high, 2001, retstep=True)
        with np.errstate(over="ignore"):
            log_mass = log_f(np.exp(u)) + u
        kept = u[log_mass >= log_mass.max() - 200]
        low, high = kept[0] - step, kept[-1] + step
    mass = np.exp(log_mass - log_mass.max())
    return np.exp(u), mass / mass.sum(), float(log_mass.max() + np.log(mass.sum() * step))
