"""Classical tests of the hypothesis that a stream is made of independent uniforms."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from simlib.errors import SimulationError

_PER_CELL = 5


@dataclass(frozen=True)
class Outcome:
    """A test's `statistic`, and the probability that true uniforms give one as extreme."""

    statistic: float
    p_value: float


def chi_square(u: ArrayLike, *, cells: int | None = None) -> Outcome:
    """Do equal cells of (0, 1) get equal counts? This is the serial test in one dimension."""
    return serial(u, dimension=1, cells=cells)


def kolmogorov_smirnov(u: ArrayLike) -> Outcome:
    """The largest gap D between the empirical CDF and the diagonal.

    The p-value is Kolmogorov's limit with Vrbik's correction, right to three decimals from 20 values on.
    """
    ordered = np.sort(_uniforms(u))
    n = ordered.size
    above = np.arange(1.0, n + 1) - n * ordered
    d = float(max(above.max(), 1 - above.min())) / n
    z = math.sqrt(n) * d
    return Outcome(d, float(special.kolmogorov(z + 1 / (6 * math.sqrt(n)) + (z - 1) / (4 * n))))


def runs(u: ArrayLike) -> Outcome:
    """Does the stream turn between rising and falling as often as it should? The statistic is a z-score."""
    values = _uniforms(u)
    rising = values[1:] > values[:-1]
    n = values.size
    count = 1 + np.count_nonzero(rising[1:] != rising[:-1])
    z = float((count - (2 * n - 1) / 3) / math.sqrt((16 * n - 29) / 90))
    return Outcome(z, float(2 * special.ndtr(-abs(z))))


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
    n = values.size // dimension
    k = cells or min(max(int((n / _PER_CELL) ** (1 / dimension) + 1e-9), 2), 100)
    expected = n / k**dimension
    if expected < _PER_CELL:
        raise SimulationError(
            "serial_sparse",
            "{boxes} boxes need at least {needed} values for the chi-square law to hold; there are {n}.",
            boxes=k**dimension,
            needed=_PER_CELL * dimension * k**dimension,
            n=values.size,
        )
    corner = (k * values[: n * dimension]).astype(np.int32).reshape(n, dimension)
    box = corner[:, 0]
    for digit in corner.T[1:]:  # the corner, read as a number in base k
        box = k * box + digit
    observed = np.bincount(box, minlength=k**dimension)
    statistic = float(np.sum((observed - expected) ** 2) / expected)
    return Outcome(statistic, float(special.chdtrc(k**dimension - 1, statistic)))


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


def _uniforms(u: ArrayLike) -> NDArray[np.float64]:
    values = np.asarray(u, dtype=float).ravel()
    if values.size < 20 or not (values.min() >= 0 and values.max() < 1):
        raise SimulationError("stream_not_uniforms", "A test of randomness needs at least 20 values, all in [0, 1).")
    return values
