"""Whether the rows look independent, as every resampling method here but that of blocks assumes."""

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


def _block_length(rho: float, size: int) -> int:
    """The best length for the variance of an AR(1) series' mean (Politis and White 2004), leaving four blocks."""
    best = (1.5 * size * (2 * rho / (1 - rho**2)) ** 2) ** (1 / 3)
    return max(min(round(best), size // 4), 2)


def _autocorrelations(columns: np.ndarray, rule: resampling.Statistic) -> tuple[float, float] | None:
    """Those at lags 1 and 2, if the first is beyond chance.

    A statistic behaves like the mean of each row's influence on it, so that is the series that is examined.
    """
    size = columns.shape[1]
    if size < 8 or not np.ptp(columns, axis=1).any():
        return None
    influence = columns[0] if rule.name == "maximum" else rule.leave_one_out(*columns)
    if not np.isfinite(influence).all():
        return None
    _, rho, second = diagnostics.acf(influence, 2).tolist()
    return (rho, second) if abs(rho + 1 / size) > max(_ERRORS / math.sqrt(size), _SMALLEST) else None


def order_findings(
    columns: np.ndarray, rule: resampling.Statistic, data_name: str, error: float = math.nan, has_blocks: bool = False
) -> list[Finding]:
    """What the order of the rows says about `error`, a standard error that takes them to be independent.

    A lab that `has_blocks` among its methods is advised to use them.
    """
    size = columns.shape[1]
    if size >= 8 and np.ptp(columns, axis=1).any() and all(map(_is_sorted, columns)):
        return [remark("sorted_rows")] if data_name == "own" else []
    if not (found := _autocorrelations(columns, rule)):
        return []
    rho, second = found
    if rho < 0:
        return [remark("alternating_rows", rho=rho)]
    factor = _inflation(rho, second)
    if not factor > 1 + _SMALLEST:  # the second lag undoes the first
        return []
    finding = warning("autocorrelated", rho=rho, factor=factor, error=float(f"{factor * error:.2g}"))
    if has_blocks:
        return [finding.advising(factor, method="blocks", block_length=_block_length(rho, size))]
    return [finding]


def block_findings(columns: np.ndarray, rule: resampling.Statistic, length: int) -> list[Finding]:
    """Whether blocks of this length suit the rows."""
    size = columns.shape[1]
    if all(map(_is_sorted, columns)):
        return [warning("sorted_blocks")]
    found = _autocorrelations(columns, rule)
    wanted = _block_length(found[0], size) if found else 2
    if size < 4 * length:
        return [warning("few_blocks", count=size // length).advising(length, block_length=wanted)]
    if found and found[0] > 0 and 2 * length < wanted:
        return [warning("short_blocks", length=length, rho=found[0]).advising(-length, block_length=wanted)]
    return [remark("in_blocks", length=length)]
