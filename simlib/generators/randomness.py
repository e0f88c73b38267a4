"""Classical tests of the hypothesis that a stream is made of independent uniforms."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from simlib import checks
from simlib.errors import SimulationError
from simlib.estimate import Estimate

_PER_CELL = 5


@dataclass(frozen=True)
class Outcome:
    """A test's `statistic`, and the probability that true uniforms give one as extreme."""

    statistic: float
    p_value: float


def serial_test(u: NDArray[np.float64], dimension: int, cells: int) -> tuple[float, float]:
    """Do the values, taken `dimension` at a time, fill equal boxes evenly? Gives chi-square and its p-value."""
    n = len(u) // dimension
    corners = (cells * u[: n * dimension]).astype(int).reshape(n, dimension)
    boxes = corners @ cells ** np.arange(dimension)  # a corner, read as digits, numbers its box
    observed = np.bincount(boxes, minlength=cells**dimension)
    expected = n / cells**dimension
    statistic = np.sum((observed - expected) ** 2) / expected
    return statistic, special.chdtrc(cells**dimension - 1, statistic)


def kolmogorov_smirnov_test(u: NDArray[np.float64]) -> tuple[float, float]:
    """The largest gap between the values' CDF and the diagonal, and its p-value."""
    n = len(u)
    above = np.arange(1, n + 1) / n - np.sort(u)  # at the top of each step of the CDF
    gap = max(above.max(), 1 / n - above.min())
    z = math.sqrt(n) * gap
    return gap, special.kolmogorov(z + 1 / (6 * math.sqrt(n)) + (z - 1) / (4 * n))  # corrected for finite n


def runs_test(u: NDArray[np.float64]) -> tuple[float, float]:
    """The number of rising and falling runs as a z-score, and its p-value."""
    n = len(u)
    rising = u[1:] > u[:-1]
    count = 1 + np.count_nonzero(rising[1:] != rising[:-1])
    z = (count - (2 * n - 1) / 3) / math.sqrt((16 * n - 29) / 90)
    return z, 2 * special.ndtr(-abs(z))


def default_cells(size: int, dimension: int) -> int:
    """As many cells an axis as leave 5 points a box, from 2 to 100."""
    boxes = size // dimension / _PER_CELL
    return min(max(int(boxes ** (1 / dimension) + 1e-9), 2), 100)


@checks.public
def chi_square(u: ArrayLike, *, cells: int | None = None) -> Outcome:
    """Do equal cells of (0, 1) get equal counts? This is the serial test in one dimension."""
    return serial(u, dimension=1, cells=cells)


def kolmogorov_smirnov(u: ArrayLike) -> Outcome:
    """The largest gap D between the empirical CDF and the diagonal.

    The p-value is Kolmogorov's limit with Vrbik's correction, right to three decimals from 20 values on.
    """
    return Outcome(*map(float, kolmogorov_smirnov_test(_uniforms(u))))


def runs(u: ArrayLike) -> Outcome:
    """Does the stream turn between rising and falling as often as it should? The statistic is a z-score."""
    return Outcome(*map(float, runs_test(_uniforms(u))))


@checks.public
def serial(u: ArrayLike, *, dimension: int, cells: int | None = None) -> Outcome:
    """Do consecutive pairs or triples, taken without overlap, fill the square or the cube evenly?

    Each axis is cut into `cells`; by default as many as leave 5 points a box, and at most 100.

    >>> randu = simlib.generators.congruential(30_000, a=65539, c=0, m=2**31, start=1)
    >>> serial(randu.uniforms, dimension=3).p_value < 1e-9
    True
    """
    values = _uniforms(u)
    if dimension < 1 or (cells is not None and cells < 2):
        raise SimulationError("serial_cells", "The serial test needs at least 1 dimension and 2 cells an axis.")
    k = cells or default_cells(values.size, dimension)
    if values.size // dimension < _PER_CELL * k**dimension:
        raise SimulationError(
            "serial_sparse",
            "{boxes} boxes need at least {needed} values for the chi-square law to hold; there are {n}.",
            boxes=k**dimension,
            needed=_PER_CELL * dimension * k**dimension,
            n=values.size,
        )
    return Outcome(*map(float, serial_test(values, dimension, k)))


def battery(u: ArrayLike) -> dict[str, Outcome]:
    """Five tests of one stream: `chi_square`, `kolmogorov_smirnov`, `runs`, `serial_2` and `serial_3`.

    >>> min(outcome.p_value for outcome in battery(rng.random(1000)).values()) > 1e-4
    True
    """
    return {
        "chi_square": chi_square(u),
        "kolmogorov_smirnov": kolmogorov_smirnov(u),
        "runs": runs(u),
        "serial_2": serial(u, dimension=2),
        "serial_3": serial(u, dimension=3),
    }


def rejected_share(p_values: NDArray[np.float64], level: float, exact: float = math.nan) -> Estimate:
    """The share of streams that a test rejects at this level."""
    # Agresti and Coull's two extra successes and failures keep the error from vanishing at 0 and 1.
    size = p_values.size + 4
    share = (np.sum(p_values < level) + 2) / size
    return Estimate(float(np.mean(p_values < level)), math.sqrt(share * (1 - share) / size), exact)


def _uniforms(u: ArrayLike) -> NDArray[np.float64]:
    values = np.asarray(u, dtype=float).ravel()
    if values.size < 20 or not (values.min() >= 0 and values.max() < 1):
        raise SimulationError("stream_not_uniforms", "A test of randomness needs at least 20 values, all in [0, 1).")
    return values
