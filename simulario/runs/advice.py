"""A verdict's advice: settings to try, which are always ones that the controls can take."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

from simulario.labs.lab import Finding
from simulario.labs.params import Integer, Number
from simulario.runs.settings import Settings, read_settings
from simulario.text.formatting import number
from simulario.text.translation import Words


def followed(settings: Settings, advice: Mapping[str, Any]) -> Settings:
    """The settings that a student has after following the advice."""
    params = settings.lab.params
    given = settings.query() | {name: params[name].show(value) for name, value in advice.items()}
    # A typed value would select its own option again, over the one that is advised.
    for name, param in params.items():
        if param.selects and param.selects[0] in advice and name not in advice:
            given.pop(name, None)
    idle = {problem.name for problem in read_settings(settings.lab, given).problems if problem.idle}
    return read_settings(settings.lab, {name: text for name, text in given.items() if name not in idle})


def _two_digits(value: float, rounding: Callable[[float], int]) -> float:
    if value == 0 or not math.isfinite(value):
        return value
    unit = 10.0 ** (math.floor(math.log10(abs(value))) - 1)
    return float(f"{rounding(round(value / unit, 6)) * unit:.2g}")


def _most(name: str, settings: Settings, values: dict[str, Any]) -> float:
    """The largest value that the lab's budgets leave for one parameter."""
    most = math.inf
    for budget in settings.lab.budgets:
        if name in budget.names:
            others = math.prod(values[other] for other in budget.names if other != name and other in settings.active)
            most = min(most, _two_digits(budget.most / max(others, 1), math.floor))
    return most


def _nearest_allowed(name: str, wanted: float, settings: Settings, values: dict[str, Any]) -> float:
    """A round value at least as far from the present one as was wanted, unless a limit stops it first."""
    param, present = settings.lab.params[name], settings.values[name]
    assert isinstance(param, Number)
    if math.isnan(wanted):
        return present
    onward = math.ceil if wanted > present else math.floor
    step = param.step or (1 if isinstance(param, Integer) else None)
    if param.step:
        value = wanted
    elif param.low < 0:  # a location, for which 580 may be far from 579.004
        value = float(f"{wanted:.6g}")
    else:
        value = _two_digits(wanted, onward)
    if step and math.isfinite(value):
        value = round(onward(round(value / step, 6)) * step, 12)
    value = max(min(value, param.high, max(_most(name, settings, values), present)), param.low)
    return int(value) if isinstance(param, Integer) else value


def within_limits(finding: Finding, settings: Settings) -> Finding:
    """The finding with its advice rounded and brought within the limits; with none, if that would change nothing."""
    if not finding.advice:
        return finding
    values = dict(settings.values)
    for name, wanted in finding.advice.items():
        is_number = isinstance(settings.lab.params[name], Number)
        values[name] = _nearest_allowed(name, wanted, settings, values) if is_number else wanted
    advice = {name: values[name] for name in finding.advice if values[name] != settings.values[name]}
    after = followed(settings, advice)
    return replace(finding, advice={} if after.problems else {k: v for k, v in advice.items() if k in after.active})


def advice_text(finding: Finding, settings: Settings, words: Words) -> str:
    after = followed(settings, finding.advice)

    def change(name: str, value: Any) -> str:
        label = words(f"param.{name}")
        if isinstance(value, bool):
            return words("advice.on" if value else "advice.off", label=label)
        if isinstance(value, int | float):
            return words("advice.value", label=label, value=number(value, 6))
        is_choice = hasattr(settings.lab.params[name], "options")
        return words("advice.option" if is_choice else "advice.value", label=label, value=after.shown(name))

    changes = [change(name, value) for name, value in finding.advice.items()]
    listed = reduce(lambda first, second: words("advice.both", first=first, second=second), changes)
    return words("advice.sentence", changes=listed)
