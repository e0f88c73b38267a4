"""The error for text that is not a formula."""

from simlib.errors import SimulationError


class FormulaError(SimulationError):
    """Text that can't be read as a formula. The message suggests the mend, and `position` points at the place."""

    @property
    def position(self) -> int:
        """The index of the fault in the text as typed, from 0; the text's length if something is missing at its end."""
        return int(self.details.get("position", 0))

    @property
    def line(self) -> int:
        """The line of the fault, from 1."""
        return int(self.details.get("line", 1))

    @property
    def column(self) -> int:
        """The column of the fault in its line, from 1."""
        return int(self.details.get("column", self.position + 1))
