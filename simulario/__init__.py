"""The machinery that every lab shares. These are the names with which a lab is declared."""

import sys

from simulario._moved import MovedModules
from simulario.charts import Axis, Figure, Look, Panel, Table, bulk_range, looks, widened
from simulario.labs.lab import Budget, Finding, Lab, Scenario, good, passed, remark, warning
from simulario.labs.params import (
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
from simulario.labs.program import Program, Source, Written, histogram_of
from simulario.labs.typed import NameChoice, ProgramText
from simulario.text.translation import Label, Plain, ResultName, Text

__all__ = [
    "Axis", "Budget", "Choice", "Choices", "Column", "Data", "Figure", "Finding", "FormulaText", "Integer", "Lab",
    "Label", "Look", "Matrix", "NameChoice", "Number", "Numbers", "Panel", "Param", "Plain", "Program", "ProgramText",
    "ResultName", "Sample", "Scenario", "Source", "Switch", "Table", "Text", "Written", "bulk_range", "good",
    "histogram_of", "looks", "passed", "remark", "warning", "widened",
]  # fmt: skip

sys.meta_path.append(MovedModules())
