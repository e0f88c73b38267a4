"""An experiment typed as text, and its replicates."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simlib import checks
from simlib.language.graph import Source, Tape, Term
from simlib.language.messages import Refusal, fault
from simlib.language.parser import Statement
from simlib.language.program import Program
from simlib.language.python import Writer
from simlib.language.reader import Data, Reader
from simlib.language.values import Value
from simlib.progress import watched

_MOST_WORK = 10_000_000_000
_MOST_RESULTS = 20_000_000
_MOST_SHOWN = 200_000  # values in the first replicates
_STEP_COST = 2000  # of one operation on a batch, however small


class Step(NamedTuple):
    """What the statement on `line` gave in one replicate: a vector of floats, booleans or text.

    A `given` has the name "", and its condition as its one value.
    """

    line: int
    name: str
    values: np.ndarray


class Replicate(NamedTuple):
    """One replicate in full: a step for each of `Program.lines`, and whether it passed every `given`."""

    steps: tuple[Step, ...]
    kept: bool


@dataclass(frozen=True, repr=False)
class Replicates:
    """`values` has each quantity in the replicates that were kept; a logical one is 0 or 1, and none is nan.

    A value may be infinite, as 1/0 is. `kept` says which of all the replicates passed every `given`, and `first` has
    the first few in full, kept or not.
    """

    values: dict[str, np.ndarray]
    kept: np.ndarray
    first: tuple[Replicate, ...]

    def __getitem__(self, name: str) -> np.ndarray:
        return self.values[name]

    def __repr__(self) -> str:
        return f"Replicates({self.kept.sum()} kept of {self.kept.size}: {', '.join(self.values)})"


class Experiment:
    """One replicate of a random experiment, typed as in R, to be repeated many times at once.

    `data` maps the names of columns to their numbers or text; a DataFrame will do. A faulty text raises `FormulaError`.

    - `quantities`: the names that end up holding one random number, in order; `logical` has those that are conditions.
    - `conditional`: whether there is a `given`. `columns`: the data that the text uses.
    - `work`: what a replicate costs, in additions of about a nanosecond each. `most_repeats`: how many `run` allows.
    - `program`: its `lines()` in LaTeX, and its `constants` for sliders.

    >>> dice = simlib.Experiment("x = sample(6, 2, replace = TRUE); given(x[1] > 4); seven = sum(x) == 7")
    >>> found = dice.run(100_000, rng=rng)
    >>> print(f"{found['seven'].mean():.2f} {found.kept.mean():.2f}")
    0.17 0.33
    """

    def __init__(self, text: str, data: Data | None = None) -> None:
        self.text = text
        self.program = Program(text, "experiment")
        self._reader = reader = Reader(self.program, data)
        self._lines = [(statement, self._read(statement)) for statement in self.program.statements]
        self._conditions = [(statement, value.term) for statement, value in self._lines if statement.kind == "given"]
        latest = {statement.name: value for statement, value in self._lines if statement.kind == "="}
        self._quantities = {name: value.term for name, value in latest.items() if _is_quantity(value)}
        if not self._quantities:
            raise fault("no_quantity", self.program.statements[-1].place)
        terms = [term for _, value in self._lines for term in (value.term, value.kept) if term]
        self._tape = Tape([reader.graph.source], terms)
        self.quantities = tuple(self._quantities)
        self.logical = tuple(name for name in self.quantities if latest[name].kind == "logical")
        self.conditional = bool(self._conditions)
        self.columns = reader.columns
        self.work = self._tape.work + _STEP_COST * len(self._tape.computed) // self._tape.rows()
        self.most_repeats = min(_MOST_WORK // self.work, _MOST_RESULTS // len(self.quantities))

    def _read(self, statement: Statement) -> Value:
        value = self._reader.read(statement.right)
        if statement.kind == "=":
            self._reader.names[statement.name] = value
            return value
        with self._reader.at(statement.place, "given"):
            if not value.is_single:
                raise Refusal("given_vector", count=value.size)
            return value.truth()

    @checks.public
    @np.errstate(all="ignore")
    def run(self, repeats: int, *, shown: int = 20, rng: np.random.Generator) -> Replicates:
        """Makes `repeats` replicates, keeps those that pass every `given`, and records up to `shown` in full.

        Too much work, a `given` that almost never holds, and a quantity that is undefined in a kept replicate each
        raise `FormulaError`, at the line that is to blame. Only a single replicate may end with none kept.
        """
        checks.at_least(1, repeats=repeats)
        if repeats > self.most_repeats:
            longest = max(self._tape.computed, key=lambda term: term.size)
            raise fault("too_many_repeats", longest.place, repeats=repeats, most=self.most_repeats)
        shown = min(shown, max(1, _MOST_SHOWN // sum(value.size for _, value in self._lines)))
        found = np.empty((len(self.quantities), repeats))
        kept = np.ones(repeats, dtype=bool)
        passed = np.zeros(len(self._conditions), dtype=int)
        first: list[Replicate] = []
        batch = self._tape.rows()
        for start in watched(range(0, repeats, batch)):
            rows = slice(start, min(start + batch, repeats))
            values = self._tape.everything(Source(rng, rows.stop - start))
            for i, (_, condition) in enumerate(self._conditions):  # in order, so one may guard the next
                kept[rows] &= self._defined(condition, values, kept[rows], start) == 1
                passed[i] += kept[rows].sum()
            for i, term in enumerate(self._quantities.values()):
                found[i, rows] = self._defined(term, values, kept[rows], start)
            first += [self._replicate(values, row - start, kept[row]) for row in range(start, min(shown, rows.stop))]
        for (statement, _), count in zip(self._conditions, passed):
            if count < min(10, repeats // 100) or (count == 0 and repeats > 1):
                raise fault("given_rare", statement.place, kept=int(count), repeats=repeats)
        found = found if kept.all() else found.compress(kept, axis=1)
        return Replicates(dict(zip(self.quantities, found)), kept, tuple(first))

    def _defined(self, term: Term, values: list[Any], kept: np.ndarray, start: int) -> np.ndarray:
        """The term's one number in each replicate of a batch. Those that are still kept mustn't be nan."""
        column = values[self._tape.slots[term]][:, 0]
        if (wrong := np.isnan(column) & kept).any():
            row = int(wrong.argmax())
            origin = self._tape.origin(term, values, row)
            code = "undefined" if origin.fixed else "undefined_replicate"
            raise fault(code, origin.place, text=self.program.source(origin.place), replicate=start + row + 1)
        return column

    def _replicate(self, values: list[Any], row: int, kept: bool) -> Replicate:
        def entries(term: Term) -> np.ndarray:
            return values[self._tape.slots[term]][0 if term.fixed else row].copy()

        steps = []
        for statement, value in self._lines:
            found = entries(value.term)[entries(value.kept) == 1] if value.kept else entries(value.term)
            if value.kind == "text":
                found = np.array([*self._reader.graph.words, "NA"])[np.nan_to_num(found, nan=-1).astype(np.intp)]
            elif value.kind == "logical":
                found = found == 1
            steps.append(Step(statement.place.line, statement.name, found))
        return Replicate(tuple(steps), bool(kept))

    def python(self, data: bool = True) -> str:
        """Source that needs only NumPy and SciPy: imports, the columns used, the constants, and `def replicate(rng)`.

        That function returns a dict of the quantities by their typed names, or None if a `given` fails. It draws one
        replicate at a time, so it has the law of `run` and not its very numbers. Without `data`, the columns are left
        for the caller to define, under the names in `identifiers`.
        """
        writer = Writer(self._reader, reserved=["replicate"])
        body = []
        for statement in self.program.statements:
            if writer.settle(statement):
                continue
            if statement.kind == "=":
                body += writer.assignment(statement)
            else:
                body += writer.lines(f"if not {writer.code(statement.right).enclosed()}:", "    return None")
        body.append(writer.returned(self.quantities))
        return writer.module({"def replicate(rng):": body}, data, writer.once)

    @property
    def identifiers(self) -> dict[str, str]:
        """The name that each column has in `python`."""
        return Writer(self._reader, reserved=["replicate"]).columns

    def __repr__(self) -> str:
        return f"Experiment({self.text!r})"


def _is_quantity(value: Value) -> bool:
    return value.is_single and value.term.drawn and value.kind != "text"
