"""From typed text to tokens, each of which remembers its place in the text."""

import math
import re
import unicodedata
from typing import NamedTuple

from simlib.formula.errors import FormulaError
from simlib.formula.names import Names, logic_error


class Token(NamedTuple):
    kind: str  # "number", "variable", "constant", "function", "end", or the symbol itself
    value: str
    start: int
    end: int


_SYMBOLS = {
    **{symbol: symbol for symbol in ("<=", ">=", "==", "!=", *"+-*/^()[]{}|,;<>!")},
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("·×⋅∙•∗", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **{"**": "^", "ˆ": "^", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "∣": "|"},
}
_SIGNS = {"√": ("function", "sqrt"), "∛": ("function", "cbrt"), "∞": ("constant", "inf")}
_FRACTIONS = "½⅓⅔¼¾"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ˣʸᶻᵗⁿ"
_LOWERED = str.maketrans(_RAISED, "0123456789+-()xyztn")
_LETTER = rf"[^\W\d{_RAISED}{_FRACTIONS}ˆ]"
_WORD = re.compile(rf"{_LETTER}(?:{_LETTER}|[0-9])*")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?")
_SUPERSCRIPT = re.compile(f"[{_RAISED}]+")
_MODULE = re.compile(r"(?:(?:np|numpy|[mM]ath|scipy|special|sp)\.)+(?=[A-Za-z])")
_HEADING = re.compile(r"\s*(\w+)\s*(\([\w\s,]*\)\s*)?(?::=|=(?![=<>])|∝)")


def tokenise(text: str, names: Names) -> list[Token]:
    tokens = _scan(text, _after_heading(text, names), names)
    return [*tokens, Token("end", "", len(text), len(text))]


def _after_heading(text: str, names: Names) -> int:
    """Where the formula starts, after any "f(x) =", "π(x) ∝" or "y =" that only names it."""
    heading = _HEADING.match(text)
    if not heading or not heading[1].isidentifier():
        return 0
    found = names.find(heading[1])
    if found:
        return heading.end() if heading[2] and found[0] == "constant" else 0
    return heading.end() if heading[2] or len(heading[1]) == 1 else 0


def _scan(text: str, at: int, names: Names) -> list[Token]:
    tokens: list[Token] = []
    while at < len(text):
        character, end = text[at], at + 1
        if character.isspace() or unicodedata.category(character) == "Cf":
            pass
        elif symbol := next((s for s in (text[at : at + 2], character) if s in _SYMBOLS), None):
            end = at + len(symbol)
            tokens.append(Token(_SYMBOLS[symbol], symbol, at, end))
        elif match := _NUMBER.match(text, at):
            end = match.end()
            tokens.append(_number(match))
        elif match := _SUPERSCRIPT.match(text, at):
            end = match.end()
            inner = _scan(" " * at + match[0].translate(_LOWERED), at, names)
            tokens += [Token("^", "^", at, at), Token("(", "(", at, at), *inner, Token(")", ")", end - 1, end)]
        elif character in _FRACTIONS:
            tokens.append(Token("number", repr(unicodedata.numeric(character)), at, end))
        elif character in _SIGNS:
            tokens.append(Token(*_SIGNS[character], at, end))
        elif match := _MODULE.match(text, at):
            end = match.end()
        elif match := _WORD.match(text, at):
            end = match.end()
            if re.match(r"\s*=(?![=<>])", text[end:]):
                raise _stray(text, text.index("=", end))
            tokens += [Token(*meaning, start, stop) for meaning, start, stop in names.read(match[0], at)]
        else:
            raise _stray(text, at)
        at = end
    return tokens


def _number(match: re.Match[str]) -> Token:
    digits = match[0].replace("−", "-")
    if float(digits) == math.inf or (float(digits) == 0 and match[1].strip("0.")):
        raise FormulaError(
            "formula_number_range",
            "{text} is too large or too small for the computer. Write it as a power, such as 10^400 or exp(-900).",
            text=match[0],
            position=match.start(),
        )
    if not match[2] and re.match(r"[eE][-+−]\S", match.string[match.end() :]):
        raise FormulaError(
            "formula_unclear_e",
            "The e after {text} is unclear. For a power write {text}*e^(-x); for the number e, {text}*e - x.",
            text=match[0],
            position=match.end(),
        )
    return Token("number", digits, match.start(), match.end())


def _stray(text: str, at: int) -> FormulaError:
    character = text[at]
    if character in "\\$":
        return FormulaError(
            "formula_latex",
            "This looks like LaTeX. Type it as on a calculator: exp(-x^2/2)/sqrt(2*pi).",
            position=at,
        )
    if character == "=":
        return FormulaError(
            "formula_equals",
            "A formula has no “=”. Type the right-hand side alone, give arguments without names, and compare with "
            "<=, >= or ==.",
            position=at,
        )
    if character in "&∧∨":
        return logic_error(character, at)
    return FormulaError(
        "formula_character",
        "The character “{text}” can't be used here. The operators are + - * / ^ and the comparisons < <= > >=.",
        text=character if character.isprintable() else f"U+{ord(character):04X}",
        position=at,
    )
