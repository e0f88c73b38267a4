"""Small operations on (chain, draw) arrays, of which the diagnostics are composed."""

import functools
import math
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError

F = TypeVar("F", bound=Callable[..., Any])
_FEWEST_ROWS = 50  # to be taken for one chain's draws


def _is_one_chains_draws(x: np.ndarray) -> bool:
    """Whether a tall table is (draw, variable), as `chain.draws` is, and so can't be meant as (chain, draw)."""
    rows, columns = x.shape
    if rows < _FEWEST_ROWS or rows <= columns:
        return False
    if columns < 4:  # no diagnostic exists for chains of three draws
        return True
    with np.errstate(all="ignore"):  # separate chains aren't correlated with their neighbours in the table
        if np.corrcoef(x[1:, -1], x[:-1, -1])[0, 1] * math.sqrt(rows) > 5:
            return True
    warnings.warn(
        f"These are taken as {rows} chains of {columns} draws. For one chain, pass the Chain itself, or draws[None].",
        stacklevel=4,
    )
    return False


def _by_variable(draws: Any) -> np.ndarray | None:
    """The draws shaped (chain, draw, variable), if they have an axis of variables."""
    x = np.asarray(draws, dtype=float)
    if hasattr(draws, "accepted") or (x.ndim == 2 and _is_one_chains_draws(x)):
        return x[None]
    return x if x.ndim == 3 else None


def for_each_variable(diagnostic: F) -> F:
    """Lets a diagnostic also take a Chain, a list of them, or (chain, draw, variable): it gives a value a variable."""

    @functools.wraps(diagnostic)
    def wrapper(draws: Any, *args: Any, **kwargs: Any) -> Any:
        x = _by_variable(draws)
        if x is None:
            return diagnostic(draws, *args, **kwargs)
        found = []
        for i in range(x.shape[2]):  # an exact value may be given for each variable
            own = [np.broadcast_to(value, x.shape[2])[i] for value in args]
            named = {name: np.broadcast_to(value, x.shape[2])[i] for name, value in kwargs.items()}
            found.append(diagnostic(x[:, :, i], *own, **named))
        if len(found) == 1:
            return found[0]
        return np.array(found) if isinstance(found[0], int | float) else found

    return wrapper  # type: ignore[return-value]


def one_variable(x: np.ndarray) -> np.ndarray:
    """Draws shaped (chain, draw), in a form that is read so even with more chains than draws."""
    return x[:, :, None]


def as_chains(draws: ArrayLike) -> np.ndarray:
    """The draws as floats shaped (chain, draw)."""
    x = np.atleast_2d(np.asarray(draws, dtype=float))
    if x.ndim != 2:
        raise SimulationError("draws_shape", "Draws must be shaped (chain, draw), not {shape}.", shape=str(x.shape))
    return np.ascontiguousarray(x)


def varies(x: np.ndarray) -> bool:
    """Whether the values are all finite and not all equal."""
    return x.size > 0 and bool(-np.inf < x.min() < x.max() < np.inf)


def split(x: np.ndarray) -> np.ndarray:
    """Each chain as two, its halves, so that a drift shows as a disagreement. An odd middle draw is left out."""
    half = x.shape[1] // 2
    return np.concatenate([x[:, :half], x[:, x.shape[1] - half :]])


def standardise(x: np.ndarray) -> tuple[np.ndarray, float]:
    """(z, unit), with x = x₁ + unit·z and |z| < 4: sums of squares of z neither cancel nor overflow."""
    unit = math.ldexp(1.0, math.frexp(max(x.max(), -x.min()))[1] - 1)  # a power of two, so dividing is exact
    z = x / unit
    z -= z.flat[0]
    return z, unit
