"""A run's draws as CSV."""

import csv
import io
from typing import Any

import numpy as np

from simulario.runs.running import Outcome
from simulario.text.translation import Words

_BLOCK = 50_000
_FORMULA_STARTS = ("=", "+", "-", "@")


def inert(text: str) -> str:
    """Text that a spreadsheet shows and doesn't evaluate."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r")) else text


def _cells(column: np.ndarray) -> list[Any]:
    if column.dtype.kind == "b":
        return column.astype(int).tolist()
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), "NA", column.astype(object)).tolist()
    return [inert(cell) if isinstance(cell, str) else cell for cell in column.tolist()]


def draws_csv(outcome: Outcome, words: Words) -> bytes:
    """A header and a row for each draw, at full precision, the same in every language."""
    columns = outcome.draws()
    # Text is quoted, so that a spreadsheet set to split on semicolons can't start a formula inside it.
    has_text = any(column.dtype.kind in "OU" for column in columns.values()) or not "".join(columns).isidentifier()
    file = io.BytesIO()
    text = io.TextIOWrapper(file, encoding="utf-8" if "".join(columns).isascii() else "utf-8-sig", newline="")
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if has_text else csv.QUOTE_MINIMAL)
    writer.writerow(map(inert, columns))
    for start in range(0, max(map(len, columns.values())), _BLOCK):
        writer.writerows(zip(*(_cells(column[start : start + _BLOCK]) for column in columns.values()), strict=True))
    text.flush()
    return file.getvalue()
