"""Cuts a text into numbers, names, quoted text and signs."""

import re
import unicodedata
from typing import NamedTuple

from simlib.formula import FormulaError
from simlib.language.messages import Place, fault

MOST_LINES = 100
MOST_STATEMENTS = 300
MOST_CHARACTERS = 8000

_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]+|\#[^\n]*)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?L?)
    |(?P<name>[^\W\d_][\w.\u0300-\u036f]*|`[^`\n]+`)
    |(?P<text>"[^"\n\\]*"|'[^'\n\\]*')
    |(?P<sign><-|<=|>=|==|!=|\+=|&&|\|\||\*\*|%%|%/%|%in%|%\*%|[-+*/^<>=!&|~:,;()\[\]{}$\n])""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  # "number", "name", "text", "end", or the sign itself
    text: str
    place: Place


def too_long(place: Place) -> FormulaError:
    return fault("too_long", place, lines=MOST_LINES, statements=MOST_STATEMENTS, characters=MOST_CHARACTERS)


def plain(text: str) -> str:
    """One spelling for an accented letter, however the keyboard composed it."""
    return unicodedata.normalize("NFC", text)


def tokens(text: str) -> list[Token]:
    """The tokens, then an "end". Inside brackets a new line is only a space."""
    found = []
    position = line_start = depth = 0
    line = 1
    while position < len(text):
        match = _TOKEN.match(text, position)
        place = Place(position, match.end() if match else position + 1, line, position - line_start + 1)
        if place.end > MOST_CHARACTERS or (line > MOST_LINES and not text[position:].isspace()):
            raise too_long(place)
        if not match:
            raise _stray(text[position], place)
        kind = match[0] if match.lastgroup == "sign" else str(match.lastgroup)
        depth += (kind in ("(", "[")) - (kind in (")", "]"))
        if kind != "space" and not (kind == "\n" and depth > 0):
            found.append(Token("^" if kind == "**" else kind, plain(match[0]), place))
        position = place.end
        if kind == "\n":
            line += 1
            line_start = position
    return [*found, Token("end", "", Place(position, position, line, position - line_start + 1))]


def _stray(character: str, place: Place) -> FormulaError:
    if character in "\"'`":
        return fault("unclosed", place, opener=character, closer=character)
    return fault("character", place, text=character if character.isprintable() else f"U+{ord(character):04X}")
