"""A hierarchical model drawn with chart layers: a circle for each variable, arrows between them, and plates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from simulario import Axis, Label, Look, Panel, Plain, looks

if TYPE_CHECKING:
    from simulario.scene import Scene

_RADIUS = 0.24
_TURN = np.linspace(0, 2 * np.pi, 41)
_LINE = looks.INK.but(width=1.6)


@dataclass(frozen=True)
class Node:
    """A variable at (x, y), about a unit from its neighbours. Its `law` is written on its right, or `above` it."""

    x: float
    y: float
    law: str = ""
    parents: tuple[str, ...] = ()
    observed: bool = False
    above: bool = False


@dataclass(frozen=True)
class Plate:
    """A box round the nodes that are repeated, labelled with what they are repeated over."""

    nodes: tuple[str, ...]
    label: Label


@dataclass(frozen=True)
class Diagram:
    """`nodes` are keyed by their symbols. `room` is the width left for the laws, right of the last node."""

    nodes: Mapping[str, Node]
    plates: Sequence[Plate] = ()
    room: float = 1.7

    def panel(self, title: Label) -> Panel:
        return self._draw(Panel(title, *self._axes(), equal=True))

    def add_to(self, scene: "Scene", title: Label, lit: Mapping[str, Sequence[str]]) -> None:
        """Adds the diagram to a scene. `lit` names, for each beat, the nodes that light up during it."""
        stage, beats = scene.panel(title, *self._axes(), equal=True), list(lit)
        for beat, following in zip(beats, [*beats[1:], None], strict=True):
            for symbol in lit[beat]:
                stage.at(beat, until=following).region(*_circle(self.nodes[symbol]), look=looks.PROPOSAL, fill=0.6)
        self._draw(stage)

    def _axes(self) -> tuple[Axis, Axis]:
        x, y = zip(*((node.x, node.y) for node in self.nodes.values()), strict=True)
        return Axis(None, (min(x) - 0.6, max(x) + self.room + 0.15)), Axis(None, (min(y) - 0.85, max(y) + 0.6))

    def _draw(self, panel: Panel) -> Panel:
        right = max(node.x for node in self.nodes.values()) + self.room
        for plate in self.plates:
            inner = sum(set(other.nodes) < set(plate.nodes) for other in self.plates)
            x, y = zip(*((self.nodes[name].x, self.nodes[name].y) for name in plate.nodes), strict=True)
            left, bottom = min(x) - 0.38 - 0.1 * inner, min(y) - 0.52 - 0.27 * inner
            panel.boxes(left, bottom, right + 0.1 * inner, max(y) + 0.36)
            panel.labels(right + 0.1 * inner - 0.05, bottom + 0.13, [plate.label], Look("muted"), place="left")
        for symbol, node in self.nodes.items():
            for parent in map(self.nodes.__getitem__, node.parents):
                gap = np.array([node.x - parent.x, node.y - parent.y])
                dx, dy = _RADIUS * gap / np.hypot(*gap)
                panel.arrows(parent.x + dx, parent.y + dy, node.x - dx, node.y - dy, look=_LINE)
            panel.region(*_circle(node), look=_LINE, fill=0.25 * node.observed).labels(node.x, node.y, [Plain(symbol)])
            if node.above:
                panel.labels(node.x, node.y + _RADIUS, [Plain(node.law)], place="above")
            elif node.law:
                panel.labels(node.x + _RADIUS + 0.06, node.y, [Plain(f"~ {node.law}")], place="right")
        return panel


def _circle(node: Node) -> tuple[np.ndarray, np.ndarray]:
    return node.x + _RADIUS * np.cos(_TURN), node.y + _RADIUS * np.sin(_TURN)
