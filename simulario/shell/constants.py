"""A slider for each line of a program that assigns a plain number. Moving it rewrites that line."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import streamlit as st

from simulario.labs.params import Integer, Number
from simulario.labs.typed import ProgramText
from simulario.runs.settings import Settings, read_settings
from simulario.shell.sliders import stops
from simulario.shell.state import bound, visit
from simulario.text.formatting import number

if TYPE_CHECKING:
    from simlib.language.program import Constant

_IN_SIGHT = 3  # the others go under "More"
_LARGEST = 1e12


def slider_for(value: float, whole: bool) -> Number:
    """A range around the number that was typed. A positive one stays so, and one below 1 may be a probability."""
    reach = float(f"{4 * abs(value):.1g}")
    if whole:
        reach = max(reach, 10)
        return Integer(value, -reach if value <= 0 else 1, reach)
    if value <= 0:
        return Number(value, -(reach or 2), reach or 2)
    if value < 0.01:
        return Number(value, float(f"{value / 100:.1g}"), 1, log=True)
    return Number(value, 0, 1 if value < 1 else reach)


def _is_whole(text: str, constant: "Constant") -> bool:
    """Whether it is written as a count: 2 moves by ones, and 2.0 by less."""
    return constant.value.is_integer() and "." not in text[constant.start : constant.end]


def with_constant(param: ProgramText, text: str, name: str, value: float) -> str:
    """The text with another value for one constant, which keeps its decimal point if it had one."""
    for constant in param.read(text).constants:
        if constant.name == name:
            written = f"{value:.15g}" if _is_whole(text, constant) else repr(float(value))
            return text[: constant.start] + written + text[constant.end :]
    return text


def _slider(settings: Settings, name: str, constant: "Constant", outline: int, rewrite: Callable[[str], None]) -> None:
    param = settings.lab.params[name]
    assert isinstance(param, ProgramText)
    whole = _is_whole(settings.values[name], constant)
    key = f"constant-{outline}-{constant.name}-{whole}"
    centres = visit().odd_stops

    def stops_around(centre: float) -> list[float]:
        return [float(stop) for stop in stops(slider_for(centre, whole), centre)]

    def apply(value: float) -> None:
        now = read_settings(settings.lab, visit().given)  # leaving the editor may have just changed the text
        if now.is_sound(name):
            rewrite(with_constant(param, now.values[name], constant.name, value))

    # The range stays as it is until a number outside it is typed, or the program changes in more than its constants.
    if key not in centres or constant.value not in stops_around(centres[key]):
        centres[key] = constant.value
    options = stops_around(centres[key])
    label = f"`{constant.name}`"  # a name has no backtick, so Markdown leaves it alone
    st.select_slider(label, options, format_func=lambda x: number(x, 10), **bound(key, constant.value, apply, options))


def sliders(settings: Settings, name: str, rewrite: Callable[[str], None], *, more: bool) -> None:
    """The first few sliders, or with `more` the rest."""
    param = settings.lab.params[name]
    assert isinstance(param, ProgramText)
    if not settings.is_sound(name):
        return
    program = param.read(settings.values[name])
    constants = program.constants
    outline = hash(program.rewritten({constant.name: 0 for constant in constants}))
    movable = [c for c in constants if c.value == 0 or 1 / _LARGEST <= abs(c.value) <= _LARGEST]
    for constant in movable[_IN_SIGHT:] if more else movable[:_IN_SIGHT]:
        _slider(settings, name, constant, outline, rewrite)
