"""The machinery that every lab shares. These are the names with which a lab is declared."""

from simulario.charts import Axis, Figure, Look, Panel, Table, bulk_range, looks, widened
from simulario.lab import Budget, Finding, Lab, Scenario, good, passed, remark, warning
from simulario.params import (
    Choice,
    Choices,
    Column,
    Data,
    FormulaText,
    Integer,
    Matrix,
    Number,
    Numbers,
    Param,
    Sample,
    Switch,
)
from simulario.program import Program, Written, histogram_of
from simulario.translation import Label, Plain, Text

__all__ = [
    "Axis", "Budget", "Choice", "Choices", "Column", "Data", "Figure", "Finding", "FormulaText", "Integer", "Lab",
    "Label", "Look", "Matrix", "Number", "Numbers", "Panel", "Param", "Plain", "Program", "Sample", "Scenario",
    "Switch", "Table", "Text", "Written", "bulk_range", "good", "histogram_of", "looks", "passed", "remark",
    "warning", "widened",
]  # fmt: skip
