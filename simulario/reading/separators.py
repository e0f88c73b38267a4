"""Decide what separates the cells of a text."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from simulario.reading.cells import NUMBER, is_number, is_word
from simulario.reading.records import cut, records
from simulario.reading.table import ask_decimal

Line = tuple[int, str]

_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 100_000
# No program writes whole numbers like the 05 of "3,05" or the -0 of "-0,5".
_NOT_A_PAIR = re.compile(r"[, ]0[0-9]|^[-−]0,")


@dataclass(frozen=True)
class _Fit:
    width: int
    agreeing: int
    """How many rows have that width."""
    numbers: float
    """The sum, over those rows, of the share of their digits that lie in cells that are numbers."""


def choose(lines: list[Line], decimal: str) -> str:
    """The separator that leaves most numbers whole: " " for runs of blanks, or "" for a single column."""
    sample, count = _sample(lines)
    fits = {mark: _fit(sample, mark) for mark in ("\t", ";", "|", ",", " ") if mark in sample}
    fits = {mark: fit for mark, fit in fits.items() if fit.width > 1}
    marks = [mark for mark in fits if mark != " "]
    if "," in marks and len(marks) > 1 and fits[","].agreeing < count == fits[marks[0]].agreeing:
        marks.remove(",")
    best = max(marks, key=lambda mark: round(fits[mark].numbers, 6), default="")
    if " " in fits or "\t" in fits:
        blanks, rival = fits.get(" ") or _fit(sample, " "), fits.get(best, _Fit(1, 0, 0))
        more_numbers = blanks.numbers > rival.numbers + 1e-6 and blanks.agreeing >= rival.agreeing
        aligned = best == "\t" and blanks.numbers >= rival.numbers and blanks.agreeing > rival.agreeing
        if blanks.width > 1 and (more_numbers or (aligned and _only_padding(sample))):
            best, fits[" "] = " ", blanks
    if not best:
        return ""
    whole = _fit(sample, "").numbers
    if best in ", " and whole >= 0.8 * fits[best].numbers > 0:
        return "" if _is_one_column(lines, best, decimal) else best
    return "" if whole > fits[best].numbers or 3 * fits[best].agreeing < count * (not fits[best].numbers) else best


def _sample(lines: list[Line]) -> tuple[str, int]:
    """The first lines that hold something, and how many they are."""
    size, taken = 0, []
    for _, line in islice(lines, _SAMPLE_LINES):
        taken.append(line[: 10 * _SAMPLE_CHARACTERS])
        size += len(line)
        if size > _SAMPLE_CHARACTERS * (1 if len(taken) > 5 else 10):
            break
    return "\n".join(taken), len(taken)


def _digits(text: str) -> int:
    return sum(map(str.isdigit, text))


def _fit(sample: str, separator: str) -> _Fit:
    rows: Counter[int] = Counter()
    numbers: dict[int, float] = {}
    for _, _, row in records(sample, separator):
        if row:
            rows[len(row)] += 1
            whole = _digits("".join(filter(is_number, row[:200])))
            numbers[len(row)] = numbers.get(len(row), 0) + (whole and whole / _digits("".join(row[:200])))
    width = max(rows, key=lambda width: (numbers[width], rows[width], width), default=1)
    return _Fit(width, rows[width], numbers.get(width, 0))


def _only_padding(sample: str) -> bool:
    """Whether tabs line cells up, so that an empty cell between two of them means nothing."""
    filled = [line for line in sample.split("\n") if any(map(is_number, cut(line, " ")[:200]))]
    return len({len(cut(line, " ")) for line in filled}) == 1 < len({len(cut(line, "\t")) for line in filled})


def _is_one_column(lines: list[Line], separator: str, decimal: str) -> bool:
    """Whether lines such as "3,5" or "1 234" are one number each, rather than two."""
    cells = [(number, line.strip()) for number, line in lines]
    start = next((i for i, (_, line) in enumerate(cells) if is_number(cut(line, "")[0])), 0)
    title = cells[start - 1][1] if start else ""
    names = cut(title, separator) if title and any(map(is_word, cut(title, separator))) else ()
    split = [(number, line) for number, line in cells[start:] if separator in line and is_number(line)]
    if not split:
        return any(is_number(cut(line, "")[0]) for _, line in cells[start : start + _SAMPLE_LINES])
    bare = sum(separator not in line and is_number(line) for _, line in cells[start:])
    pairs = sum(separator in line and _is_row(line, separator) for _, line in cells[start:])
    matching = len(names) == len(cut(split[0][1], separator))
    if separator == "," and matching and ", " not in title:
        return False
    if pairs > (0.1 * len(split) if bare or len(names) == 1 else 0):
        return False
    if separator == "," and decimal != "auto":
        return decimal == "comma" or bare > len(split) or all(NUMBER["point"].fullmatch(line) for _, line in split)
    if len(names) == 1 or bare or any(_NOT_A_PAIR.search(line) for _, line in split):
        return True
    if separator == " ":
        return False
    if not matching and (names or (len(split) > 2 and all(line.startswith("0,") for _, line in split))):
        return True
    ask_decimal(*split[0])


def _is_row(line: str, separator: str) -> bool:
    """Whether the line makes sense only as several cells."""
    if is_number(line):
        return False
    row = cut(line, separator)
    return len(row) > 1 and any(map(is_number, row)) and sum(map(is_word, row)) <= (separator + " " not in line)
