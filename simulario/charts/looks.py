"""How a series is drawn. Colours are names; static/looks.js gives their values in light and dark."""

from dataclasses import dataclass
from typing import Any, Literal

Dash = Literal["solid", "dash", "dot", "dashdot", "longdash"]
Symbol = Literal["circle", "square", "diamond", "triangle", "cross", "plus", "star", "ring"]


@dataclass(frozen=True)
class Look:
    """`colour` is `c0` to `c7`, `ink`, `muted`, `good`, `bad` or `paper`. `width` and `size` are in pixels."""

    colour: str = "c0"
    dash: Dash = "solid"
    symbol: Symbol = "circle"
    width: float = 2.5
    size: float = 6
    opacity: float = 1.0

    def but(self, **changes: Any) -> "Look":
        return Look(**vars(self) | changes)


_DASHES: tuple[Dash, ...] = ("solid", "dashdot", "dot", "longdash")
_SYMBOLS: tuple[Symbol, ...] = ("circle", "square", "diamond", "triangle", "plus", "star", "ring", "cross")


def series(index: int) -> Look:
    """The look of chain, method or group number `index`, from 0: its own colour, dash and symbol."""
    return Look(f"c{index % 8}", _DASHES[index % 4], _SYMBOLS[index % 8])


DRAWS = series(0)
EXACT = Look("ink", "dash", "star", size=12)
PROPOSAL = Look("c1", symbol="ring")
ACCEPTED = Look("good")
REJECTED = Look("bad", symbol="cross")
WRONG = Look("bad", "dot", "cross")
GUIDE = Look("muted", "dot", width=1.5)
BACKDROP = Look("muted", width=1.2, opacity=0.8)
INK = Look("ink")
