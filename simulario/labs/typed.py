"""The kinds of parameter for a lab whose visitor writes a program, and so makes up its names."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, ClassVar

import simlib
from simulario.labs.packing import packed, unpacked
from simulario.labs.params import Param

if TYPE_CHECKING:
    from simlib.language import Program


@dataclass(frozen=True)
class ProgramText(Param):
    """Lines in `simlib.language`, written in an editor. The lab gets the text, checked as far as it can be alone.

    `kind` is "experiment" or "model".
    """

    kind: str
    longest: ClassVar[int] = 64_000  # the language has a lower limit, and says at which line it is passed

    def read(self, text: str) -> "Program":
        return simlib.language.Program(text, self.kind)

    def parse(self, text: str) -> str:
        self.read(text)
        return text

    def to_link(self, text: str) -> str:
        return packed(text)

    def from_link(self, text: str) -> str:
        return unpacked(text).replace("\r\n", "\n").replace("\r", "\n")


@dataclass(frozen=True)
class NameChoice(Param):
    """One of the names that `among` returns. It asks by name for parameters, and may ask for the `run`.

    With no name given, or one that isn't there, the lab gets the one at `place`; or "", if it is `optional`.
    """

    default: str = ""
    _: KW_ONLY
    among: Callable[..., Sequence[str]]
    place: int = 0
    optional: bool = False

    def parse(self, text: str) -> str:
        return text

    def chosen(self, asked: str, names: Sequence[str]) -> str:
        if asked in names:
            return asked
        return "" if self.optional or not names else names[self.place]
