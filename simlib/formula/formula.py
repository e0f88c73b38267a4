"""The Formula class."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from simlib.formula.derivatives import derivative
from simlib.formula.errors import FormulaError
from simlib.formula.latex import latex
from simlib.formula.logs import signed, with_thorough_logs
from simlib.formula.meaning import constants, meaning
from simlib.formula.parser import parse
from simlib.formula.programs import Program
from simlib.formula.tree import Node, walk


class Formula:
    """A function typed as text, with its exact gradient, a logarithm that doesn't underflow, and its LaTeX.

    It takes one argument per variable. Numbers give a float, and arrays give an array of their broadcast shape.
    Where it is undefined the result is nan, with no warning; but an indicator that is 0 makes its whole product 0.
    Text that can't be read raises `FormulaError`.

    >>> f = simlib.Formula("exp(-(x^2 + y^2)/2)", variables=("x", "y"))
    >>> f(0, 0), f.log(50, 0), f.log_gradient(50, 1)
    (1.0, -1250.0, (-50.0, -1.0))
    >>> simlib.Formula("sqrt(x) (x > 0)")([-1, 4])
    array([0., 2.])
    """

    vectorised = True  # for `simlib.callables`

    def __init__(self, text: str, variables: Iterable[str] = ("x",)) -> None:
        self.text = text
        self.variables = (variables,) if isinstance(variables, str) else tuple(variables)
        if len(set(self.variables)) < len(self.variables) or not all(map(str.isidentifier, self.variables)):
            raise FormulaError(
                "formula_variables",
                "The variables ({variables}) must be different names, such as x, y or theta1.",
                variables=", ".join(self.variables),
                position=0,
            )
        self._written = parse(text, self.variables)

    def __call__(self, *values: ArrayLike) -> Any:
        return self._value(*values)

    def log(self, *values: ArrayLike) -> Any:
        """The logarithm, also where the value underflows or overflows: -inf where it is 0, nan where negative."""
        return self._log(*values)

    def gradient(self, *values: ArrayLike) -> tuple[Any, ...]:
        """The exact partial derivatives, one per variable."""
        return self._gradient(*values)

    def log_gradient(self, *values: ArrayLike) -> tuple[Any, ...]:
        """The exact partial derivatives of the logarithm, one per variable; 0 where an indicator makes the value 0."""
        return self._log_gradient(*values)

    @cached_property
    def scalar(self) -> Callable[..., float]:
        """The formula as a plain function of floats, for loops. Like the next three, it never raises on floats."""
        return self._value.on_floats

    @cached_property
    def scalar_log(self) -> Callable[..., float]:
        """`log` as a plain function of floats."""
        return self._log.on_floats

    @cached_property
    def scalar_gradient(self) -> Callable[..., tuple[float, ...]]:
        """`gradient` as a plain function of floats."""
        return self._gradient.on_floats

    @cached_property
    def scalar_log_gradient(self) -> Callable[..., tuple[float, ...]]:
        """`log_gradient` as a plain function of floats."""
        return self._log_gradient.on_floats

    @cached_property
    def latex(self) -> str:
        """The formula as it was read, in LaTeX."""
        return latex(self._written, self.variables)

    @cached_property
    def used(self) -> tuple[str, ...]:
        """The variables that appear in the text, in the order of `variables`."""
        indices = {node.value for node in walk(self._written) if node.op == "variable"}
        return tuple(self.variables[i] for i in sorted(indices))

    @cached_property
    def constants(self) -> tuple[float, ...]:
        """The finite numbers in the formula, sorted, with constant parts worked out: (2, 1000) for (x - 10^3)^2."""
        return constants(self._written)

    @cached_property
    def _value(self) -> Program:
        return Program(meaning(self._written), len(self.variables))

    @cached_property
    def _log(self) -> Program:
        return Program(
            signed(meaning(self._written)).log(), len(self.variables), rescue=with_thorough_logs, far_only=True
        )

    @cached_property
    def _gradient(self) -> Program:
        return Program(self._partials(meaning(self._written)), len(self.variables))

    @cached_property
    def _log_gradient(self) -> Program:
        return Program(self._partials(self._log.roots[0]), len(self.variables), far_only=True)

    def _partials(self, tree: Node) -> tuple[Node, ...]:
        return tuple(derivative(tree, i) for i in range(len(self.variables)))

    def __repr__(self) -> str:
        return f"Formula({self.text!r}, variables={self.variables!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and (self.text, self.variables) == (other.text, other.variables)

    def __hash__(self) -> int:
        return hash((self.text, self.variables))

    def __reduce__(self) -> tuple[type, tuple[str, tuple[str, ...]]]:
        return Formula, (self.text, self.variables)
