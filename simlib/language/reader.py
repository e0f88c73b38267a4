"""Gives expressions their values, as terms of one graph."""

import math
import numbers
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from simlib.language import vectors
from simlib.language.functions import entrywise
from simlib.language.graph import Graph, apply, take
from simlib.language.messages import Place, Refusal
from simlib.language.parser import BINDING, COMPARISON, Expression
from simlib.language.program import CONSTANTS, Program
from simlib.language.refusals import unknown
from simlib.language.tokens import plain
from simlib.language.values import Value, combined, common_kind

MOST_ROWS = 20_000
_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "div", "^": "pow", "%%": "mod", "%/%": "floor_divide"}
_SPOKEN = {"[": "x[…]", ":": "a:b"}
Data = Mapping[str, Any]


class Reader:
    """`names` has what each name holds so far, `values` what each expression stood for, and `columns` the data used."""

    def __init__(self, program: Program, data: Data | None) -> None:
        self.program = program
        self.data = {} if data is None else {plain(str(name)): data[name] for name in data}
        self.graph = Graph()
        self.names: dict[str, Value] = {}
        self.values: dict[Expression, Value] = {}
        self.columns: dict[str, np.ndarray] = {}
        self.by_level: dict[Expression, np.ndarray] = {}  # the places that an index of levels stands for

    @contextmanager
    def at(self, place: Place, name: str = "") -> Iterator[None]:
        """Terms made in this block come from this place, and so do its refusals."""
        self.graph.place = place
        try:
            with np.errstate(all="ignore"):
                yield
        except Refusal as refusal:
            function = self.program.functions.get(name)
            raise refusal.at(place, name=name, usage=function.usage if function else "") from None

    def read(self, expression: Expression) -> Value:
        parts = [self.read(arg) for arg in expression.args]
        with self.at(expression.place, _SPOKEN.get(expression.word, expression.word)):
            self.values[expression] = self._value(expression, parts)
        return self.values[expression]

    def _value(self, expression: Expression, parts: list[Value]) -> Value:
        word = expression.word
        match expression.kind:
            case "number":
                return Value(self.graph.constant(float(word)))
            case "text":
                return self._text([word])
            case "name":
                return self._named(word)
            case "index":
                return self._indexed(expression, *parts)
            case "unary":
                return _unary(word, *parts)
            case "binary":
                return _binary(word, *parts)
        function = self.program.functions[word]
        return function.build({name: self.values[arg] for name, arg in function.match(expression).items()})

    def _named(self, name: str) -> Value:
        if name in self.names:
            return self.names[name]
        if name in self.data:
            self.names[name] = self._column(name)
            return self.names[name]
        if name in CONSTANTS:
            value = CONSTANTS[name]
            return Value(self.graph.constant(value), "logical" if isinstance(value, bool) else "number")
        if self.program.kind == "statistic":
            otherwise = Refusal("unknown_variable", variables=", ".join(self.names))
        else:
            otherwise = Refusal("unknown_in_model" if self.program.kind == "model" else "unknown_name")
        if name in self.program.functions and name not in ("beta", "gamma", "c", "sd", "df", "dt", "mean"):
            otherwise = Refusal("needs_brackets")
        raise unknown(name, [*self.names, *self.data], otherwise)

    def _text(self, words: list[str]) -> Value:
        codes = self.graph.words
        return Value(self.graph.constant([codes.setdefault(word, len(codes)) for word in words]), "text")

    def labels(self, value: Value) -> list[Any]:
        """The entries of a fixed vector, as numbers or as text."""
        entries = value.whole_vector().value[0].tolist()
        if value.kind != "text":
            return entries
        words = list(self.graph.words)
        return [words[int(code)] if code == code else "NA" for code in entries]

    def _column(self, name: str) -> Value:
        try:
            column = np.atleast_1d(self.data[name])
        except ValueError:
            raise Refusal("column", limit=MOST_ROWS) from None
        if column.ndim != 1 or not 0 < column.size <= MOST_ROWS or column.dtype.kind not in "biufUO":
            raise Refusal("column", limit=MOST_ROWS)
        entries = column.tolist()
        if missing := [row for row, entry in enumerate(entries, 1) if _is_missing(entry)]:
            raise Refusal("missing", count=len(missing), row=missing[0])
        if any(isinstance(entry, str) for entry in entries):
            self.columns[name] = np.array([plain(str(entry)) for entry in entries])
            return self._text(self.columns[name].tolist())
        is_logical = all(isinstance(entry, bool) for entry in entries)
        self.columns[name] = column.astype(bool if is_logical else float)
        return Value(self.graph.constant(self.columns[name]), "logical" if is_logical else "number")

    def left_out(self, expression: Expression) -> Expression | None:
        """The k of x[-k], if it is random."""
        index = expression.args[1]
        is_negated = (index.kind, index.word) == ("unary", "-")
        return index.args[0] if is_negated and not self.values[index].term.fixed else None

    def _indexed(self, expression: Expression, x: Value, at: Value) -> Value:
        """An unknown for each group is indexed by level if the index is text or a column, and otherwise by place."""
        if left_out := self.left_out(expression):
            return vectors.without(x, self.values[left_out])
        if not (x.groups and at.term.fixed and at.kept is None):
            return vectors.index(x, at)
        index = expression.args[1]
        names = {part.word for part in index.walk() if part.kind == "name"}
        is_column = (index.kind == "name" and at.size > 1) or x.groups.name == self.program.source(index.place)
        is_part_of_column = index.kind == "index" and x.groups.name in names
        if at.kind != "text" and not is_column and not is_part_of_column:
            return vectors.index(x, at)
        places = {level: place for place, level in enumerate(x.groups.levels)}
        labels = self.labels(at)
        if strangers := [label for label in labels if label not in places]:
            if at.kind == "logical":
                return vectors.index(x, at)
            raise Refusal("level", value=shown(strangers[0]), levels=", ".join(map(shown, x.groups.levels[:8])))
        self.by_level[expression] = np.array([places[label] for label in labels])
        return Value(take(x.term, self.by_level[expression]), x.kind)


def shown(label: float | str) -> str:
    return label if isinstance(label, str) else f"{label:.15g}"


def _is_missing(entry: Any) -> bool:
    if isinstance(entry, str):
        return not entry.strip()
    return not (isinstance(entry, numbers.Real) and math.isfinite(entry))


def _unary(sign: str, x: Value) -> Value:
    if sign == "!":
        return replace(x, term=1 - x.truth().term, kind="logical")
    return combined(-x.numbers() if sign == "-" else x.numbers(), x)


def _binary(sign: str, a: Value, b: Value) -> Value:
    if sign in _ARITHMETIC:
        return entrywise(_ARITHMETIC[sign], a, b)
    if sign == ":":
        return vectors.colon(a, b)
    if sign == "%in%":
        return vectors.is_in(a, b)
    if BINDING[sign] == COMPARISON:
        if common_kind(a, b) == "text" and sign not in ("==", "!="):
            raise Refusal("text")
        return combined(apply(sign, a.term, b.term), a, b, kind="logical")
    if len(sign) == 2 and not (a.is_single and b.is_single):
        raise Refusal("spelling", suggestion=sign[0])
    p, q = a.truth().term, b.truth().term
    return combined(p & q if sign[0] == "&" else 1 - ((1 - p) & (1 - q)), a, b, kind="logical")
