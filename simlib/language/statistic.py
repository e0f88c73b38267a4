"""A statistic typed as text."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.language.graph import Tape
from simlib.language.messages import Place, Refusal, fault
from simlib.language.program import CONSTANTS, Program
from simlib.language.python import Writer
from simlib.language.reader import Reader
from simlib.language.refusals import unknown
from simlib.language.values import Value


class TypedStatistic:
    """A statistic such as `exp(mean(x))` or `cor(x, y)`, computed on a whole batch of samples at once.

    It takes an array for each of its `variables`, with a sample along the last axis, and reduces that axis; so it can
    be the `of` of a `simlib.resampling.Statistic`. Where it is undefined it gives nan. `used` has the variables that
    the text mentions, and the others may be left off the end of a call. Earlier lines may name parts of it. A fault
    that depends on the sample's size, such as x[20] of 10 values, raises `FormulaError` at the call.

    >>> simlib.language.TypedStatistic("max(x) - median(x)")([[1, 2, 6], [0, 0, 1]])
    array([4., 1.])
    """

    def __init__(self, text: str, variables: Iterable[str] = ("x",)) -> None:
        self.text = text
        self.variables = (variables,) if isinstance(variables, str) else tuple(variables)
        self.program = Program(text, "statistic")
        names = [e for statement in self.program.statements for e in statement.walk() if e.kind == "name"]
        listed = ", ".join(self.variables)
        strangers = set(self.program.columns) - {*self.variables, *CONSTANTS}
        if stranger := next((name for name in names if name.word in strangers), None):
            refusal = unknown(stranger.word, self.variables, Refusal("unknown_variable", variables=listed))
            if function := self.program.functions.get(stranger.word):
                refusal = Refusal("needs_brackets", usage=function.usage)
            raise refusal.at(stranger.place, name=stranger.word)
        self.used = tuple(variable for variable in self.variables if variable in {name.word for name in names})
        if not self.used:
            raise fault("statistic_constant", Place(0, len(text)), variables=listed)
        self._latest: tuple[tuple[int, ...], Tape] | None = None

    @property
    def latex(self) -> str:
        """The statistic as it was read."""
        return r";\quad ".join(line.latex for line in self.program.lines())

    def _read(self, sizes: Iterable[int]) -> tuple[Reader, Tape]:
        reader = Reader(self.program, None)
        with reader.at(Place()):
            inputs = [reader.graph.input(size) for size in sizes]
        reader.names |= {name: Value(term) for name, term in zip(self.variables, inputs)}
        for statement in self.program.statements:
            value = reader.names[statement.name] = reader.read(statement.right)
        with reader.at(statement.place, self.program.source(statement.place)):
            if value.vector().size > 1:
                raise Refusal("statistic_vector", count=value.size)
        return reader, Tape(inputs, [value.term])

    def _tape(self, sizes: tuple[int, ...]) -> Tape:
        latest = self._latest
        if latest is None or latest[0] != sizes:
            latest = self._latest = sizes, self._read(sizes)[1]
        return latest[1]

    @checks.public
    def work(self, size: int) -> int:
        """What one sample of this size costs, in additions of about a nanosecond each."""
        return self._tape((size,) * len(self.variables)).work

    @np.errstate(all="ignore")
    def __call__(self, *samples: ArrayLike) -> np.ndarray:
        checks.at_least(1, samples=len(samples))
        arrays = [np.array(sample, dtype=float, ndmin=1, copy=None) for sample in samples]
        tape = self._tape(tuple(array.shape[-1] for array in arrays))
        shape = np.broadcast_shapes(*(array.shape[:-1] for array in arrays))
        tables = [np.broadcast_to(a, (*shape, a.shape[-1])).reshape(-1, a.shape[-1]) for a in arrays]
        found = np.empty(len(tables[0]))
        for start in range(0, found.size, tape.rows()):
            rows = slice(start, start + tape.rows())
            found[rows] = tape(*(table[rows] for table in tables))[0][:, 0]
        return found.reshape(shape)[()]

    @checks.public
    def python(self, size: int, name: str = "statistic") -> str:
        """Source for `def statistic(x)`, on one sample of this size, with the imports that it needs."""
        writer = Writer(self._read([size] * len(self.variables))[0], reserved=[name])
        arguments = ", ".join(map(writer.identifier, self.variables))
        *earlier, last = self.program.statements
        body = [line for statement in earlier for line in writer.assignment(statement)]
        body.append(f"return {writer.code(last.right)}")
        return writer.module({f"def {name}({arguments}):": body})

    def __repr__(self) -> str:
        return f"TypedStatistic({self.text!r}, variables={self.variables!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TypedStatistic) and (self.text, self.variables) == (other.text, other.variables)

    def __hash__(self) -> int:
        return hash((self.text, self.variables))

    def __reduce__(self) -> tuple[type, tuple[str, tuple[str, ...]]]:
        return TypedStatistic, (self.text, self.variables)
