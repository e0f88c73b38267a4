"""The layers that a panel and a scene's cue take with the same arguments."""

from abc import ABC, abstractmethod
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from simulario.charts import looks
from simulario.charts.looks import Look
from simulario.text.translation import Label

Place = Literal["centre", "above", "below", "left", "right"]


class Corners(NamedTuple):
    """The two ends of strokes, or two opposite corners of rectangles."""

    x0: ArrayLike
    y0: ArrayLike
    x1: ArrayLike
    y1: ArrayLike


def rule_ends(x: ArrayLike | None, y: ArrayLike | None) -> Corners:
    """The ends of a vertical line at `x`, or else of a horizontal one at `y`. Infinity is the edge of the panel."""
    if x is not None:
        return Corners(x, -np.inf, x, np.inf)
    height = np.nan if y is None else y
    return Corners(-np.inf, height, np.inf, height)


class Marks(ABC):
    """A Panel draws these once, and a Cue at each step. In a cue, an infinite coordinate is the edge of the panel."""

    @abstractmethod
    def _strokes(self, kind: str, ends: Corners, label: Label | None, look: Look, fit: bool) -> Self: ...

    @abstractmethod
    def _boxes(
        self, corners: Corners, label: Label | None, look: Look, fit: bool, fill: float, outline: bool
    ) -> Self: ...

    @abstractmethod
    def _bars(
        self, x: ArrayLike, heights: ArrayLike, width: ArrayLike, label: Label | None, look: Look, fit: bool
    ) -> Self: ...

    def segments(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        label: Label | None = None,
        look: Look = looks.DRAWS,
        *,
        fit: bool = True,
    ) -> Self:
        """Separate strokes: intervals, stems, error bars."""
        return self._strokes("line", Corners(x0, y0, x1, y1), label, look, fit)

    def arrows(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        label: Label | None = None,
        look: Look = looks.INK,
        *,
        fit: bool = True,
    ) -> Self:
        """Strokes with a head at (x1, y1)."""
        return self._strokes("arrows", Corners(x0, y0, x1, y1), label, look, fit)

    def boxes(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        label: Label | None = None,
        look: Look = looks.BACKDROP,
        *,
        fill: float = 0.0,
        outline: bool = True,
        fit: bool = True,
    ) -> Self:
        """Rectangles, each given by two opposite corners."""
        return self._boxes(Corners(x0, y0, x1, y1), label, look, fit, fill, outline)

    def bars(
        self,
        x: ArrayLike,
        heights: ArrayLike,
        label: Label | None = None,
        look: Look = looks.DRAWS,
        *,
        width: ArrayLike = 0.8,
        fit: bool = True,
    ) -> Self:
        """Bars centred on `x`. In a cue, `x` is (bars,) and `heights` is (steps, bars)."""
        return self._bars(x, heights, width, label, look, fit)
