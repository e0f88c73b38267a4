"""What a model gives at points of its free scale: its quantities and new data. Also points from its prior."""

from collections.abc import Mapping

import numpy as np

from simlib.language.density import Density
from simlib.language.values import Value


class Draws:
    def __init__(self, density: Density, reported: Mapping[str, Value]) -> None:
        self.density = density
        structure = density.structure
        self._quantities = density.tape([value.term for value in reported.values()])
        self._priors = []
        for unknown in density.unknowns:
            with structure.reader.at(unknown.statement.place):
                self._priors.append(density.tape([unknown.freed(unknown.law.draw(unknown.size))]))
        new = []
        for observed in structure.observed:
            with structure.reader.at(observed.statement.place):
                new.append(observed.law.draw(observed.value.size))
        self._data = density.tape(new)

    def quantities(self, x: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
        """Each entry of each quantity, at every point."""
        return [column.copy() for table in self.density.run(self._quantities, x, rng) for column in table.T]

    def data(self, x: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
        return self.density.run(self._data, x, rng)

    def prior(self, n: int, rng: np.random.Generator) -> np.ndarray:
        """Each unknown drawn after its parents. It is nan if its prior is improper, or it falls out of bounds."""
        x = np.zeros((n, self.density.dimension))
        for unknown, tape in zip(self.density.unknowns, self._priors):
            x[:, self.density.places[unknown]] = self.density.run(tape, x, rng)[0]
        return x
