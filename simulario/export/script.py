"""The Python that reproduces a run: the lab's own `simulate` and `measure`, called with its settings."""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from simulario.export.source import standalone
from simulario.lab import wanted
from simulario.running import Outcome
from simulario.translation import Words

_PER_LINE = 10
_SHORT_COLUMN = 30
_PRINT = 'for name, result in results.items():\n    print(name, result.estimate, "±", result.std_error, result.exact)'


def _literal(value: Any) -> str:
    """Source code for a value. Text only ever becomes a string literal."""
    if isinstance(value, float) and not math.isfinite(value):
        return "np.nan" if math.isnan(value) else "np.inf" if value > 0 else "-np.inf"
    if isinstance(value, tuple):
        return f"({', '.join(map(_literal, value))}{',' * (len(value) == 1)})"
    return repr(value)


def _column(values: np.ndarray) -> str:
    cells = [_literal(cell) for cell in values.tolist()]
    lines = "".join(f"        {', '.join(cells[i : i + _PER_LINE])},\n" for i in range(0, len(cells), _PER_LINE))
    return f"np.array([\n{lines}    ]{', dtype=object' * (values.dtype == object)})"


def _data(outcome: Outcome, elided: str | None = None) -> list[str]:
    if "data" not in (*wanted(outcome.lab.simulate), *wanted(outcome.lab.measure)):
        return []
    columns = outcome.arguments["data"]
    if elided and sum(column.size for column in columns.values()) > _SHORT_COLUMN:
        return [f"data = ...  # {elided}"]
    return ["data = {" + "".join(f"\n    {name!r}: {_column(values)}," for name, values in columns.items()) + "\n}"]


def _call(result: str, function: Callable[..., Any], outcome: Outcome) -> str:
    given = {"rng": f"np.random.default_rng({outcome.settings.seed})", "run": "run", "data": "data"}
    arguments = (f"    {name}={given.get(name) or _literal(outcome.arguments[name])},\n" for name in wanted(function))
    return f"{result} = {function.__name__}(\n{''.join(arguments)})"


def sample_lines(outcome: Outcome, words: Words) -> str:
    """The lines that draw this run's sample, for the Code view."""
    simulate = outcome.lab.simulate
    data = _data(outcome, words("export.data_elided"))
    return "\n\n\n".join([*standalone(simulate), *data, _call("run", simulate, outcome)])


def _cells(outcome: Outcome) -> list[str]:
    lab = outcome.lab
    calls = [_call("run", lab.simulate, outcome), _call("results", lab.measure, outcome) + "\n" + _PRINT]
    return [*standalone(lab.simulate, lab.measure), *_data(outcome), *calls]


def _heading(outcome: Outcome, words: Words) -> list[str]:
    return [f"Simulario · {words('title')} ({outcome.lab.id})", words("question"), words("export.needs")]


def script(outcome: Outcome, words: Words) -> bytes:
    heading = "\n".join(f"# {line}" for line in _heading(outcome, words))
    return (heading + "\n\n" + "\n\n\n".join(_cells(outcome)) + "\n").encode()


def notebook(outcome: Outcome, words: Words) -> bytes:
    cells: list[dict[str, Any]] = [{"cell_type": "markdown", "source": "# " + "\n\n".join(_heading(outcome, words))}]
    cells += [{"cell_type": "code", "source": cell, "execution_count": None, "outputs": []} for cell in _cells(outcome)]
    book = {
        "cells": [{"id": f"cell-{number}", "metadata": {}, **cell} for number, cell in enumerate(cells)],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(book, ensure_ascii=False, indent=1).encode()
