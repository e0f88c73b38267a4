"""Makes a million draws small enough to send, without hiding what they show."""

import numpy as np
from numpy.typing import ArrayLike

Range = tuple[float, float]


def bucket_edges(x: np.ndarray, buckets: int, log: bool) -> np.ndarray:
    """Indices that cut the sorted `x` into stretches that are equally wide on the axis."""
    logarithmic = log and x[0] > 0
    ends = np.log10(x[[0, -1]]) if logarithmic else x[[0, -1]]
    cuts = np.linspace(ends[0], ends[1], buckets + 1)[1:-1]
    edges = np.concatenate([[0], x.searchsorted(10.0**cuts if logarithmic else cuts), [x.size]])
    return np.concatenate([[0], edges[1:][edges[1:] > edges[:-1]]])


def extremes(x: np.ndarray, y: np.ndarray, buckets: int, log: bool = False) -> np.ndarray:
    """The indices of a line's two ends and of its lowest and highest point in each bucket."""
    edges = bucket_edges(x, buckets, log)
    starts, sizes = edges[:-1], edges[1:] - edges[:-1]
    kept = np.zeros(x.size, dtype=bool)
    kept[0] = kept[-1] = True
    for extreme in (np.fmin, np.fmax):
        level = extreme.reduceat(y, starts)
        reached = y == level.repeat(sizes)
        reached[starts[np.isnan(level)]] = True  # a bucket with nothing but nan keeps its gap
        hits = reached.nonzero()[0]
        kept[hits[hits.searchsorted(starts)]] = True
    return kept.nonzero()[0]


def quantile(ascending: np.ndarray, share: float) -> float:
    """What np.quantile gives, for finite values that are sorted already."""
    whole, part = divmod(share * (ascending.size - 1), 1)
    low, high = ascending.item(int(whole)), ascending.item(int(whole) + (part > 0))
    return low + part * (high - low)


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
    some = np.sort(x[:: x.size // 20_000 + 1])
    lower, upper = quantile(some, 0.1), quantile(some, 0.9)
    reach = 2 * (upper - lower) or np.inf
    low, high = float(max(x.min(), lower - reach)), float(min(x.max(), upper + reach))
    return (low, high) if high - low > 1e-13 * abs(low) else widened(low, high)


def bin_edges(draws: ArrayLike, bins: int, span: Range | None, *, log: bool = False) -> np.ndarray:
    """A histogram's edges, in increasing order, across `span` or else across the bulk of the draws."""
    low, high = sorted(span or bulk_range(draws))
    return (np.geomspace if log else np.linspace)(low, high, bins + 1)
