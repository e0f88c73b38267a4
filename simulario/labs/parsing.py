"""Numbers as people type them in a field, a link or a command."""

import math
import re
from decimal import Decimal, InvalidOperation

import simlib
from simlib import SimulationError

_LONGEST = 60
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+")
_POWER = re.compile(r"(\d{1,3})(?:\^|\*\*)(\d{1,3})([+-]\d{1,30})?")
_SPACED = re.compile(r"[+-]?\d{1,3}(\s\d{3})+")


def shortened(text: str, longest: int = _LONGEST) -> str:
    """A user's text, cut to a length and a single line that fit in a message."""
    line = "".join(c if c.isprintable() else " " for c in text[: longest + 1])
    return line if len(line) <= longest else line[:longest] + "…"


def _tidied(text: str) -> str:
    text = text.strip().replace("−", "-")
    return re.sub(r"\s", "", text) if _SPACED.fullmatch(text) else text


def _ambiguous(text: str) -> SimulationError:
    return SimulationError("value_ambiguous", "“{text}” can be read in two ways.", text=shortened(text))


def parse_number(text: str) -> float:
    """A decimal with a point or a comma, an infinity, or a constant formula such as `1/3`. Never nan."""
    tidy = _tidied(text)
    if "," in tidy and _THOUSANDS.fullmatch(tidy):
        raise _ambiguous(text)
    value = math.nan
    if len(tidy) <= _LONGEST:
        try:
            value = float(re.sub(r"^([+-]?\d*),(?=\d)", r"\1.", tidy).replace("∞", "inf"))
        except ValueError:
            value = _constant(tidy)
    if math.isnan(value):
        raise SimulationError("value_not_number", "“{text}” is not a number.", text=shortened(text))
    return value


def _constant(text: str) -> float:
    if re.search(r"[\d.]\s+[\d.]", text):
        return math.nan
    try:
        value = float(simlib.Formula(text, variables=())())
    except SimulationError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def parse_integer(text: str) -> int:
    """A whole number, kept exact however large; also `1e5` and `2^31 - 1`."""
    tidy = _tidied(text)
    if _THOUSANDS.fullmatch(tidy):
        raise _ambiguous(text)
    if power := _POWER.fullmatch(re.sub(r"\s*([+^-])\s*", r"\1", tidy)):
        return int(power[1]) ** int(power[2]) + int(power[3] or 0)
    try:
        value = Decimal(tidy[: _LONGEST + 1])
        if len(tidy) <= _LONGEST and value.is_finite() and value.adjusted() < 400 and value == value.to_integral():
            return int(value)
    except InvalidOperation:
        pass
    raise SimulationError("value_not_whole", "“{text}” is not a whole number.", text=shortened(text))


def parse_numbers(text: str) -> tuple[float, ...]:
    """A list separated by spaces, semicolons or commas. Beside another separator, a comma is a decimal comma."""
    items = re.split(r"\s*;\s*|,?\s+", text.strip().strip("()[],;").strip())
    if len(items) == 1:
        if re.fullmatch(r"[+−-]?\d+,\d+", items[0]):
            raise SimulationError("value_comma", "Is “{text}” one number or two?", text=shortened(text))
        items = items[0].split(",")
    return tuple(parse_number(item) for item in items if item)
