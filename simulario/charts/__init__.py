"""Charts as plain data: a lab says what to draw, and the browser lays it out for its screen and theme."""

from simulario.charts import looks
from simulario.charts.figure import Figure, Table
from simulario.charts.looks import Look
from simulario.charts.panel import Axis, Panel
from simulario.charts.reduce import bulk_range, widened
from simulario.charts.shapes import xy

__all__ = ["Axis", "Figure", "Look", "Panel", "Table", "bulk_range", "looks", "widened", "xy"]
