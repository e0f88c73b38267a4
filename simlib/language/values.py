"""What an expression stands for: a term, with what R would know about it."""

from dataclasses import dataclass, replace

import numpy as np

from simlib.language.graph import Operand, Term, apply, common_size, reduced, spread
from simlib.language.messages import Refusal


@dataclass(frozen=True, eq=False)
class Groups:
    """The sorted levels of the column `name`, and the level of each of its rows, from 0."""

    name: str
    levels: tuple[float | str, ...]
    of_rows: np.ndarray

    @property
    def shuffled(self) -> bool:
        """Whether there is a row for each level, but in another order, so that the two could be mixed up."""
        return len(self.of_rows) == len(self.levels) and bool((np.diff(self.of_rows) < 0).any())


@dataclass(frozen=True, eq=False)
class Value:
    """A vector of `kind` "number", "logical" or "text".

    A selection such as x[x > 0] holds all of x, and `kept` says which entries count. A vector with an entry for each
    level of a column has `groups`.
    """

    term: Term
    kind: str = "number"
    kept: Term | None = None
    groups: Groups | None = None

    @property
    def size(self) -> int:
        return self.term.size

    @property
    def is_single(self) -> bool:
        return self.size == 1 and self.kept is None

    def numbers(self) -> Term:
        if self.kind == "text":
            raise Refusal("text")
        return self.term

    def whole_vector(self) -> Term:
        if self.kept is not None:
            raise Refusal("ragged")
        return self.term

    def vector(self) -> Term:
        """Its numbers, which mustn't be a selection."""
        self.whole_vector()
        return self.numbers()

    def truth(self) -> "Value":
        return self if self.kind == "logical" else replace(self, term=apply("!=", self.numbers(), 0), kind="logical")

    def filled(self, filler: Operand) -> Term:
        """Its numbers, with `filler` in place of the entries that don't count."""
        return self.numbers() if self.kept is None else apply("where", self.kept, self.numbers(), filler)

    def count(self) -> Term:
        return self.term.graph.constant(self.size) if self.kept is None else reduced("sum", self.kept)

    def fixed(self, parameter: str) -> np.ndarray:
        """Its numbers, which must be known before the run."""
        if not self.vector().fixed:
            raise Refusal("not_fixed", parameter=parameter)
        return self.term.value[0]

    def setting(self, parameter: str) -> float:
        """Its one fixed number."""
        values = self.fixed(parameter)
        if values.size != 1:
            raise Refusal("not_single", parameter=parameter, count=values.size)
        if not np.isfinite(values[0]):
            raise Refusal("parameter_finite", parameter=parameter, value=float(values[0]))
        return float(values[0])

    def whole(self, parameter: str, least: int = 1) -> int:
        value = self.setting(parameter)
        if value < least or not value.is_integer():
            raise Refusal("not_count", parameter=parameter, least=least, value=value)
        return int(value)


def flag(value: Value | None, parameter: str, default: bool = False) -> bool:
    return default if value is None else value.setting(parameter) != 0


def combined(term: Term, *parts: Value, kind: str = "number") -> Value:
    """The value of `term`, which was computed entry by entry from `parts`."""
    vectors = [part for part in parts if not part.is_single]
    if len({part.kept for part in vectors}) > 1:
        raise Refusal("ragged")
    groups = next((part.groups for part in vectors if part.groups), None)
    if groups and groups.shuffled and not all(part.groups for part in vectors):
        raise Refusal("group_order", group=groups.name)
    size = common_size([term, *(part.term for part in parts)])
    return Value(spread(term, size), kind, vectors[0].kept if vectors else None, groups)


def common_kind(*parts: Value) -> str:
    kinds = {part.kind for part in parts}
    if len(kinds) > 1 and "text" in kinds:
        raise Refusal("text")
    return kinds.pop() if len(kinds) == 1 else "number"
