"""Reads a model's lines, in the order that their names require, into unknowns, observations and factors."""

import graphlib
import math
import re

import numpy as np

from simlib.language.distributions import Distribution
from simlib.language.functions import AFTER_TILDE
from simlib.language.graph import Term, apply, common_size, spread
from simlib.language.messages import Refusal, fault
from simlib.language.parser import Expression, Statement
from simlib.language.program import Program
from simlib.language.reader import Data, Reader, shown
from simlib.language.values import Groups, Value, combined
from simlib.language.variables import Factor, Observed, Truncated, Unknown, is_infinite, tighter

MOST_UNKNOWNS = 300
Limits = dict[str, tuple[float, float]]
_RANGES = {"positive": (0, math.inf), "mean": (0, math.inf), "probability": (0, 1), "chance": (0, 1)}
_ANYTHING = (-math.inf, math.inf)
_VARIANCE = re.compile(r"(sigma|sig|tau|s|σ|τ)[._]?(2|sq)|var|variance|varianza", re.IGNORECASE)


class Structure:
    """A model's parts, each after those that it depends on. `limits` narrows the bounds of some unknowns."""

    def __init__(self, program: Program, data: Data | None, limits: Limits) -> None:
        self.program = program
        self.reader = Reader(program, data)
        self.graph = self.reader.graph
        self.limits = limits
        self.unknowns: list[Unknown] = []
        self.observed: list[Observed] = []
        self.factors: list[Factor] = []
        self.definitions = self._definitions()
        self.order = self._order()
        for statement in self.order:
            self._read(statement)
        if not self.unknowns:
            raise fault("no_unknown", program.statements[0].place)

    @classmethod
    def of(cls, program: Program, data: Data | None) -> "Structure":
        """The model, with no room left for its unknowns where a law that uses them would be impossible."""
        first = cls(program, data, {})
        limits = first._implied_limits()
        return cls(program, data, limits) if limits else first

    def _definitions(self) -> dict[str, Statement]:
        found: dict[str, Statement] = {}
        assigned = {statement.name for statement in self.program.statements if statement.kind == "="}
        for statement in self.program.statements:
            name = statement.name
            is_new = name and name not in assigned and name not in self.reader.data
            if (is_new or statement.kind == "=") and found.setdefault(name, statement) is not statement:
                raise fault("twice", statement.place, name=name)
        return found

    def defines(self, statement: Statement) -> bool:
        return self.definitions.get(statement.name) is statement

    def uses(self, statement: Statement) -> list[str]:
        """The names that must have values before the statement is read."""
        parts = list(statement.walk())
        if statement.left:
            left = list(statement.left.walk())
            is_own = self.defines(statement)
            parts += left[2:] if is_own else left
        names = dict.fromkeys(part.word for part in parts if part.kind == "name")
        if statement.kind == "=" and statement.name in self.reader.data:  # y = log(y) transforms a column
            names.pop(statement.name, None)
        return list(names)

    def _order(self) -> list[Statement]:
        """The order of the text, except that a definition comes before its first use."""
        needs = {
            statement: [self.definitions[name] for name in self.uses(statement) if name in self.definitions]
            for statement in self.program.statements
        }
        try:
            graphlib.TopologicalSorter(needs).prepare()
        except graphlib.CycleError as error:
            circle = error.args[1]
            raise fault("circular", circle[0].place, names=" → ".join(s.name for s in circle)) from None
        done: dict[Statement, None] = {}
        stack = self.program.statements[::-1]
        while stack:
            if waiting := [other for other in needs[stack[-1]] if other not in done]:
                stack.append(waiting[0])
            else:
                done[stack.pop()] = None
        return list(done)

    def _read(self, statement: Statement) -> None:
        reader = self.reader
        if statement.kind == "=":
            reader.names[statement.name] = reader.read(statement.right)
        elif statement.kind == "target":
            value = reader.read(statement.right)
            with reader.at(statement.place, "target"):
                self._add(Factor("target", statement, value.filled(0), self.graph.constant(1)))
        elif self.defines(statement):
            self._unknown(statement)
        else:
            self._observation(statement)

    def _add(self, factor: Factor) -> None:
        if factor.log.drawn or factor.possible.drawn:
            raise Refusal("drawn")
        self.factors.append(factor)

    def _law(self, statement: Statement) -> tuple[Truncated, list[Value]]:
        call = statement.right
        function = AFTER_TILDE[call.word]
        given = {name: self.reader.read(arg) for name, arg in function.match(call).items()}
        low = self.reader.read(statement.low) if statement.low else Value(self.graph.constant(-math.inf))
        high = self.reader.read(statement.high) if statement.high else Value(self.graph.constant(math.inf))
        self._refuse_a_precision(call)
        self._refuse_a_variance(call)
        with self.reader.at(call.place, call.word):
            terms = {name: value.vector() for name, value in given.items()}
            law = None if function.law == "flat" else Distribution.given(self.graph, function.law, terms)
            truncated = Truncated(law, low.vector(), high.vector())
            is_ordered = apply("<=" if truncated.whole else "<", low.term, high.term)
            if is_ordered.fixed and is_ordered.value.min() != 1:
                raise Refusal("bounds")
            if any(term.drawn for term in truncated.terms):
                raise Refusal("drawn")
        return truncated, [*given.values(), low, high]

    def _refuse_a_precision(self, call: Expression) -> None:
        """BUGS shows in dnorm(0, 0.001), or in a second argument tau with tau = 1/sigma^2, or the reverse."""
        if call.word not in ("dnorm", "dlnorm") or call.labels != ("", ""):
            return
        mean, sd = call.args
        is_precision = mean.number == 0 and 0 < (sd.number or 0) <= 0.001
        for name, statement in self.definitions.items() if sd.kind == "name" else ():
            text = self.program.source(statement.right.place).replace(" ", "")
            is_precision |= text == f"1/sqrt({sd.word})" or text == f"sqrt(1/{sd.word})"
            is_precision |= name == sd.word and text.startswith("1/") and text.removesuffix(")").endswith("^2")
        if is_precision:
            parameter = AFTER_TILDE[call.word].parameters[1]
            raise fault("precision", sd.place, name=call.word, text=self.program.source(sd.place), parameter=parameter)

    def _refuse_a_variance(self, call: Expression) -> None:
        """The books write N(μ, σ²), which shows in dnorm(mu, sigma^2), dnorm(0, 10^2) or dnorm(mu, sigma2).

        With a sigma1 beside it, sigma2 is the second of two standard deviations.
        """
        if call.word not in ("dnorm", "dlnorm") or call.labels != ("", ""):
            return
        sd = call.args[1]
        text = self.program.source(sd.place)
        is_second = text.endswith("2") and f"{text[:-1]}1" in self.definitions
        is_square = sd.kind == "binary" and sd.word == "^" and sd.args[1].number == 2
        if is_square or (_VARIANCE.fullmatch(text) and not is_second):
            parameter = AFTER_TILDE[call.word].parameters[1]
            raise fault("variance", sd.place, name=call.word, text=text, parameter=parameter)

    def _groups(self, statement: Statement) -> Groups | None:
        if not statement.left or statement.left.kind != "index":
            return None
        index = statement.left.args[1]
        if index.word in ("i", "j") and index.word not in self.definitions and index.word not in self.reader.data:
            raise fault("bugs", index.place)
        column = self.reader.read(index)
        if not column.term.fixed or column.kept or np.isnan(column.term.value).any():
            raise fault("group", index.place, name=statement.name)
        levels, of_rows = np.unique(self.reader.labels(column), return_inverse=True)
        return Groups(self.program.source(index.place), tuple(levels.tolist()), of_rows)

    def _unknown(self, statement: Statement) -> None:
        name = statement.name
        law, parts = self._law(statement)
        groups = self._groups(statement)
        with self.reader.at(statement.place, name):
            size = len(groups.levels) if groups else common_size(law.terms)
            if (count := size + sum(unknown.size for unknown in self.unknowns)) > MOST_UNKNOWNS:
                raise Refusal("too_many_unknowns", count=count, limit=MOST_UNKNOWNS)
            free = self.graph.input(size)
            _check_fit(Value(free, groups=groups), parts)
            low, high = law.support()
            least, most = map(self.graph.constant, self.limits.get(name, _ANYTHING))
            low, high = tighter("max", low, least), tighter("min", high, most)
            if any(end.fixed and not is_infinite(end) and not np.isfinite(end.value).all() for end in (low, high)):
                raise Refusal("bounds")
            groups = groups or next((part.groups for part in parts if part.groups), None)
            unknown = Unknown(name, statement, law, free, low, high, groups)
            self.unknowns.append(unknown)
            self.reader.names[name] = Value(unknown.value, groups=groups)
            self._add(unknown.factor())

    def _observation(self, statement: Statement) -> None:
        assert statement.left
        name = statement.name if statement.left.kind == "name" else self.program.source(statement.left.place)
        data = self.reader.read(statement.left)
        law, parts = self._law(statement)
        with self.reader.at(statement.place, name):
            if not data.term.fixed or (data.kept and not data.kept.fixed):
                raise Refusal("left_of_tilde")
            if data.kept:
                raise Refusal("no_values")
            if law.law is None:
                raise Refusal("flat_data")
            if any(name == earlier.name for earlier in self.observed):
                raise Refusal("twice")
            x = data.vector()
            _check_fit(data, parts)
            if (rows := np.flatnonzero(_impossible(law, x))).size:
                value = shown(x.value[0, rows[0]])
                text = self.program.source(statement.place._replace(start=statement.right.place.start))
                raise Refusal("outside_support", row=int(rows[0]) + 1, value=value, law=text)
            self.observed.append(Observed(name, statement, law, x))
            self._add(Factor(name, statement, law.log_inside(x), spread(law.valid() & law.holds(x), x.size)))

    def _implied_limits(self) -> Limits:
        """An unknown that is used as a standard deviation must be positive, whatever its prior allows; and so on."""
        implied: list[tuple[Term, tuple[float, float]]] = []
        for variable in (*self.unknowns, *self.observed):
            if law := variable.law.law:  # type: ignore[attr-defined]
                implied += [(t, _RANGES.get(k, _ANYTHING)) for t, k in zip(law.parameters, law.law.parameters.values())]
        for observed in self.observed:
            low, high = observed.law.support()
            data = observed.value.value
            implied += [(low, (-math.inf, data.min()))] if low.size == 1 else []
            implied += [(high, (data.max(), math.inf))] if high.size == 1 else []
        limits = {}
        for unknown in self.unknowns:
            own = unknown.value
            ranges = [ends for term, ends in implied if _covers(term, own)]
            least = max((ends[0] for ends in ranges), default=-math.inf)
            most = min((ends[1] for ends in ranges), default=math.inf)
            bottom = unknown.low.value.min() if unknown.low.fixed else -math.inf
            top = unknown.high.value.max() if unknown.high.fixed else math.inf
            if (least > bottom or most < top) and max(least, bottom) < min(most, top):
                limits[unknown.name] = (least, most)
        return limits


def _covers(term: Term, vector: Term) -> bool:
    """Whether the term is the vector, or its entries in some order with none left out."""
    if term.op == "take" and term.args[0] is vector:
        return np.unique(term.detail).size == vector.size
    return term is vector


def _check_fit(x: Value, parameters: list[Value]) -> None:
    """Each parameter is one number, or has one for each entry of x, in the same order."""
    if (size := combined(x.term, x, *parameters).size) != x.size:
        raise Refusal("recycling", one=x.size, other=size)


def _impossible(law: Truncated, x: Term) -> np.ndarray:
    """Which of the data the law can't give, whatever the unknowns are."""
    assert law.law
    data = x.value[0]
    wrong = ~np.isfinite(data)
    if law.whole:
        wrong |= data != np.floor(data)
    low, high = law.law.support()
    for end, is_beyond in ((low, np.less), (law.low, np.less), (high, np.greater), (law.high, np.greater)):
        if end.fixed:
            wrong |= is_beyond(data, end.value[0])
    # At an end of their support these densities are 0 or infinite, unless a shape is exactly 1.
    shapes = law.law.parameters
    if law.law.law.open or (law.law.name in ("gamma", "weibull", "beta") and not shapes[0].equals(1)):
        wrong |= data == 0
    if law.law.name == "beta" and not shapes[1].equals(1):
        wrong |= data == 1
    return wrong
