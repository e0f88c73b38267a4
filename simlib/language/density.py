"""A model's log density and its gradient, on the free scale and for many points at once."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from simlib.language.gradients import STEPS, gradient
from simlib.language.graph import Source, Tape, Term, needed, reduced
from simlib.language.messages import Refusal
from simlib.language.structure import Structure
from simlib.language.variables import Factor, Unknown

STEP_COST = 1500  # of one operation on a batch, however small, in additions
_MOST_WORK = 1_500_000  # for the gradient at one point


class Density:
    """Points are rows, with the free coordinates of each unknown at its `places`.

    The `smooth` unknowns follow the gradient. The `jumping` ones can't: they are whole numbers, or the density jumps
    as they move, as it does for a change point.
    """

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.unknowns = structure.unknowns
        self.places: dict[Unknown, slice] = {}
        self.dimension = 0
        for unknown in sorted(self.unknowns, key=lambda unknown: unknown.statement.place.start):
            self.places[unknown] = slice(self.dimension, self.dimension + unknown.size)
            self.dimension += unknown.size
        self._inputs = [structure.graph.source, *(unknown.free for unknown in self.places)]
        with structure.reader.at(structure.factors[-1].statement.place):
            total = self.total(structure.factors)
            possible = reduce(Term.__and__, [reduced("smallest", factor.possible) for factor in structure.factors])
            self._log = self.tape([total, possible])
            self._gradient = self.slopes(total)
            if self._gradient.work > _MOST_WORK:
                raise Refusal("too_slow")
        stepped = self._stepped(total)
        self.jumping = [u for u in self.places if u.law.whole or (u.size == 1 and u.free in stepped)]
        self.smooth = self.columns(u for u in self.places if u not in self.jumping)
        self.whole = self.columns(u for u in self.places if u.law.whole)
        self.work = self._gradient.work
        self.spent = 0  # in additions, so that a budget doesn't depend on the computer
        self.evaluations = 0

    def columns(self, unknowns: Iterable[Unknown]) -> np.ndarray:
        chosen = np.zeros(self.dimension, dtype=bool)
        for unknown in unknowns:
            chosen[self.places[unknown]] = True
        return np.flatnonzero(chosen)

    def total(self, factors: Iterable[Factor]) -> Term:
        return sum((reduced("sum", factor.log) for factor in factors), self.structure.graph.constant(0))

    def tape(self, outputs: Sequence[Term]) -> Tape:
        return Tape(self._inputs, outputs)

    def slopes(self, total: Term) -> Tape:
        """The tape for `side_by_side` to give the gradient of `total`, which is 0 along whole numbers."""
        graph = self.structure.graph
        inputs = [unknown.free for unknown in self.places if not unknown.law.whole]
        try:
            slopes = dict(zip(inputs, gradient(total, inputs)))
        except Refusal as refusal:
            raise refusal.at(graph.place, text=self.structure.program.source(graph.place)) from None
        return self.tape([slopes.get(unknown.free, graph.constant(0)) for unknown in self.places])

    def _stepped(self, total: Term) -> set[Term]:
        """The terms that lead to a comparison or a rounding that was typed, and that the density depends on."""
        typed = {value.term for value in self.structure.reader.values.values() if value.term.op in STEPS}
        return set(needed(typed.intersection(needed([total]))))

    def cost(self, tape: Tape, rows: int) -> int:
        return rows * tape.work + STEP_COST * (len(tape.computed) + 10)

    def gradient_cost(self, rows: int) -> int:
        return self.cost(self._gradient, rows)

    def run(self, tape: Tape, x: np.ndarray, rng: np.random.Generator | None = None) -> list[np.ndarray]:
        """The tape's outputs at these points. One that doesn't depend on them may have a single row."""
        if len(x) > (batch := tape.rows(2**21)):
            parts = [(len(part), self.run(tape, part, rng)) for part in np.array_split(x, -(-len(x) // batch))]
            tables = [[np.broadcast_to(out, (rows, out.shape[1])) for out in outputs] for rows, outputs in parts]
            return [np.concatenate(column) for column in zip(*tables)]
        self.spent += self.cost(tape, len(x))
        return tape(rng and Source(rng, len(x)), *[x[:, place] for place in self.places.values()])

    def side_by_side(self, tape: Tape, x: np.ndarray) -> np.ndarray:
        """The outputs of a tape that has one for each unknown, shaped like x."""
        found = np.empty(x.shape)
        for place, values in zip(self.places.values(), self.run(tape, x)):
            found[:, place] = values
        return found

    def log(self, x: np.ndarray) -> np.ndarray:
        """The log density, which is −inf wherever it is not a finite number."""
        total, possible = self.run(self._log, x)
        self.evaluations += len(x)
        found = np.full((len(x), 1), -np.inf)
        np.copyto(found, total, where=(possible == 1) & (total < np.inf))
        return found[:, 0]

    def gradient(self, x: np.ndarray) -> np.ndarray:
        self.evaluations += len(x)
        return self.side_by_side(self._gradient, x)
