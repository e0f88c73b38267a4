"""Keep the rows and columns of a grid that make up its table, and name the columns."""

import re
import unicodedata
from dataclasses import dataclass

from simlib.errors import SimulationError
from simulario.reading.cells import is_decorated, is_number, is_word
from simulario.reading.heading import Heading, Shape, are_row_names, find_heading, find_shape
from simulario.reading.table import (
    MAX_VALUES,
    Aggregate,
    Grid,
    Log,
    Row,
    listing,
    refuse_empty,
    refuse_size,
    shorten,
)

_TOTAL = re.compile(r"(?:(?:grand? |sub)?total(?:es|s| general)?|suma?|mean|average|promedio):?", re.I)
_STATISTIC = re.compile(rf"{_TOTAL.pattern}|(?:media|mediana?|varian(?:ce|za)|sd|std|desviación\b.*):?", re.I)
_REMARK = re.compile(r"(?:source|fuente|not[ea]s?)\b|[*(©]", re.I)
_RULE = re.compile(r"[-=_+:| ]*+")
_FOOTER_ROWS = 50


@dataclass(frozen=True)
class Body:
    columns: dict[str, Row]
    lines: list[int]


def find_body(grid: Grid, header: str, log: Log) -> Body:
    """Leave out titles, footers, ragged rows, empty columns and row names, and record each."""
    _drop_rules(grid, log)
    if not grid.rows:
        refuse_empty()
    shape = find_shape(grid.rows)
    heading = find_heading(grid, shape, header, log)
    if heading.names is None:
        log.note("no_header")
    else:
        log.note("header", line=heading.line)
        if heading.line < grid.lines[0]:
            log.skipped = [skipped for skipped in log.skipped if skipped.line != heading.line]
    end = len(grid.rows) if grid.listed else _find_end(grid, shape, heading.start, log)
    rows, lines = _even_rows(grid, shape, heading, end, log)
    columns = _name_columns(list(zip(*rows, strict=True)), heading.names, log)
    if len(columns) * len(lines) > MAX_VALUES:
        refuse_size()
    return Body(columns, lines)


def _drop_rules(grid: Grid, log: Log) -> None:
    """Leave out the lines of dashes that printed tables have around the header and at the end."""
    for i in sorted({*range(len(grid.rows))[:10], *range(len(grid.rows))[-3:]}, reverse=True):
        cells = [cell for cell in grid.rows[i] if cell]
        drawn = cells and all(len(cell) > 2 and _RULE.fullmatch(cell) for cell in cells)
        if drawn and not grid.listed:
            log.skip(grid.lines.pop(i), "rule")
            del grid.rows[i]


def _find_end(grid: Grid, shape: Shape, start: int, log: Log) -> int:
    """The index after the last row of data. Notes and totals may follow it."""
    rows, lines = grid.rows, grid.lines
    end, top = len(rows), max(start + 1, len(rows) - _FOOTER_ROWS)
    gap = end
    for i in range(end - 1, top - 1, -1):
        if shape.holds_numbers(rows[i]) and not _is_summary(rows[i], shape):
            break
        if lines[i] > lines[i - 1] + 1:
            gap = i
    # A label that is used higher up too, or from the first row on, is a category.
    labels = {row[0] for row in rows[start : min(max(end - 4, start + 1), start + 1000)]} - {""}
    categories = any(map(_STATISTIC.fullmatch, labels))
    while end > top:
        row = rows[end - 1]
        if _is_summary(row, shape) and not (categories and 0 not in shape.numeric):
            log.skip(lines[end - 1], "summary")
        elif _is_remark(row, shape, apart=end > gap):
            log.skip(lines[end - 1], "footer")
        else:
            break
        end -= 1
    return end


def _is_summary(row: Row, shape: Shape) -> bool:
    """Whether the row is a total. Among names, "Media" and "SD" may be names too."""
    column, label = next((j, cell) for j, cell in enumerate(row) if cell)
    numbers = [cell for cell in row if is_number(cell)]
    labelled = (_STATISTIC if column in shape.numeric else _TOTAL).fullmatch(label)
    return bool(numbers) and (bool(labelled) or all(isinstance(cell, Aggregate) for cell in numbers))


def _is_remark(row: Row, shape: Shape, *, apart: bool) -> bool:
    text = next(cell for cell in row if cell)
    if not is_word(text) or is_decorated(text):
        return False
    if not shape.fits(row):
        return bool(_REMARK.match(text)) or not any(map(is_number, row)) or apart
    if shape.holds_numbers(row):
        return bool(_REMARK.match(text)) and (shape.words(row) > 0 or ":" in text)
    if _REMARK.match(text) or (apart and shape.numeric):
        return bool(shape.numeric)
    return shape.words(row) > 0 and (shape.is_caption(row) or text.count(" ") > 1)


def _even_rows(grid: Grid, shape: Shape, heading: Heading, end: int, log: Log) -> tuple[list[Row], list[int]]:
    """The rows of data, all of one width. Others are left out, since their cells may be in the wrong columns."""
    names = heading.names or ()
    named = max((j + 1 for j, name in enumerate(names) if name), default=0)
    width = max(shape.width, named)
    needed = max(named, max(shape.used, default=0) + 1)
    # Editors strip the tabs that end a line, and some programs never write a row's last empty cells.
    pad = grid.separator == "\t" or named > shape.width
    if width * (end - heading.start) > 4 * MAX_VALUES:
        refuse_size()
    repeated = names if any(map(is_word, names)) and shape.numeric and not grid.listed else None
    rows, lines, ragged, padded = [], [], [], []
    for row, line in zip(grid.rows[heading.start : end], grid.lines[heading.start : end], strict=True):
        if row == repeated:
            log.skip(line, "repeated_header")
            continue
        if len(row) != width:
            if any(row[width:]) or (len(row) < needed and not pad):
                log.skip(line, "ragged")
                ragged.append((line, len(row)))
                continue
            if len(row) < needed:
                padded.append(line)
            row = row[:width] + ("",) * (width - len(row))
        rows.append(row)
        lines.append(line)
    if len(ragged) > len(rows):
        raise SimulationError(
            "data_ragged",
            "Most rows don't have {expected} cells: line {line} has {cells}. Give every row the same number of cells.",
            expected=width,
            line=ragged[0][0],
            cells=ragged[0][1],
        )
    if not rows:
        refuse_empty()
    if padded:
        log.note("padded", lines=listing(padded))
    return rows, lines


def _name_columns(columns: list[Row], header: Row | None, log: Log) -> dict[str, Row]:
    names = [" ".join(unicodedata.normalize("NFC", name).split()) for name in header or ()]
    names += [""] * (len(columns) - len(names))
    kept = [(name, cells) for name, cells in zip(names, columns, strict=False) if name or any(cells)]
    if len(kept) < len(columns):
        log.note("empty_columns", count=len(columns) - len(kept))
    if not kept:
        refuse_empty()
    if len(kept) > 1 and kept[0][0] in ("", "Unnamed: 0") and kept[1][0] and are_row_names(kept[0][1]):
        log.note("row_names", examples=listing(kept.pop(0)[1]))
    taken = {name for name, _ in kept}
    copies: dict[str, int] = {}
    named: dict[str, Row] = {}
    renamed = []
    for position, (given, cells) in enumerate(kept, 1):
        name = stem = given or f"V{position}"
        while name in named or (name != given and name in taken):
            copies[stem] = copies.get(stem, 1) + 1
            name = f"{stem}_{copies[stem]}"
        if name != given and header is not None:
            renamed.append(shorten(name))
        named[name] = cells
    if renamed:
        log.note("renamed", columns=listing(renamed))
    return named
