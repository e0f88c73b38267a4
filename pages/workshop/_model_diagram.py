"""A typed model's graph, laid out in rows so that every arrow points down."""

from itertools import pairwise

import numpy as np

from pages.workshop._model_fit import Fit
from simlib.language.diagram import Vertex
from simulario import Axis, Look, Panel, Plain, Text, looks
from simulario.labs.parsing import shortened

_MOST_NAMES = 30
_HALF_WIDTH = 0.4
_HALF_HEIGHT = 0.27
_PASSAGE = 0.3  # the room that an arrow takes in a row that it only passes through
_TURN = np.linspace(0, 2 * np.pi, 49)
_LINE = looks.INK.but(width=1.6)
_MUTED = Look("muted", width=1.2)
_FIXED = ("data", "constant")

Spot = tuple[str, int]  # a name, or an arrow that comes from it, in a row


def _rows(vertices: list[Vertex]) -> dict[str, int]:
    """Each name is below all its parents, and then as near to its children as it can be."""
    rows: dict[str, int] = {}
    for vertex in vertices:
        rows[vertex.name] = max((rows[parent] + 1 for parent in vertex.parents), default=0)
    for vertex in reversed(vertices):
        below = [rows[child.name] for child in vertices if vertex.name in child.parents]
        rows[vertex.name] = min(below, default=rows[vertex.name] + 1) - 1
    return rows


def _routes(vertices: list[Vertex], rows: dict[str, int]) -> list[list[Spot]]:
    """For each arrow, its spot in every row from the parent's to the child's."""
    return [
        [*((parent, row) for row in range(rows[parent], rows[child.name])), (child.name, rows[child.name])]
        for child in vertices
        for parent in child.parents
    ]


def _across(rows: dict[str, int], routes: list[list[Spot]]) -> dict[Spot, float]:
    """Each spot's place in its row. Sweeps down and up put it near what it is joined to."""
    links = sorted({link for route in routes for link in pairwise(route)})
    x = dict.fromkeys([*rows.items(), *(spot for link in links for spot in link)], 0.0)
    every_row = sorted({row for _, row in x})

    def pull(spot: Spot, side: int) -> float:
        return float(np.mean([x[link[side]] for link in links if link[1 - side] == spot] or [x[spot]]))

    for side, order in ((0, every_row), (1, every_row[::-1]), (0, every_row)):
        for row in order:
            spots = [spot for _, spot in sorted((pull(spot, side), spot) for spot in x if spot[1] == row)]
            widths = np.array([1 if rows[name] == row else _PASSAGE for name, _ in spots])
            x |= dict(zip(spots, np.cumsum(widths) - widths / 2 - widths.sum() / 2, strict=True))
    return x


def _add_vertex(panel: Panel, vertex: Vertex, x: float, y: float) -> None:
    if vertex.kind in _FIXED:
        across = 0.8 * np.array([-1, 1, 1, -1, -1])
        up = 0.7 * np.array([-1, -1, 1, 1, -1])
    else:
        across = np.cos(_TURN)
        up = np.sin(_TURN)
    label, look, fill = {
        "unknown": ("node_unknown", looks.DRAWS, 0.12),
        "observed": ("node_observed", _LINE, 0.25),
        "target": ("node_observed", _LINE, 0.25),
        "derived": ("node_derived", looks.series(1).but(dash="solid"), 0.12),
        "predicted": ("node_derived", looks.series(1).but(dash="solid"), 0.12),
    }.get(vertex.kind, ("node_fixed", _MUTED, 0.05))
    panel.region(x + _HALF_WIDTH * across, y + _HALF_HEIGHT * up, label, look, fill=fill)
    name = shortened(vertex.name, 14) + (f" ×{vertex.size}" if vertex.size > 1 else "")
    panel.labels(x, y, [Plain(name)], place="above" if vertex.law else "centre")
    if vertex.law:
        panel.labels(x, y, [Plain(f"~ {vertex.law}")], place="below")


def diagram(run: Fit) -> Panel:
    """Parents come before their children, so the first names of a large model make a graph of their own."""
    vertices = list(run.model.diagram[:_MOST_NAMES])
    rows = _rows(vertices)
    routes = _routes(vertices, rows)
    x = _across(rows, routes)
    reach = max(2, max(map(abs, x.values())) + 0.5)
    middle = -max(rows.values()) / 2
    half = max(1.5, 0.4 - middle)
    panel = Panel("diagram", Axis(None, (-reach, reach)), Axis(None, (middle - half, middle + half)))
    heights = {vertex.name: _HALF_HEIGHT * (0.7 if vertex.kind in _FIXED else 1) for vertex in vertices}
    for first, *passed, last in routes:
        points = [(x[first], -first[1] - heights[first[0]])]
        points += [(x[spot], -spot[1] + end) for spot in passed for end in (_HALF_HEIGHT, -_HALF_HEIGHT)]
        if passed:
            across, up = np.transpose(points)
            panel.line(across, up, look=_LINE)
        lean = float(np.clip((points[-1][0] - x[last]) / 3, -0.7, 0.7))  # so that arrowheads don't pile up
        tip = x[last] + _HALF_WIDTH * lean, -last[1] + _HALF_HEIGHT * np.sqrt(1 - lean**2)
        panel.arrows(*points[-1], *tip, look=_LINE)
    for vertex in vertices:
        _add_vertex(panel, vertex, x[vertex.name, rows[vertex.name]], -rows[vertex.name])
    if len(vertices) < len(run.model.diagram):
        panel.note(Text("some_names", count=len(vertices), total=len(run.model.diagram)))
    return panel
