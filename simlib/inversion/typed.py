"""A quantile function or CDF that a student derived: the draws that it gives, and how it differs from a density's."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simlib.distribution import Distribution
from simlib.errors import SimulationError
from simlib.inversion._common import Array, quiet
from simlib.inversion.approximate import find_roots

CELLS = 8192
MIDDLES = (np.arange(CELLS) + 0.5) / CELLS
ROOT_TOLERANCE = 1e-40  # so that bisection goes on to the last digit, also beside a pole at 0


@dataclass(frozen=True)
class Inspection:
    """A formula's `values` at the MIDDLES of equal cells of u, and whether they fall all the way.

    `turn` is the first u at which they change direction, and nan if they never do.
    """

    values: Array
    falls: bool
    turn: float

    def gap_from(self, law: Distribution) -> tuple[float, float]:
        """The largest gap between the CDF of the formula's draws and the law's, and the x where it is."""
        x = np.sort(self.values)
        gaps = np.abs(law.cdf(x) - MIDDLES)
        return float(gaps.max()), float(x[gaps.argmax()])


def inverse_transform(quantile: Callable, u: Array) -> Array:
    """Draws by inversion. They have the CDF F if the quantile function solves F(x) = u."""
    return quantile(u)


@quiet
def finite_values(quantile: Callable, u: Array) -> Array:
    x = inverse_transform(quantile, u)
    undefined = ~np.isfinite(x)
    if undefined.any():
        raise SimulationError("quantile_undefined", "The formula has no finite value at u = {u}.", u=u[undefined][0])
    if np.abs(x).max() > 1e60:
        raise SimulationError("quantile_too_large", "The formula gives values beyond 1e60.")
    return x


def inspect_quantile(quantile: Callable) -> Inspection:
    values = finite_values(quantile, MIDDLES)
    steps = np.diff(values)
    moving = np.flatnonzero(np.abs(steps) > 1e-12 * np.abs(values[1:]))
    if not moving.size:
        raise SimulationError("quantile_constant", "The formula gives {x} for every u.", x=values[0])
    rises = steps[moving] > 0
    turns = moving[rises != rises[0]]
    return Inspection(values, not rises.any(), float(MIDDLES[turns[0]]) if turns.size else math.nan)


def cdf_on(formula: Callable, low: float, high: float) -> Callable:
    """The formula between low and high, with 0 to the left and 1 to the right."""

    def cdf(x: Array) -> Array:
        x = np.asarray(x)
        return np.where(x <= low, 0, np.where(x >= high, 1, np.clip(formula(x), 0, 1)))

    return cdf


@quiet
def quantile_by_bisection(cdf: Callable, bracket: tuple[float, float]) -> Callable[[Array], Array]:
    """The inverse of a CDF, which is refused if it falls anywhere. `bracket` is where the search for roots starts."""
    far = np.geomspace(1e-6, 1e6, 2000)
    x = np.unique(np.r_[-far, far, np.linspace(*bracket, 2000)])
    heights = cdf(x)
    falls = np.flatnonzero(np.fmax.accumulate(heights) - heights > 1e-6)
    if falls.size:
        raise SimulationError("cdf_falls", "F falls near x = {x}, and a CDF never does.", x=float(f"{x[falls[0]]:.2g}"))
    return lambda u: find_roots(u, cdf=cdf, bracket=bracket, tolerance=ROOT_TOLERANCE).draws


@quiet
def implied_law(quantile: Callable, values: Array) -> Distribution:
    """The law of a formula's draws, from its `values` at the MIDDLES. Its moments are unknown."""
    x = np.sort(values)
    first, low, high, last = np.quantile(x, [0.0005, 0.08, 0.92, 0.9995])
    reach = 1.5 * (high - low) or max(abs(low), 1)
    margin = 0.02 * reach
    view = (max(first, low - reach) - margin, min(last, high + reach) + margin)
    step = (view[1] - view[0]) / 100

    def cdf(at: Array) -> Array:
        return np.interp(at, x, MIDDLES, left=0, right=1)

    # A tail that falls as a power of x has quantiles that grow as a power of 1/u.
    near, far = np.abs(quantile(np.array([1e-6, 1 - 1e-6, 1e-9, 1 - 1e-9])) - np.median(x)).reshape(2, 2).max(axis=1)
    tail_index = round(math.log(1000) / math.log(far / near), 1) if far > near > 0 else math.inf
    return Distribution(
        pdf=lambda at: (cdf(at + step / 2) - cdf(at - step / 2)) / step, cdf=cdf, tail_index=tail_index, view=view
    )
