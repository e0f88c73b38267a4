"""Typed formulas: their values, exact gradients, logarithms that don't underflow, and LaTeX.

Text becomes tokens (`tokens`), then a tree as it was written (`parser`), which `latex` shows. `meaning` rewrites that
tree in the few `operations` that `logs` and `derivatives` know, and `programs` evaluates the results.
"""

from simlib.formula.errors import FormulaError
from simlib.formula.formula import Formula

__all__ = ["Formula", "FormulaError"]
