"""Decide what separates the cells of a text."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import islice

from simulario.reading.cells import NUMBER, decoration, is_number, is_word
from simulario.reading.records import cut, records
from simulario.reading.table import ask_decimal

Line = tuple[int, str]

_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 100_000
_BRACKETS = re.compile(r"\([^()]*+\)|\[[^\[\]]*+\]")
# No program writes whole numbers like the 05 of "3,05" or the -0 of "-0,5".
_NOT_A_PAIR = re.compile(r"[, ]0[0-9]|^[-−]0,")


@dataclass(frozen=True)
class _Fit:
    """How well a separator cuts the sample."""

    width: int = 1
    agreeing: int = 0
    """How many rows have that width."""
    numeric: int = 0
    """How many of those hold a number."""
    score: float = 0
    """For each of the latter, one point and the share of its digits that lie in numbers."""


def choose(lines: list[Line], decimal: str) -> str:
    """The separator that leaves most numbers whole: " " for runs of blanks, or "" for a single column."""
    sample, count = _sample(lines)
    if _has_one_unit(sample.split("\n")):
        return ""
    fits = {mark: _fit(sample, mark) for mark in ("\t", ";", "|", ",", " ") if mark in sample}
    fits = {mark: fit for mark, fit in fits.items() if fit.width > 1}
    if mark := _plain_choice(sample, count, fits):
        return " " if mark == "\t" and _only_padding(sample) else mark
    blanks = fits.pop(" ", _Fit())
    best = max(fits, key=lambda mark: (round(fits[mark].score, 6), fits[mark].agreeing), default="")
    fit = fits.get(best, _Fit())
    headed = fit.agreeing == count and all(map(is_word, cut(sample.partition("\n")[0], best)))
    if blanks.score > fit.score + 1e-6 and (not fit.numeric or (blanks.agreeing >= fit.agreeing and not headed)):
        best, fit = " ", blanks
    if not best:
        return ""
    whole = _fit(sample, "")
    if best in ", " and whole.numeric >= max(0.3 * fit.numeric, 1):
        return "" if _is_one_column(lines, best, decimal) else best
    stray = not fit.numeric and 3 * fit.agreeing < count
    return "" if stray or whole.score > fit.score else best


def _plain_choice(sample: str, count: int, fits: dict[str, _Fit]) -> str:
    """Commas and spaces also occur in numbers, names and titles, so another mark that makes a table comes first."""
    commas = fits.get(",", _Fit())
    for mark, fit in fits.items():
        if mark in ", " or 2 * sample.count("," + mark) >= count:
            continue
        rivalled = commas.agreeing == count and commas.score > fit.score and mark not in sample.partition("\n")[0]
        common = fit.agreeing >= max(count / 3, 2) and 2 * fit.numeric >= max(other.numeric for other in fits.values())
        if common and not rivalled:
            return mark
    return ""


def _has_one_unit(lines: list[str]) -> bool:
    """Whether the lines are one column such as "12,5 %", which no separator should cut."""
    unit, count = Counter(decoration(line.strip()) for line in lines[1:] or lines).most_common(1)[0]
    two_names = len(lines[0].split()) == 2 and unit.strip().isalpha() and not decoration(lines[0].strip())
    return bool(unit) and count >= 0.8 * (len(lines) - 1) and not two_names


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
    shares: defaultdict[int, list[float]] = defaultdict(list)
    for _, _, row in records(sample, separator):
        if row:
            rows[len(row)] += 1
            if whole := _digits("".join(filter(is_number, row[:200]))):
                shares[len(row)].append(whole / _digits("".join(row[:200])))
    width = max(rows, key=lambda width: (len(shares[width]), rows[width], width), default=1)
    return _Fit(width, rows[width], len(shares[width]), len(shares[width]) + sum(shares[width]))


def _only_padding(sample: str) -> bool:
    """Whether tabs line cells up, so that an empty cell between two of them means nothing."""
    tabbed = [line for line in sample.split("\n") if "\t" in line]
    return len({len(cut(line, " ")) for line in tabbed}) == 1 < len({len(cut(line, "\t")) for line in tabbed})


def _is_one_column(lines: list[Line], separator: str, decimal: str) -> bool:
    """Whether lines such as "3,5" or "1 234" are one number each, rather than two."""
    start = next((i for i, (_, line) in enumerate(lines) if is_number(cut(line, "")[0])), 0)
    while start and not any(map(is_word, cut(lines[start - 1][1], separator))):
        start -= 1
    title = _BRACKETS.sub("_", lines[start - 1][1].strip()) if start else ""
    names = cut(title, separator) if title else ()
    doubtful, bare, pairs = [], 0, 0
    for number, padded in islice(lines, start, None):
        line = padded.strip()
        if separator not in line or (line[0] == '"' and len(cut(line, separator)) == 1):
            bare += is_number(cut(line, "")[0])
        elif is_number(line) and line[-1] != ",":
            doubtful.append((number, line))
        else:
            pairs += _is_row(line, separator)
    if not doubtful:
        return bare > pairs and (len(names) < 2 or separator == " " or bare > 2 * pairs)
    matching = len(names) == len(cut(doubtful[0][1], separator))
    # Real decimal commas come with some whole numbers; one among thousands is rather a row cut short.
    mixed = bare > len(doubtful) / 20
    if separator == "," and len(names) > 1 and ", " not in title:
        if bare <= len(doubtful) or decimal == "point":
            return False
        return decimal == "comma" or ask_decimal(*doubtful[0])
    if pairs > ((len(doubtful) + bare) / 4 if mixed or len(names) == 1 else 0):
        return False
    if separator == "," and decimal != "auto":
        grouped = all(NUMBER["point"].fullmatch(line) for _, line in doubtful)
        return decimal == "comma" or bare > len(doubtful) or grouped
    named = len(names) > 0 and not matching and lines[start - 1][0] + 1 == lines[start][0]
    if mixed or named or any(_NOT_A_PAIR.search(line) for _, line in doubtful):
        return True
    if separator == " ":
        return False
    if not matching and len(doubtful) > 2 and all(line.startswith("0,") for _, line in doubtful):
        return True
    ask_decimal(*doubtful[0])


def _is_row(line: str, separator: str) -> bool:
    """Whether a line that is no number makes sense as several cells: numbers, with at most a label."""
    row = cut(line, separator)[:200]
    words = sum(map(is_word, row))
    return words == 0 or (words == 1 and separator + " " not in line and separator != " " and any(map(is_number, row)))
