"""What a lab's Results view shows: one figure of panels, and tables under it."""

from collections.abc import Sequence
from dataclasses import dataclass

from simlib import Estimate
from simulario.charts.panel import Panel
from simulario.text.translation import Label


@dataclass(frozen=True)
class Table:
    """A cell is a number, an Estimate or a label."""

    title: Label
    columns: Sequence[Label]
    rows: Sequence[Sequence[float | Estimate | Label]]


class Figure:
    """Panels in reading order. Up to three share a row, four make a square, and more go three to a row.

    With `featured`, the first panel takes the whole left side and the others are arranged beside it.
    """

    def __init__(
        self, *panels: Panel, columns: int | None = None, featured: bool = False, tables: Sequence[Table] = ()
    ) -> None:
        self.panels = panels
        self.featured = featured and len(panels) > 1
        self.tables = tables
        others = len(panels) - self.featured
        self.columns = columns or ((others + 1) // 2 if self.featured else 2 if others == 4 else min(others, 3))
