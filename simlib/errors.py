"""The error that simlib raises for input that the mathematics can't use."""

from typing import Any


class SimulationError(ValueError):
    """Bad input, with a stable `code` and the `details` that fill its message.

    The code and details let a front end give the same explanation in another language.

    >>> str(SimulationError("not_positive", "{name} must be positive.", name="rate"))
    'rate must be positive.'
    """

    def __init__(self, code: str, message: str, /, **details: Any) -> None:
        super().__init__(code, message)
        self.code = code
        self.details = details

    def __str__(self) -> str:
        return str(self.args[1].format(**self.details))
