"""Whether the rows look independent, as every resampling method here assumes."""

import math

import numpy as np

from simlib import diagnostics, resampling
from simulario import Finding, remark, warning

# Independent rows pass this many errors, on a given side, in under 1% of samples.
_ERRORS = 2.5
# A smaller autocorrelation changes a standard error by a tenth at most.
_SMALLEST = 0.1


def _is_sorted(column: np.ndarray) -> bool:
    steps = np.diff(column)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _inflation(first: float, second: float) -> float:
    """How many times larger a mean's error is in the AR(2) series with these two autocorrelations."""
    partial = (second - first**2) / (1 - first**2)
    return math.sqrt((1 + first) / (1 - first) * (1 + partial) / (1 - partial))


def order_findings(
    columns: np.ndarray, rule: resampling.Statistic, data_name: str, error: float = math.nan
) -> list[Finding]:
    """What the order of the rows says about `error`, a standard error that takes them to be independent.

    A statistic behaves like the mean of each row's influence on it, so that is the series that is examined.
    """
    size = columns.shape[1]
    if size < 8 or not np.ptp(columns, axis=1).any():
        return []
    if all(map(_is_sorted, columns)):
        return [remark("sorted_rows")] if data_name == "own" else []
    influence = columns[0] if rule.name == "maximum" else rule.leave_one_out(*columns)
    if not np.isfinite(influence).all():
        return []
    _, rho, second = diagnostics.acf(influence, 2).tolist()
    if not abs(rho + 1 / size) > max(_ERRORS / math.sqrt(size), _SMALLEST):
        return []
    if rho < 0:
        return [remark("alternating_rows", rho=rho)]
    factor = _inflation(rho, second)
    if not factor > 1 + _SMALLEST:  # the second lag undoes the first
        return []
    return [warning("autocorrelated", rho=rho, factor=factor, error=float(f"{factor * error:.2g}"))]
