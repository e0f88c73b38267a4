"""What can be known of a text without any data."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from simlib.errors import SimulationError
from simlib.language.functions import AFTER_TILDE, FUNCTIONS, MODEL_FUNCTIONS
from simlib.language.latex import Typesetter
from simlib.language.messages import Place, Refusal, fault
from simlib.language.parser import Expression, Statement, parse
from simlib.language.refusals import LAW_SPELLINGS, unknown

CONSTANTS: dict[str, float] = {"TRUE": True, "FALSE": False, "T": True, "F": False, "pi": math.pi, "Inf": math.inf}
_STATEMENTS = {"experiment": ("=", "given"), "model": ("=", "~", "target"), "statistic": ("=", "value")}
_MISPLACED = {"~": "no_tilde", "target": "no_tilde", "given": "no_given", "value": "unnamed"}


class Constant(NamedTuple):
    """A line that assigns a plain number, which is `text[start:end]`."""

    name: str
    value: float
    start: int
    end: int
    line: int


class Line(NamedTuple):
    """A statement: the number of the line that it starts on, its text, and how it was understood, in LaTeX."""

    number: int
    text: str
    latex: str


class Program:
    """The text of an "experiment", a "model" or a "statistic", checked as far as it can be without data.

    A fault raises `FormulaError`, with `line`, `column`, `position`, and the end of its stretch in `details["end"]`.

    >>> program = simlib.language.Program("n = 10; m = mean(sample(height, n))")
    >>> program.columns, program.constants[0].name, program.rewritten({"n": 25})
    (('height',), 'n', 'n = 25; m = mean(sample(height, n))')
    """

    def __init__(self, text: str, kind: str = "experiment") -> None:
        if kind not in _STATEMENTS:
            message = "{name} must be one of {options}, not {value}."
            raise SimulationError("language_option", message, name="kind", options=", ".join(_STATEMENTS), value=kind)
        self.text = text
        self.kind = kind
        self.functions = MODEL_FUNCTIONS if kind == "model" else FUNCTIONS
        self.statements = parse(text)
        for statement in self.statements:
            self._check(statement)

    def _check(self, statement: Statement) -> None:
        is_law = statement.kind == "~"
        if statement.kind in ("~", "target") and self.kind != "model":
            raise fault("no_tilde", statement.place)
        if is_law and statement.right.kind != "call":
            raise fault("not_a_law", statement.right.place, name=self.source(statement.right.place))
        for expression in (*(statement.left.walk() if statement.left else ()), *statement.walk()):
            if expression.kind == "call":
                try:
                    self._check_call(expression, is_law and expression is statement.right)
                except Refusal as refusal:
                    place = expression.place._replace(end=expression.place.start + len(expression.word))
                    raise refusal.at(place, name=expression.word) from None
        is_early = statement.kind == "value" and statement is not self.statements[-1]
        if is_early or statement.kind not in _STATEMENTS[self.kind]:
            raise fault(_MISPLACED[statement.kind], statement.place)

    def _check_call(self, call: Expression, is_law: bool) -> None:
        name = call.word
        known = AFTER_TILDE if is_law else self.functions
        if name == "given":
            raise Refusal("no_given") if len(call.args) == 1 else Refusal("arguments", usage="a & b")
        if is_law and name.lower() in LAW_SPELLINGS:
            raise Refusal("spelling", suggestion=LAW_SPELLINGS[name.lower()])
        if name not in known:
            raise unknown(name, known, Refusal("not_a_law" if is_law else "unknown_function"))
        known[name].match(call)
        if self.kind == "statistic" and (name == "sample" or (known[name].law and name[0] == "r")):
            raise Refusal("statistic_draws")

    def source(self, place: Place) -> str:
        """The text at a place, on one line and cut short if it is long."""
        text = " ".join(self.text[place.start : place.end].split())
        return text if len(text) <= 60 else text[:59] + "…"

    @property
    def columns(self) -> tuple[str, ...]:
        """The names that the text uses and doesn't define, so that they must be columns of the data.

        In a model, a name to the left of ~ is also taken from the data if it is there: see `Model.columns`.
        """
        defined = set(CONSTANTS)
        if self.kind == "model":
            defined |= {statement.name for statement in self.statements}
        found = []
        for statement in self.statements:
            left = statement.left.walk() if statement.left and statement.kind == "~" else ()
            found += [e.word for e in (*left, *statement.walk()) if e.kind == "name" and e.word not in defined]
            defined.add(statement.name)
        return tuple(dict.fromkeys(found))

    @property
    def constants(self) -> tuple[Constant, ...]:
        """The names that are assigned once, and to a plain number. Each can have a slider."""
        assignments = [statement for statement in self.statements if statement.kind == "="]
        times = Counter(statement.name for statement in assignments)
        return tuple(
            Constant(statement.name, value, *statement.right.place[:3])
            for statement in assignments
            if times[statement.name] == 1 and (value := statement.right.number) is not None and math.isfinite(value)
        )

    def rewritten(self, values: Mapping[str, float]) -> str:
        """The text, with these values for some of its `constants`."""
        text = self.text
        for name, _, start, end, _ in reversed(self.constants):
            if name in values:
                text = f"{text[:start]}{values[name]:.15g}{text[end:]}"
        return text

    def lines(self, words: Mapping[str, str] | None = None) -> tuple[Line, ...]:
        """Each statement as it was understood, with every law's parameters named.

        `words` translates R's names for the parameters, and "given": a lab passes `words.under("language_word.")`.
        """
        typesetter = Typesetter(self.functions, words or {})
        return tuple(
            Line(s.place.line, self.text[s.place.start : s.place.end], typesetter.statement(s)) for s in self.statements
        )
