"""A finite chain as a graph, as a matrix and as bars. Readers count the states from 1."""

import numpy as np

from simulario import Axis, Label, Look, Panel, Plain, Table, looks
from simulario.charts.shapes import joined

RADIUS = 0.19
WALKER = looks.series(1)
_TURN = np.linspace(0, 2 * np.pi, 41)


def places(k: int) -> np.ndarray:
    """The states round the unit circle, clockwise, as complex numbers."""
    return 1j * np.exp(-2j * np.pi * (np.arange(k) - (k % 2 == 0) / 2) / k)


def graph_axes(k: int) -> list[Axis]:
    reach = places(k) * (1.35 + RADIUS)
    return [Axis(None, (min(side.min(), -0.5) - 0.2, max(side.max(), 0.5) + 0.2)) for side in (reach.real, reach.imag)]


def state_axis(k: int, label: Label = "state") -> Axis:
    return Axis(label, (0.4, k + 0.6), ticks={i: Plain(str(i)) for i in range(1, k + 1)})


def short(value: float) -> Plain:
    return Plain(f"{value:.1g}" if 1e-9 < value < 0.005 else f"{round(value, 2):g}")


def edge(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends of the arrow between two places: clear of both circles, and to one side of the arrow back."""
    way = (end - start) / np.maximum(np.abs(end - start), 1e-9)
    return start + way * (RADIUS + 0.06j), end - way * (RADIUS - 0.06j)


def add_graph(panel: Panel, P: np.ndarray) -> Panel:
    """Arrows are thicker where they are likelier, and carry their probabilities while there is room."""
    at, spots = places(len(P)), []
    for i, j in np.argwhere(P > 0):
        look = Look("muted", width=1 + 3.5 * P[i, j])
        if i == j:
            loop = at[i] * (1 + RADIUS + 0.08 + 0.13 * np.exp(1j * np.linspace(-2.4, 2.4, 25)))
            panel.line(loop.real, loop.imag, look=look)
            spots.append(at[i] * (1.35 + RADIUS))
        else:
            tail, head = edge(at[i], at[j])
            panel.arrows(tail.real, tail.imag, head.real, head.imag, look=look)
            spots.append(tail + 0.3 * (head - tail) + 0.12j * (head - tail) / abs(head - tail))
    if len(spots) <= 20:
        panel.labels(np.real(spots), np.imag(spots), [short(p) for p in P[P > 0]])
    circles = at[:, None] + RADIUS * np.exp(1j * _TURN)
    panel.region(joined(*circles.real.T), joined(*circles.imag.T), look=looks.INK, fill=0.06)
    return panel.labels(at.real, at.imag, [Plain(str(i + 1)) for i in range(len(P))], looks.INK.but(size=16))


def matrix_panel(title: Label, M: np.ndarray) -> Panel:
    k = len(M)
    rows = Axis("from", (0.5, k + 0.5), ticks={k - i: Plain(str(i + 1)) for i in range(k)})
    panel = Panel(title, state_axis(k, "to"), rows)
    x, y = np.meshgrid(np.arange(1, k + 1), np.arange(k, 0, -1))
    panel.heatmap(x[0], y[::-1, 0], M[::-1], looks.DRAWS.but(opacity=0.55))
    return panel.labels(x, y, [short(value) for value in M.ravel().tolist()])


def matrix_table(title: Label, M: np.ndarray) -> Table:
    names = [Plain(str(i + 1)) for i in range(len(M))]
    return Table(title, ["from_to", *names], [[name, *row] for name, row in zip(names, M.round(4), strict=True)])
