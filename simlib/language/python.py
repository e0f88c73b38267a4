"""Writes a program out as plain NumPy and SciPy, for one replicate or one point at a time.

A single number is a scalar there, and a selection is an ordinary shorter array.
"""

import builtins
import keyword
import re
import unicodedata
from collections.abc import Iterable, Mapping

import numpy

from simlib.language import python_calls
from simlib.language.code import Code, as_code, infix, np
from simlib.language.parser import BINDING, COMPARISON, Expression, Statement
from simlib.language.python_densities import LOG_DENSITIES
from simlib.language.reader import Reader

_TAKEN = {"np", "stats", "special", "rng"}
_CONSTANTS = {"TRUE": "True", "T": "True", "FALSE": "False", "F": "False", "pi": "np.pi", "Inf": "np.inf"}
_SIGNS = {"^": "**", "%%": "%", "%/%": "//"}
_WIDTH = 100


class Writer:
    """Writes what `reader` has read. `columns` has the identifier of each column of the data."""

    def __init__(self, reader: Reader, reserved: Iterable[str] = ()) -> None:
        self.reader = reader
        self._taken = _TAKEN | set(reserved) | {f"log_{name}" for name in LOG_DENSITIES}
        self.has_helpers = reader.program.kind != "statistic"  # a statistic is one function, which stands alone
        self._identifiers: dict[str, str] = {}
        self.columns = {name: self.fresh(name) for name in reader.columns}
        self.tables: dict[str, numpy.ndarray] = {}  # further fixed arrays that the source refers to
        self._levels: dict[bytes, str] = {}
        self._named: dict[Expression, str] = {}
        self._pending: list[str] = []
        self.once: list[str] = []  # the lines that `settle` has put before any function
        self._settled: set[str] | None = None  # the names that they define, if there are to be such lines
        self.helpers: dict[str, str] = {}  # the source of each function that the code calls

    def fresh(self, name: str) -> str:
        """An identifier like `name` that hides nothing and is not yet in use."""
        letters = unicodedata.normalize("NFKC", name)
        word = "".join(c if f"a{c}".isidentifier() else "_" for c in letters).strip("_")
        word = word if word.isidentifier() else f"x_{word}"
        while word in self._taken or keyword.iskeyword(word) or word in vars(builtins):
            word += "_"
        self._taken.add(word)
        return word

    def identifier(self, name: str) -> str:
        """The identifier for a name that the text defines. From here on it hides a column of that name."""
        if name not in self._identifiers:
            self._identifiers[name] = self.fresh(name)
        return self._identifiers[name]

    def draw_first(self, expression: Expression) -> None:
        """Gives a random expression a line of its own, so that its code can be used twice without drawing twice."""
        if expression.args and self.reader.values[expression].term.drawn and expression not in self._named:
            code = self.code(expression)
            self._named[expression] = self.fresh("drawn")
            self._pending.append(f"{self._named[expression]} = {code}")

    def settle(self, statement: Statement) -> bool:
        """Moves an assignment to `once` if it always gives the same. From now on, slow constant calls go there too."""
        settled = self._settled or set()
        self._settled = settled
        is_only = sum(other.name == statement.name for other in self.reader.program.statements) == 1
        if statement.kind != "=" or not is_only or not self._is_constant(statement.right):
            return False
        right = self._whole_line(statement.right)
        self.once.append(f"{self.identifier(statement.name)} = {right}")
        settled.add(statement.name)
        return True

    def _is_constant(self, expression: Expression) -> bool:
        parts = list(expression.walk())
        varying = self._identifiers.keys() - (self._settled or set())
        uses_varying = any(part.kind == "name" and part.word in varying for part in parts)
        return not uses_varying and all(self.reader.values[part].term.fixed for part in parts)

    def _is_slow_constant(self, call: Expression) -> bool:
        """Whether it is a law's function or a summary of a vector, with the same value every time."""
        values = self.reader.values
        is_summary = values[call].is_single and not all(values[arg].is_single for arg in call.args)
        return (is_summary or bool(self.reader.program.functions[call.word].law)) and self._is_constant(call)

    def _whole_line(self, expression: Expression) -> Code:
        """Its code for a line of `once`, from which no part needs moving."""
        settled, self._settled = self._settled, None
        code = self.code(expression)
        self._settled = settled
        return code

    def lines(self, *lines: str) -> list[str]:
        """These lines, after those that they need first."""
        found = [*self._pending, *lines]
        self._pending = []
        return found

    def assignment(self, statement: Statement) -> list[str]:
        right = self.code(statement.right)
        return self.lines(f"{self.identifier(statement.name)} = {right}")

    def returned(self, names: Iterable[str]) -> str:
        return "return {" + ", ".join(f"{name!r}: {self.identifier(name)}" for name in names) + "}"

    def module(self, functions: Mapping[str, list[str]], data: bool = True, before: Iterable[str] = ()) -> str:
        """The imports, the data, the lines `before`, and functions, each a first line and a body."""
        arrays = {self.columns[name]: values for name, values in self.reader.columns.items() if data} | self.tables
        top = [_wrapped(f"{name} = {_literal(values)}") for name, values in arrays.items()]
        top += map(_wrapped, before)
        written = ["\n".join([head, *(_wrapped(f"    {line}") for line in body)]) for head, body in functions.items()]
        source = "\n\n\n".join(filter(None, ["\n".join(top), *self.helpers.values(), *written]))
        modules = [name for name in ("special", "stats") if re.search(rf"\b{name}\.", source)]
        imports = "import numpy as np\n" + (f"from scipy import {', '.join(modules)}\n" if modules else "")
        gap = "\n" if top else "\n\n"
        return f"{imports}{gap}{source}\n"

    def code(self, expression: Expression) -> Code:
        if expression in self._named:
            return Code(self._named[expression])
        word = expression.word
        match expression.kind:
            case "number":
                return as_code(float(word))
            case "text":
                return as_code(word)
            case "name":
                return Code(self._identifiers.get(word) or self.columns.get(word) or _CONSTANTS[word])
            case "unary":
                x = expression.args[0]
                if word == "!":
                    return np.logical_not(self.code(x))
                return -self.number(x) if word == "-" else self.number(x)
            case "index":
                return self._indexed(expression)
            case "binary":
                return self._binary(expression)
        if self._settled is not None and self._is_slow_constant(expression):
            right = self._whole_line(expression)
            self._named[expression] = self.fresh(f"{word}_value")
            self.once.append(f"{self._named[expression]} = {right}")
            return Code(self._named[expression])
        return python_calls.call(self, expression)

    def number(self, expression: Expression) -> Code:
        """Its code, as a number even if it is logical: NumPy takes True + True for True."""
        code = self.code(expression)
        return infix(Code("1.0"), "*", code) if self.reader.values[expression].kind == "logical" else code

    def truth(self, expression: Expression) -> Code:
        code = self.code(expression)
        return code if self.reader.values[expression].kind == "logical" else infix(code, "!=", 0)

    def array(self, expression: Expression) -> Code:
        """Its code, as an array even if it is a single number."""
        code = self.code(expression)
        return np.atleast_1d(code) if self.reader.values[expression].is_single else code

    def whole(self, expression: Expression) -> Code:
        """Its code, with an integer type."""
        number = expression.number
        if number is not None and number.is_integer():
            return as_code(number)
        code = self.code(expression)
        return Code("int")(code) if self.reader.values[expression].is_single else np.int64(code)

    def shaped(self, expression: Expression, array: Code) -> Code:
        """The code of an array, as a scalar if the expression is a single number."""
        return array[0] if self.reader.values[expression].is_single else array

    def _binary(self, expression: Expression) -> Code:
        sign = expression.word
        a, b = expression.args
        if sign == ":":
            values = self.reader.values[expression].term.value[0]
            if values.size == 1:
                return self.number(a)
            step = 1 if values[1] > values[0] else -1
            if self.reader.values[b].term.equals(values[-1]) and values[0].is_integer():
                return np.arange(_as_float(self.number(a)), self.number(b) + step, None if step > 0 else -1)
            return self.number(a) + np.arange(values.size) * step
        if sign == "%in%":
            return np.isin(self.code(a), self.code(b))
        if BINDING[sign] == COMPARISON:
            return infix(self.code(a), sign, self.code(b))
        if sign[0] in "&|":
            return infix(self.truth(a), sign[0], self.truth(b))
        if sign == "^" and b.number not in (2, 3):  # whole numbers would overflow, or refuse a negative power
            return np.float_power(self.number(a), self.number(b))
        left = self.number(a) if self.reader.values[b].kind == "logical" else self.code(a)
        return infix(left, _SIGNS.get(sign, sign), self.code(b))

    def _indexed(self, expression: Expression) -> Code:
        x, index = expression.args
        at = self.reader.values[index]
        array = self.array(x)
        if expression in self.reader.by_level:
            places = self.reader.by_level[expression]
            if places.size == 1:
                return array[places[0]]
            if places.tobytes() not in self._levels:
                name = self.fresh(f"{index.word if index.kind == 'name' else 'group'}_index")
                self._levels[places.tobytes()] = name
                self.tables[name] = places
            return array[self._levels[places.tobytes()]]
        if left_out := self.reader.left_out(expression):
            return np.delete(array, self.whole(left_out) - 1)
        if at.kind == "logical":
            return self.shaped(expression, array[self.array(index)])
        if not at.term.fixed or at.kept:
            return array[self.whole(index) - 1]
        places = numpy.trunc(at.term.value[0])
        if places[0] < 0:
            dropped = as_code(-places[0] - 1) if index.number else -self.whole(index) - 1
            return self.shaped(expression, np.delete(array, dropped))
        is_range = (index.kind, index.word) == ("binary", ":") and places[-1] > places[0]
        if is_range and self.reader.values[index.args[1]].term.equals(places[-1]) and at.term.value[0, 0] == places[0]:
            return array[f"{self.whole(index.args[0]) - 1}:{self.whole(index.args[1])}"]
        return array[self.whole(index) - 1]


def _as_float(code: Code) -> Code:
    return Code(f"{code}.0") if code.text.isdecimal() else Code("float")(code)


def _literal(values: numpy.ndarray) -> Code:
    if values.size == 1:
        return as_code(values.item())
    return np.array(values.tolist(), dtype=Code("float") if values.dtype.kind == "f" else None)


def _wrapped(line: str) -> str:
    """A long line, broken after commas, which are always inside brackets."""
    if len(line) <= _WIDTH or "#" in line:
        return line
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    pieces = re.findall(r"""(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[^,])+,?""", line)
    lines = [pieces[0]]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) > _WIDTH:
            lines.append(indent + piece.lstrip())
        else:
            lines[-1] += piece
    return "\n".join(lines)
