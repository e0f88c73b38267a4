"""A program as a graph of operations whose lengths are known, so that its work is known before it runs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simlib.language import kernels
from simlib.language.messages import Place, Refusal

LONGEST = 1_000_000  # values in one vector
_MOST_VALUES = 10_000_000  # in all of them
_MOST_WORK = 300_000_000


class Source(NamedTuple):
    """Where a batch gets its random numbers."""

    rng: np.random.Generator
    rows: int


@dataclass(eq=False, repr=False, slots=True)
class Term:
    """`size` numbers: `function` of the `args`, an input, or a constant `value`. Operators build further terms."""

    graph: "Graph"
    number: int
    op: str
    size: int
    place: Place
    args: tuple["Term", ...] = ()
    function: Callable[..., Any] | None = None
    value: Any = None
    detail: Any = None
    drawn: bool = False  # whether it depends on random numbers

    @property
    def fixed(self) -> bool:
        return self.value is not None

    def equals(self, number: float) -> bool:
        return self.fixed and self.size == 1 and self.value.item() == number

    def __add__(self, other: "Operand") -> "Term":
        return apply("add", self, other)

    def __sub__(self, other: "Operand") -> "Term":
        return apply("sub", self, other)

    def __mul__(self, other: "Operand") -> "Term":
        return apply("mul", self, other)

    def __truediv__(self, other: "Operand") -> "Term":
        return apply("div", self, other)

    def __pow__(self, other: "Operand") -> "Term":
        return apply("pow", self, other)

    def __radd__(self, other: float) -> "Term":
        return apply("add", other, self)

    def __rsub__(self, other: float) -> "Term":
        return apply("sub", other, self)

    def __rmul__(self, other: float) -> "Term":
        return apply("mul", other, self)

    def __rtruediv__(self, other: float) -> "Term":
        return apply("div", other, self)

    def __neg__(self) -> "Term":
        return self.args[0] if self.op == "neg" else apply("neg", self)

    def __and__(self, other: "Operand") -> "Term":
        return apply("and", self, other)


Operand = Term | float


class Graph:
    """Makes terms. It works out constants at once, makes a repeated term only once, and refuses too much work."""

    def __init__(self) -> None:
        self.place = Place()  # of the text being read
        self.words: dict[str, int] = {}  # each piece of text, and the number that stands for it
        self._made: dict[Any, Term] = {}
        self._count = 0
        self._values = 0
        self._work = 0
        self.source = self.input(1)
        self.source.drawn = True

    def afford(self, size: float, cost: int = 1) -> None:
        """Refuses a vector of this length, before any memory is set aside for it."""
        if size < 1:
            raise Refusal("no_values")
        if not size <= LONGEST:
            raise Refusal("too_much", count=size, limit=LONGEST)
        if self._values + size > _MOST_VALUES:
            raise Refusal("too_much", count=self._values + size, limit=_MOST_VALUES)
        if self._work + size * cost > _MOST_WORK:
            raise Refusal("too_slow")

    def _new(self, op: str, size: int, args: tuple[Term, ...] = ()) -> Term:
        self.afford(size, kernels.COSTS.get(op, 1))
        self._count += 1
        term = Term(self, self._count, op, size, self.place, args, drawn=any(arg.drawn for arg in args))
        self._values += size
        self._work += work([term])
        return term

    def input(self, size: int) -> Term:
        return self._new("input", size)

    def constant(self, values: ArrayLike) -> Term:
        row = np.asarray(values, dtype=float).reshape(1, -1)
        key = row.tobytes() if row.size == 1 else object()
        if key not in self._made:
            self._made[key] = self._new("constant", row.size)
            self._made[key].value = row
        return self._made[key]

    def term(self, operand: Operand) -> Term:
        return operand if isinstance(operand, Term) else self.constant(operand)

    def make(self, op: str, function: Callable[..., Any], args: Sequence[Term], size: int, detail: Any = None) -> Term:
        """The term `function(*args)`. With a `detail`, or random numbers, it is never taken for an earlier one."""
        is_unique = detail is not None or self.source in args
        key = object() if is_unique else (op, size, *args)
        if key not in self._made:
            term = self._made[key] = self._new(op, size, tuple(args))
            term.function = function
            term.detail = detail
            if all(arg.fixed for arg in args):
                with np.errstate(all="ignore"):
                    term.value = function(*(arg.value for arg in args))
        return self._made[key]


def common_size(terms: Iterable[Term]) -> int:
    sizes = sorted({term.size for term in terms} - {1})
    if len(sizes) > 1:
        raise Refusal("recycling", one=sizes[0], other=sizes[-1])
    return sizes[0] if sizes else 1


def apply(op: str, *operands: Operand) -> Term:
    """An operation on each entry. At least one operand is a term."""
    graph = next(operand.graph for operand in operands if isinstance(operand, Term))
    args = [graph.term(operand) for operand in operands]
    size = common_size(args)
    a, b = args[0], args[-1]
    if (op in ("add", "sub") and b.equals(0)) or (op in ("mul", "div", "pow", "and") and b.equals(1)):
        return a
    if (op == "add" and a.equals(0)) or (op in ("mul", "and") and a.equals(1)):
        return b
    if op == "pow" and b.equals(2):
        return apply("square", a)
    if op == "where" and a.fixed and a.value.min() == 1 and args[1].size == size:
        return args[1]
    return graph.make(op, kernels.ELEMENTWISE[op], args, size)


def log(x: Term) -> Term:
    """ln x, without passing through a value that would underflow."""
    if x.op == "exp":
        return x.args[0]
    if x.op in ("expit", "ndtr"):
        return apply(f"log_{x.op}", x.args[0])
    return apply("log", x)


def reduced(op: str, x: Term) -> Term:
    if x.size == 1 and op != "which.max":
        return x
    return x.graph.make(op, kernels.REDUCTIONS[op], [x], 1)


def along(op: str, x: Term) -> Term:
    return x.graph.make(op, kernels.ALONG_ROWS[op], [x], x.size)


def take(x: Term, places: ArrayLike) -> Term:
    """The entries at fixed places, which count from 0."""
    index = np.asarray(places, dtype=np.intp).ravel()
    if index.size == x.size and (index == np.arange(x.size)).all():
        return x
    return x.graph.make("take", lambda values: values.take(index, axis=1), [x], index.size, index)


def spread(x: Term, size: int) -> Term:
    """A single number repeated, or a vector that has this length already."""
    x.graph.afford(size)
    return x if x.size == size else take(x, np.zeros(size))


def pick(x: Term, index: Term) -> Term:
    return x.graph.make("pick", kernels.pick, [x, index], index.size)


def join(parts: Sequence[Term]) -> Term:
    if len(parts) == 1:
        return parts[0]
    return parts[0].graph.make("join", kernels.join, parts, sum(part.size for part in parts))


def needed(outputs: Iterable[Term]) -> list[Term]:
    """The terms that these are computed from, themselves included, each after its arguments."""
    found = set(outputs)
    stack = list(found)
    while stack:
        term = stack.pop()
        fresh = set() if term.fixed else set(term.args) - found
        found |= fresh
        stack += fresh
    return sorted(found, key=lambda term: term.number)


def work(terms: Iterable[Term]) -> int:
    """What these terms cost for one row of a batch, in additions."""
    return sum(max([t.size, *(arg.size for arg in t.args)]) * kernels.COSTS.get(t.op, 1) for t in terms)


class Tape:
    """The steps from some inputs to some outputs, to be run on one batch after another."""

    def __init__(self, inputs: Sequence[Term], outputs: Sequence[Term]) -> None:
        terms = list(dict.fromkeys([*inputs, *needed(outputs)]))
        self.slots = {term: slot for slot, term in enumerate(terms)}
        self.computed = [term for term in terms[len(inputs) :] if not term.fixed]
        self.work = work(self.computed)
        self.width = 1 + sum(term.size for term in terms if not term.fixed)
        self._blank = [term.value for term in terms]
        self._outputs = [self.slots[term] for term in outputs]
        self._steps: list[tuple[int, Any, list[int]]] = [
            (self.slots[term], term.function, [self.slots[arg] for arg in term.args]) for term in self.computed
        ]

    def everything(self, *inputs: Any) -> list[Any]:
        """The value of every term, at its place in `slots`."""
        values = [*inputs, *self._blank[len(inputs) :]]
        for slot, function, args in self._steps:
            if len(args) == 2:  # the usual cases, written out, take half the time
                values[slot] = function(values[args[0]], values[args[1]])
            elif len(args) == 1:
                values[slot] = function(values[args[0]])
            else:
                values[slot] = function(*[values[arg] for arg in args])
        return values

    def __call__(self, *inputs: Any) -> list[np.ndarray]:
        values = self.everything(*inputs)
        return [values[slot] for slot in self._outputs]

    def rows(self, values: int = 2**19) -> int:
        """How many rows make a batch of about so many values."""
        return values // self.width or 1

    def origin(self, term: Term, values: list[Any], row: int) -> Term:
        """The term that first made the nan that `term` has in this row."""

        def undefined(term: Term) -> np.ndarray:
            value = term.value if term.fixed else values[self.slots[term]]
            return np.isnan(value[row % len(value)]) if isinstance(value, np.ndarray) else np.zeros(1, bool)

        def is_cause(arg: Term, term: Term) -> bool:
            is_shared = undefined(arg) & undefined(term) if arg.size == term.size else undefined(arg)
            return arg.op != "constant" and bool(is_shared.any())

        while causes := [arg for arg in term.args if is_cause(arg, term)]:
            term = causes[0]
        return term
