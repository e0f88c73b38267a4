"""Metropolis updates for the unknowns that a gradient can't move: whole numbers, and change points."""

from functools import reduce

import numpy as np

from simlib.language import kernels
from simlib.language.density import Density
from simlib.language.graph import Term, join, needed, take
from simlib.language.variables import Unknown

_NONE, _SEVERAL = -1, -2


class Jumper:
    """Updates one unknown. Entries that don't affect each other, as a mixture's labels don't, move at the same time."""

    def __init__(self, density: Density, unknown: Unknown) -> None:
        self.density = density
        self.unknown = unknown
        self.place = density.places[unknown]
        self.scale = np.ones(unknown.size)
        with density.structure.reader.at(unknown.statement.place):
            terms = join([factor.pointwise() for factor in density.structure.factors])
            owners = _owners(terms, unknown.free)
            self.tape = density.tape([take(terms, np.flatnonzero(owners != _NONE))] if (owners != _NONE).any() else [])
        self.owners = owners[None, owners != _NONE]
        self.is_separable = _SEVERAL not in self.owners
        ends = (unknown.low, unknown.high)
        self.is_finite = unknown.law.whole and all(end.fixed and np.isfinite(end.value).all() for end in ends)

    def tune(self, points: np.ndarray) -> None:
        """Sets the size of the jumps from recent points, shaped (step, chain, coordinate)."""
        spread = np.median(points[:, :, self.place].std(axis=0), axis=0)
        self.scale = np.maximum(2 * spread, 1 if self.unknown.law.whole else self.scale / 4)

    def _proposal(self, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A symmetric proposal, now and then a long one. In a finite range it wraps round."""
        lengths = self.scale * np.abs(rng.standard_normal(values.shape))
        lengths *= np.where(rng.random(values.shape) < 0.15, 30 ** rng.random(values.shape), 1)
        signs = np.where(rng.random(values.shape) < 0.5, -1, 1)
        proposal = values + signs * (np.ceil(lengths) if self.unknown.law.whole else lengths)
        if not self.is_finite:
            return proposal
        low, high = np.ceil(self.unknown.low.value), np.floor(self.unknown.high.value)
        return low + (proposal - low) % (high - low + 1)

    def _shares(self, x: np.ndarray) -> np.ndarray:
        """The terms of the log density that involve each entry, or any entry if they can't be told apart."""
        if not self.owners.size:
            return np.zeros((len(x), 1))
        (terms,) = self.density.run(self.tape, x)
        if self.is_separable and self.unknown.size > 1:
            return kernels.scatter(terms, self.owners + 1, self.unknown.size)
        return kernels.total(terms)

    def update(self, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        size = self.unknown.size
        turns = [np.ones(size, dtype=bool)] * (3 if size == 1 else 2) if self.is_separable else np.eye(size, dtype=bool)
        shares = self._shares(x)
        for is_moving in turns:
            y = x.copy()
            np.copyto(y[:, self.place], self._proposal(x[:, self.place], rng), where=is_moving)
            proposed = self._shares(y)
            accepted = (np.log(rng.random(shares.shape)) < proposed - shares) & (proposed < np.inf)
            np.copyto(y[:, self.place], x[:, self.place], where=~accepted)
            shares = np.where(accepted, proposed, shares)
            x = y
        return x


def _merged(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.where((a == _NONE) | (a == b), b, np.where(b == _NONE, a, _SEVERAL))


def _owners(output: Term, vector: Term) -> np.ndarray:
    """For each entry of `output`, the one entry of `vector` that it depends on, or _NONE, or _SEVERAL."""
    found = {vector: np.arange(vector.size)}
    mixed = 0 if vector.size == 1 else _SEVERAL

    def of(term: Term) -> np.ndarray:
        return found[term] if term in found else np.full(term.size, _NONE)

    for term in needed([output]):
        if found.keys().isdisjoint(term.args):
            continue
        if term.op in kernels.ELEMENTWISE or term.op == "quantile":
            found[term] = np.broadcast_to(reduce(_merged, map(of, term.args)), term.size)
        elif term.op == "take":
            found[term] = of(term.args[0])[term.detail]
        elif term.op == "join":
            found[term] = np.concatenate([of(arg) for arg in term.args])
        elif term.op == "pick" and term.args[0] not in found:
            found[term] = of(term.args[1])
        else:
            found[term] = np.full(term.size, mixed)
    return of(output)
