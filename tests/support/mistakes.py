"""A student who sets the controls at random, and one who does what the verdict advises."""

import math

import numpy as np

from simlib import SimulationError
from simulario import Choice, Choices, Data, Integer, Number, Switch
from simulario.labs.params import OWN, READING_OPTIONS
from simulario.runs.advice import followed
from simulario.runs.running import Outcome
from simulario.runs.settings import read_settings


def random_value(param, rng):
    """A value within the limits, or None for a kind that is typed. A count goes down from its default, for speed."""
    if isinstance(param, Choices):
        return tuple(rng.choice(param.options, 2))
    if isinstance(param, Choice):
        return str(rng.choice([option for option in param.options if not (isinstance(param, Data) and option == OWN)]))
    if isinstance(param, Switch):
        return bool(rng.integers(2))
    if not isinstance(param, Number) or math.isinf(param.high - param.low):
        return None
    high = min(param.high, 2 * param.default) if isinstance(param, Integer) and param.log else param.high
    share = rng.random()
    value = param.low * (high / param.low) ** share if param.log else param.low + share * (high - param.low)
    value = round(value) if isinstance(param, Integer) else float(f"{value:.2g}")
    return min(max(value, param.low), param.high)


def random_outcomes(lab, count):
    """Runs in which about half of the controls were moved. Settings that the lab refuses are passed over."""
    for seed in range(1, count + 1):
        rng = np.random.default_rng([seed, *lab.id.encode()])
        moved = [name for name in lab.params if name not in READING_OPTIONS and rng.random() < 0.5]
        values = {name: value for name in moved if (value := random_value(lab.params[name], rng)) is not None}
        settings = followed(read_settings(lab, {"seed": str(seed)}), values)
        if settings.problems:
            continue
        outcome = Outcome(settings)
        try:
            _ = outcome.findings
        except SimulationError:
            continue
        yield outcome


def advice_helps(outcome, finding, upload=None):
    """Whether doing as the finding advises removes it, or makes it less severe."""
    settings = followed(outcome.settings, finding.advice)
    assert not settings.problems, finding
    try:
        again = [other for other in Outcome(settings, upload).findings if other.code == finding.code]
    except SimulationError:
        return False
    return not again or again[0].severity < finding.severity


def green_beside_far(outcome):
    """The results that are over six errors from their exact value while a finding is green."""
    if not any(finding.level == "good" for finding in outcome.findings):
        return []
    return [name for name, result in outcome.results.items() if math.isfinite(result.exact) and result.errors_off > 6]
