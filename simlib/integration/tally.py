"""Running sums that give an average, its error and their history, in memory that doesn't grow with the draws."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from simlib.integration.box import Array, require_budget
from simlib.progress import watched

BATCH = 2**14
_CHECKPOINTS = 400


def batches(n: int) -> Iterable[int]:
    """Sizes that add up to n, each small enough to stay in the processor's cache."""
    return watched([min(BATCH, n - done) for done in range(0, n, BATCH)])


class First:
    """The first `count` rows of the batches that it is given."""

    def __init__(self, count: int) -> None:
        self.rows = np.empty(max(count, 0))
        self.filled = 0

    def add(self, batch: Array) -> None:
        if self.filled == 0:
            self.rows = np.empty((len(self.rows), *batch.shape[1:]))
        batch = batch[: len(self.rows) - self.filled]
        self.rows[self.filled : self.filled + len(batch)] = batch
        self.filled += len(batch)


class Tally:
    """Σy/Σw and its error at a few hundred checkpoints. Without weights, w = 1 and this is the mean with S/√n."""

    def __init__(self, n: int, keep: int) -> None:
        require_budget(n, 2)
        self.points, self.terms = First(min(keep, n)), First(min(keep, n))
        spaced = np.concatenate([np.geomspace(2, n, _CHECKPOINTS), np.linspace(2, n, _CHECKPOINTS)])
        self.counts = np.unique(np.rint(spaced).astype(int))
        self.sums = np.zeros((5, len(self.counts)))  # of z, z², w, w², zw between checkpoints
        self.done = 0
        self.weighted = False

    def add(self, x: Array, y: Array, w: Array | None = None) -> None:
        """Count the terms y, found at the points x."""
        self.points.add(x)
        self.terms.add(y)
        if self.done == 0:
            self.weighted = w is not None
            # Sums are of z = (y − centre·w)/unit, so that squares neither cancel nor underflow.
            self.centre = float(y.sum() / ((y.size if w is None else w.sum()) or 1.0))
            largest = float(np.abs(y).max())
            self.unit = largest if 1e-300 < largest < 1e-100 else 1.0
        z = y - (self.centre if w is None else self.centre * w)
        if self.unit != 1:
            z = np.clip(z, -1e140 * self.unit, 1e140 * self.unit) / self.unit
        first, last = np.searchsorted(self.counts, [self.done + 1, self.done + y.size])
        starts = np.concatenate([[0], self.counts[first:last] - self.done])
        for row, values in enumerate([z, z * z] if w is None else [z, z * z, w, w * w, z * w]):
            self.sums[row, first : last + 1] += np.add.reduceat(values, starts)
        self.done += y.size

    def fields(self) -> dict[str, Any]:
        """The fields of an `Average`."""
        n = self.counts
        z, zz, w, ww, zw = self.sums.cumsum(axis=1)
        if not self.weighted:
            w, ww, zw = n, n, z
        with np.errstate(all="ignore"):  # no ratio exists before the first positive weight
            shift = z / w
            squares = np.maximum(zz - 2 * shift * zw + shift**2 * ww, 0)
            errors = self.unit * np.sqrt(squares * n / (n - 1)) / w
        means = self.centre + self.unit * shift
        return {
            "estimate": float(means[-1]),
            "std_error": float(errors[-1]),
            "evaluations": self.done,
            "points": self.points.rows,
            "terms": self.terms.rows,
            "counts": n[w > 0],
            "means": means[w > 0],
            "errors": errors[w > 0],
        }


class WeightTally:
    """How unevenly importance weights w, and the terms y = h·w, are spread."""

    def __init__(self, keep: int) -> None:
        self.sums = np.zeros(4)
        self.weights = First(keep)
        self.done = 0
        self.largest = 0.0
        self.largest_at = 0

    def add(self, y: Array, w: Array) -> None:
        self.weights.add(w)
        size = np.abs(y)
        self.sums += w.sum(), w @ w, size.sum(), size @ size
        top = int(size.argmax())
        if size[top] > self.largest:
            self.largest, self.largest_at = float(size[top]), self.done + top + 1
        self.done += y.size

    def fields(self) -> dict[str, Any]:
        """The fields that `Weighted` adds to an `Average`."""
        w, ww, y, yy = self.sums.tolist()
        return {
            "weights": self.weights.rows,
            "effective_size": w / ww * w if ww else 0.0,
            "effective_terms": y / yy * y if yy else 0.0,
            "largest_share": self.largest / y if y else 0.0,
            "largest_at": self.largest_at,
        }
