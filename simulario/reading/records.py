"""Cut text into rows of cells at a given separator."""

import re
from collections.abc import Iterator
from functools import cache

from simulario.reading.cells import FAILED
from simulario.reading.table import MAX_FILLED, Row, refuse_size

_BLANKS = re.compile(r"[ \t]+")
_FIRST_CELL = re.compile(r"[^\s,;|]*")


def is_comment(line: str) -> bool:
    """Whether the line opens with a "#" that is no spreadsheet's error or column's name, or fences a code block."""
    line = line.lstrip()
    if not line.startswith("#"):
        return line.startswith("```")
    first = _FIRST_CELL.findall(line[:40])[0]
    if first == "#":
        return line[1:2] not in (",", ";", "\t", "|")
    return first.startswith("##") or not FAILED.fullmatch(first)


def cut(line: str, separator: str) -> Row:
    """The cells of one line."""
    if '"' in line:
        return _quoted(line, 0, separator)[0]
    if separator == " ":
        return tuple(map(str.strip, _BLANKS.split(line.strip(), MAX_FILLED)))
    return tuple(map(str.strip, line.split(separator, MAX_FILLED))) if separator else (line.strip(),)


def records(text: str, separator: str) -> Iterator[tuple[int, int, Row | None]]:
    """Each record's first and last line and its cells, or None for a comment. Quoted cells may span lines."""
    position, number = 0, 1
    while position < len(text):
        end = text.find("\n", position)
        if end < 0:
            end = len(text)
        line, first = text[position:end], number
        if ("#" in line or "`" in line) and is_comment(line):
            row = None
        elif '"' in line:
            row, end = _quoted(text, position, separator)
            number += text.count("\n", position, end)
        else:
            row = cut(line, separator)
        yield first, number, row
        position, number = end + 1, number + 1


@cache
def _field(separator: str) -> re.Pattern[str]:
    """A quoted or bare cell, then the separator if there is one. A quote that never closes is a plain character."""
    inside = r'"((?:[^"]++|"")*+)"'
    if separator == " ":
        return re.compile(rf"[ \t]*+(?:{inside}(?![^ \t\n])|([^ \t\n]*+))(?:([ \t]++)(?=[^\n])|[ \t]*+)")
    mark = re.escape(separator or "\n")
    pad = rf"[^\S\n{mark}]*+"
    after = f"({mark})?" if separator else "((?!))?"
    return re.compile(rf"(?:{pad}=?{inside}{pad}(?![^{mark}\n])|([^{mark}\n]*+)){after}")


def _quoted(text: str, position: int, separator: str) -> tuple[Row, int]:
    """The record that starts at `position`, and where it ends."""
    cells = []
    for match in _field(separator).finditer(text, position):
        quoted, bare, more = match.groups()
        cells.append((bare if quoted is None else quoted.replace('""', '"')).strip())
        if more is None:
            break
        if len(cells) > MAX_FILLED:
            refuse_size()
    return tuple(cells), match.end()
