"""Decide each column's type and decimal mark, and convert its cells."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from simulario.reading.cells import FAILED, MISSING, MISSING_TEXT, NUMBER, TO_PYTHON
from simulario.reading.table import Grid, Log, Row, Stored, ask_decimal, listing, shorten

_SYMBOL = {"point": ".", "comma": ","}
_OTHER = {"point": "comma", "comma": "point"}
_PLAIN = {mark: re.compile(f"[-+0-9eE;{symbol}]*+") for mark, symbol in _SYMBOL.items()}
_CODE = re.compile(r"^(?:0[0-9]++|-?[0-9]{16,}+)$", re.M)


@dataclass
class _Survey:
    """What one column's cells are."""

    numbers: int = 0
    failed: int = 0
    words: int = 0
    typed: int = 0
    """The numbers that are written as text."""
    votes: Counter[str] = field(default_factory=Counter)
    """How many cells are numbers under one decimal mark only."""
    doubtful: int = 0
    doubts: dict[str, int] = field(default_factory=dict)
    """For each mark, the first row in which it may as well separate thousands."""

    @property
    def numeric(self) -> bool:
        return self.numbers + self.failed >= self.words


def convert(
    cells: dict[str, Row], decimal: str, grid: Grid, lines: list[int], log: Log
) -> tuple[dict[str, np.ndarray], dict[str, dict[int, str]]]:
    """The columns as arrays, and the cells of numeric columns that are no finite number."""
    surveys = {name: _survey(column) for name, column in cells.items()}
    numeric = {name: survey for name, survey in surveys.items() if survey.numeric}
    shown = {survey.votes.most_common(1)[0][0] for survey in numeric.values() if survey.votes}
    columns, unreadable, marks = {}, {}, {}
    missing: Counter[str] = Counter()
    for name, column in cells.items():
        if name not in numeric:
            missing.update(cell for cell in column if cell in MISSING_TEXT)
            columns[name] = np.array(["" if cell in MISSING_TEXT else str(cell) for cell in column], dtype=object)
            continue
        survey = numeric[name]
        mark = decimal if decimal != "auto" else _decide(survey, shown, grid.separator)
        if not mark:
            row = survey.doubts.get("comma", min(survey.doubts.values()))
            ask_decimal(lines[row], column[row])
        if survey.votes or survey.doubts:
            marks[name] = mark
        columns[name], failures = _to_numbers(column, mark, missing)
        if failures:
            unreadable[name] = failures
    _note_marks(cells, columns, marks, log)
    _note_types(cells, numeric, bool(grid.sheets), log)
    del missing[""]
    if missing:
        log.note("missing", count=missing.total(), spellings=listing(missing))
    return columns, unreadable


def _survey(column: Row) -> _Survey:
    survey, point, comma = _Survey(), NUMBER["point"].fullmatch, NUMBER["comma"].fullmatch
    stored = points = commas = both = 0
    for row, cell in enumerate(column):
        if cell in MISSING:
            continue
        if isinstance(cell, Stored):
            stored += 1
        elif point(cell):
            if not comma(cell):
                points += 1
                continue
            both += 1
            if "." in cell or "," in cell:
                survey.doubtful += 1
                survey.doubts.setdefault("point" if "." in cell else "comma", row)
        elif comma(cell):
            commas += 1
        elif FAILED.fullmatch(cell):
            survey.failed += 1
        else:
            survey.words += 1
    survey.typed = points + commas + both
    survey.numbers = stored + survey.typed
    survey.votes = +Counter(point=points, comma=commas)
    return survey


def _decide(survey: _Survey, shown: set[str], separator: str) -> str:
    """The column's decimal mark by its own cells, or else by the other columns; "" if only the user can tell."""
    if survey.votes:
        mark, votes = survey.votes.most_common(1)[0]
        # "1.234" is not multiplied by a thousand on the word of a stray cell, or of a column that contradicts itself.
        weak = votes < max(10 * survey.votes[_OTHER[mark]], survey.doubtful / 10)
        return "" if weak and _OTHER[mark] in survey.doubts else mark
    if not survey.doubts:
        return "point"
    if len(shown) == 1 and not (separator == "," and "comma" in shown and "point" in survey.doubts):
        return next(iter(shown))
    # Semicolons are what spreadsheets write where the point separates thousands.
    return "" if shown or "comma" in survey.doubts or separator == ";" else "point"


def _all_at_once(column: Row, mark: str) -> np.ndarray | None:
    """The values of a column of nothing but plain finite numbers, which is the usual one; None for any other."""
    text = ";".join(column)
    if not _PLAIN[mark].fullmatch(text) or text.count(";") >= len(column):
        return None
    try:
        values = np.fromiter(map(float, text.replace(",", ".").split(";")), dtype=float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _to_numbers(column: Row, mark: str, missing: Counter[str]) -> tuple[np.ndarray, dict[int, str]]:
    if (plain := _all_at_once(column, mark)) is not None:
        return plain, {}
    matches, to_python, failures = NUMBER[mark].fullmatch, TO_PYTHON[mark], {}
    values = np.full(len(column), np.nan)
    for row, cell in enumerate(column):
        if cell in MISSING:
            missing[cell] += 1
            continue
        if isinstance(cell, Stored):
            value = float(cell)
        else:
            value = float(cell.translate(to_python)) if matches(cell) else math.nan
        if math.isfinite(value):
            values[row] = value
        else:
            failures[row] = str(cell)
    return values, failures


def _note_marks(cells: dict[str, Row], columns: dict[str, np.ndarray], marks: dict[str, str], log: Log) -> None:
    if len(set(marks.values())) > 1:
        log.note("decimal_mixed", columns=listing(name for name, mark in marks.items() if mark == "comma"))
    elif marks:
        log.note(f"decimal_{next(iter(marks.values()))}")
    grouped = {}
    for name, mark in marks.items():
        symbol, column, values = _SYMBOL[_OTHER[mark]], cells[name], columns[name]
        for row in np.flatnonzero(np.abs(values) >= 1000).tolist():
            if (symbol in column[row] or " " in column[row]) and not isinstance(column[row], Stored):
                grouped[name] = {"text": shorten(column[row]), "number": f"{values[row]:.15g}"}
                break
    if grouped:
        log.note("thousands", columns=listing(grouped), **next(iter(grouped.values())))


def _note_types(cells: dict[str, Row], numeric: dict[str, _Survey], workbook: bool, log: Log) -> None:
    if text := [name for name in cells if name not in numeric]:
        log.note("text_columns", columns=listing(text))
    if workbook and (typed := [name for name, survey in numeric.items() if survey.typed]):
        log.note("stored_as_text", columns=listing(typed))
    if codes := [name for name in numeric if _CODE.search("\n".join(cells[name]))]:
        log.note("codes", columns=listing(codes))
