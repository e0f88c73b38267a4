"""Makes a million draws small enough to send, without hiding what they show."""

import numpy as np
from numpy.typing import ArrayLike

Range = tuple[float, float]


def bucket_edges(x: np.ndarray, buckets: int, log: bool) -> np.ndarray:
    """Indices that cut the sorted `x` into stretches that are equally wide on the axis."""
    cuts = np.geomspace(x[0], x[-1], buckets + 1) if log and x[0] > 0 else np.linspace(x[0], x[-1], buckets + 1)
    return np.unique(np.concatenate([[0], np.searchsorted(x, cuts[1:-1]), [x.size]]))


def extremes(x: np.ndarray, y: np.ndarray, buckets: int, log: bool = False) -> np.ndarray:
    """The indices of a line's two ends and of its lowest and highest point in each bucket."""
    edges = bucket_edges(x, buckets, log)
    starts, bucket = edges[:-1], np.repeat(np.arange(edges.size - 1), np.diff(edges))
    kept = [np.array([0, x.size - 1])]
    for extreme in (np.fmin, np.fmax):
        level = extreme.reduceat(y, starts)
        hits = np.flatnonzero(y == level[bucket])
        kept += [hits[np.diff(bucket[hits], prepend=-1) > 0], starts[np.isnan(level)]]
    return np.unique(np.concatenate(kept))


def evenly(count: int, most: int) -> np.ndarray:
    """At most `most` indices, spread evenly over `count`."""
    return np.arange(count) if count <= most else np.linspace(0, count - 1, most).round().astype(int)


def widened(low: float, high: float, margin: float = 0.05) -> Range:
    """The range with a margin on each side, and some width even if it had none."""
    room = (high - low) * margin if high - low > 1e-13 * abs(low) else (abs(low) * 0.1 or 1.0)
    return low - room, high + room


def bulk_range(draws: ArrayLike) -> Range:
    """Where the draws lie, less the far outliers that would flatten a histogram."""
    x = np.asarray(draws, dtype=float).ravel()
    x = x[np.isfinite(x)]
    if not x.size:
        return 0.0, 1.0
    lower, upper = np.quantile(x[:: x.size // 20_000 + 1], [0.1, 0.9])
    reach = 2 * (upper - lower) or np.inf
    low, high = float(max(x.min(), lower - reach)), float(min(x.max(), upper + reach))
    return (low, high) if high - low > 1e-13 * abs(low) else widened(low, high)
