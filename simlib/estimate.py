"""A number from a simulation, with its Monte Carlo error and the value that it tends to."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Estimate:
    """`estimate` tends to `exact`, with Monte Carlo error `std_error`. What doesn't exist is nan.

    `exact_error` is how far `exact` itself may be off, where it comes from a numerical method of few digits.

    >>> Estimate(1.1, 0.05, exact=1.0).errors_off > 1.96
    True
    """

    estimate: float
    std_error: float = math.nan
    exact: float = math.nan
    exact_error: float = field(default=0.0, repr=False)

    @classmethod
    def of_mean(cls, draws: ArrayLike, exact: float = math.nan) -> "Estimate":
        """The mean of independent draws, with error S/√n."""
        x = np.asarray(draws, dtype=float)
        error = x.std(ddof=1) / math.sqrt(x.size) if x.size > 1 else math.nan
        return cls(float(x.mean()) if x.size else math.nan, float(error), exact)

    @classmethod
    def of_variance(cls, draws: ArrayLike, exact: float = math.nan) -> "Estimate":
        """The variance of independent draws. Its error holds only if their fourth moment is finite."""
        x = np.asarray(draws, dtype=float)
        if x.size < 2:
            return cls(math.nan, math.nan, exact)
        return cls.of_mean((x - x.mean()) ** 2 * x.size / (x.size - 1), exact)

    @property
    def errors_off(self) -> float:
        """How many standard errors lie between the estimate and the exact value."""
        gap = abs(self.estimate - self.exact)
        error = math.hypot(self.std_error, self.exact_error)
        if math.isnan(gap + error):
            return math.nan
        if math.isclose(self.estimate, self.exact, rel_tol=1e-13):  # only rounding sets them apart
            return 0.0
        if error == 0:
            return 0.0 if math.isclose(self.estimate, self.exact, rel_tol=1e-9, abs_tol=1e-12) else math.inf
        return float(gap / error)
