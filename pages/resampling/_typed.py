"""The typed statistic's control, its formula, and its source for the Code view."""

from dataclasses import dataclass
from typing import Any

import simlib
from simlib import resampling
from simulario import Finding, FormulaText, Source, remark


@dataclass(frozen=True)
class StatisticText(FormulaText):
    """A statistic of the columns x and y, in `simlib.language`. The lab gets the text, checked.

    Where a formula has a number x, a statistic has a summary of x, so one stands first among the `variables`.
    """

    variables: tuple[str, ...] = ("mean(x)", "x", "y")

    def parse(self, text: str) -> str:
        simlib.language.TypedStatistic(text, ("x", "y"))
        return text


def typed_formula(statistic: str, expression: str) -> str:
    """The typed statistic as it was read, or "" for a listed one."""
    return simlib.language.TypedStatistic(expression, ("x", "y")).latex if statistic == "typed" else ""


def typed_findings(rule: resampling.Statistic) -> list[Finding]:
    return [remark("typed_unchecked")] if rule.name == "typed" else []


def typed_source(typed: Any, size: int) -> Source:
    """Defines `chosen`, which reduces the last axis as the listed statistics do."""
    signature = ",".join(["(i)"] * len(typed.variables)) + "->()"
    many = f'chosen = np.vectorize(typed_statistic, signature="{signature}")  # for many samples at once'
    return Source(f"{typed.python(size, 'typed_statistic')}\n{many}")
