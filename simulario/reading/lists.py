"""Recognise a list of numbers, typed on one or several lines or copied from R or Python."""

import re
from collections import Counter

from simulario.reading.cells import NUMBER, is_number, is_word
from simulario.reading.separators import Line
from simulario.reading.table import MAX_VALUES, Grid, Log, ask_decimal, refuse_size

_NAME = r"(?:>+ *+)?(?:([^\W\d][\w.]*+) *+(?:<-|=|:) *+)?"
_OPENING = re.compile(rf"\s*+{_NAME}((?:(?:np\.|numpy\.)?array\(|c(?=\())?[\[({{])?")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_CONSOLE = re.compile(r"\s*+(?:#[#>] )?\s*+\[[0-9]++\](?:\s|$)")
_INNER = re.compile(r"\[([^\[\]]*+)\]")
_ANY_MARK = re.compile(r"[ \t]*+[,;][ \t]*+|[ \t]++")
_NOT_COMMAS = re.compile(r"[ \t]*+;[ \t]*+|,?[ \t]++")
_SEMICOLONS = re.compile(";")


def read_list(lines: list[Line], decimal: str, log: Log) -> Grid | None:
    """The values as one column, or None if the text is better read as a table."""
    if _CONSOLE.match(lines[-1][1]):
        return _console(lines, decimal, log)
    first, opening = lines[0][0], _OPENING.match(lines[0][1])
    assert opening
    name, bracket = opening.groups()
    rest = [(first, lines[0][1][opening.end() :]), *lines[1:]]
    closing = "".join(_CLOSING.get(character, "") for character in reversed(bracket or ""))
    last = rest[-1][1].rstrip().removesuffix(";")
    if bracket and last.endswith(closing):
        rest[-1] = (rest[-1][0], last.removesuffix(closing))
        if "".join(line for _, line in rest[:2]).lstrip().startswith("["):
            return _nested(rest)
        return _column(_tokens(rest, decimal, code=True), (first, name), log)
    if len(lines) == 1:
        if _one_number(lines[0][1].strip()):
            return None
        if name and not bracket:
            return _column(_tokens(rest, decimal), (first, name), log)
        return _plain(lines, decimal, log)
    if len(lines) == 2 and _is_name(title := lines[0][1].strip(), lines[1][1]):
        return _column(_tokens(lines[1:], decimal), (first, title), log)
    return _plain(lines, decimal, log) if _is_wrapped(lines) else None


def _plain(lines: list[Line], decimal: str, log: Log) -> Grid | None:
    return _column(_tokens(lines, decimal), (0, None), log)


def _is_name(title: str, line: str) -> bool:
    """Whether a title names the list on the next line, and is not a header with a name for each value."""
    if not is_word(title) or any(mark in title for mark in ",;\t|") or is_number(line.strip()):
        return False
    words = len(title.split())
    return not any(map(is_number, title.split()[:1])) and len(_ANY_MARK.split(line.strip(), words + 2)) > words + 1


def _one_number(line: str) -> bool:
    return is_number(line) and line.count(",") < 2 and " " not in line


def _console(lines: list[Line], decimal: str, log: Log) -> Grid | None:
    """R's printed vector: "[1] 2.5 3.1", perhaps under the command that printed it."""
    commands = [number for number, line in lines if line.startswith(">")]
    printed = [(number, line[prefix.end() :]) for number, line in lines if (prefix := _CONSOLE.match(line))]
    if len(commands) + len(printed) < len(lines) or not (grid := _plain(printed, decimal, log)):
        return None
    for number in commands:
        log.skip(number, "title")
    return grid


def _nested(lines: list[Line]) -> Grid | None:
    """A list of lists, "[[1, 2], [3, 4]]", is a table with a row for each."""
    text = "\n".join(line for _, line in lines)
    if _INNER.sub("", text).strip(", \t\n"):
        return None
    grid, index, position, size = Grid([], []), 0, 0, 0
    for match in _INNER.finditer(text):
        index, position = index + text.count("\n", position, match.start()), match.start()
        cells = _ANY_MARK.split(match[1].replace("\n", " ").strip(), MAX_VALUES)
        if (size := size + len(cells)) > MAX_VALUES:
            refuse_size()
        if any(cells):
            grid.rows.append(tuple(cell.strip("\"'") for cell in cells))
            grid.lines.append(lines[index][0])
    plain = not any(is_word(cell) for row in grid.rows for cell in row)
    return grid if plain and len(set(map(len, grid.rows))) == 1 else None


def _is_wrapped(lines: list[Line]) -> bool:
    """Whether several lines of nothing but numbers are too uneven to be a table."""
    sample = [line.strip() for _, line in lines[:200]]
    if sum(map(len, sample)) > 10 * MAX_VALUES or any("\t" in line for line in sample):
        return False
    if len(lines) > 200 and len(sample[0]) < 20 and not sample[0].endswith(","):
        return False
    if sum(map(is_number, sample)) > 0.7 * len(sample):
        return False
    pattern = _splitter(sample, "comma")
    rows = [pattern.split(line.rstrip(",;"), 1000)[:1000] for line in sample]
    if any(not cell or is_word(cell) for row in rows for cell in row):
        return False
    last = lines[-1][1].strip()
    if all(line.endswith(",") for line in sample[:-1]) and not last.endswith(","):
        return True
    width, even = Counter(map(len, rows)).most_common(1)[0]
    short_end = width >= 5 and " " in sample[0] and len(pattern.split(last, width)) < width
    return even < 0.75 * len(rows) or (short_end and even >= len(rows) - 1 and len(lines) <= 200)


def _splitter(lines: list[str], decimal: str) -> re.Pattern[str]:
    """Commas separate values, unless something else does and leaves numbers such as "1,5" whole."""
    for pattern in (_SEMICOLONS, _NOT_COMMAS):
        rows = [pattern.split(line.strip().rstrip(",;"), 1000)[:1000] for line in lines[:200]]
        cells = [cell.strip() for row in rows if len(row) > 1 or len(lines) > 1 for cell in row]
        readable = NUMBER["point"].fullmatch if decimal == "point" and pattern is _NOT_COMMAS else is_number
        if any(len(row) > 1 for row in rows) and all(readable(c) for c in cells if "," in c or " " in c):
            return pattern
    return _ANY_MARK


def _tokens(lines: list[Line], decimal: str, *, code: bool = False) -> list[Line]:
    texts = [line for _, line in lines]
    pattern = _ANY_MARK if code and not any(";" in text for text in texts) else _splitter(texts, decimal)
    values: list[Line] = []
    for number, line in lines:
        if line := line.strip().rstrip(",;"):
            cells = pattern.split(line, MAX_VALUES + 1)
            if len(values) + len(cells) > MAX_VALUES + 1:
                refuse_size()
            values += [(number, cell.strip().strip("\"'")) for cell in cells]
    if pattern is _NOT_COMMAS and decimal == "auto" and any(", " in text for text in texts):
        # "1,5, 2,5" has decimal commas, but "1,2, 3, 4" may only lack a space.
        joined = [value for value in values if "," in value[1]]
        if 0 < len(joined) <= len(values) / 2:
            ask_decimal(*joined[0])
    return values


def _column(values: list[Line], name: tuple[int, str | None], log: Log) -> Grid | None:
    numbers = sum(is_number(cell) for _, cell in values[:1000])
    if numbers <= sum(is_word(cell) for _, cell in values[:1000]):
        return None
    log.note("list", count=len(values))
    if name[1]:
        values = [(name[0], name[1]), *values]
    return Grid([(cell,) for _, cell in values], [number for number, _ in values], listed=True)
