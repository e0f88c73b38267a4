"""Runs and renders labs without a browser."""

import contextlib
import io
import json
import re
from html import unescape

import numpy as np

from simlib import SimulationError
from simulario import Integer
from simulario.labs.catalogue import load_lab, words_for
from simulario.labs.lab import Scenario
from simulario.runs import report
from simulario.runs.running import Outcome
from simulario.runs.settings import read_settings, scenario_query

NOT_A_NUMBER = re.compile(r"(?<![\w-])(nan|NaN|None|np\.float64)(?![\w-])")


def outcome_of(lab_id, seed=1, upload=None, **values):
    """A run of the lab with these parameters, given as values or as a link's text."""
    lab = load_lab(lab_id)
    given = {name: value if isinstance(value, str) else lab.params[name].show(value) for name, value in values.items()}
    settings = read_settings(lab, {**given, "seed": str(seed)})
    for problem in settings.problems:
        raise problem.error
    return Outcome(settings, upload)


def codes(outcome):
    return [finding.code for finding in outcome.findings]


def cases(lab):
    """The defaults, the scenarios, the questions and the examples, each with its link's parameters."""
    found = {"default": Scenario({}, expect=()), **lab.scenarios, **{f"?{k}": v for k, v in lab.questions.items()}}
    found |= {f"?example {name}": example for name, example in lab.examples.items()}
    return {name: (case, scenario_query(lab, case)) for name, case in found.items()}


def expected(case):
    return {case.expect} if isinstance(case.expect, str) else set(case.expect)


def render(outcome, language):
    """Everything that the Results and Step by step views would send. Returns the size of each in bytes."""
    words = words_for(language, outcome.lab.id)
    html = report.headlines_html(outcome, words) + report.verdict_html(outcome, words) + outcome.formula
    html += report.results_html(outcome, words) + "".join(report.table_html(t, words) for t in outcome.figure.tables)
    figure = outcome.figure_json(words)
    assert not NOT_A_NUMBER.search(unescape(html) + " ".join(p["title"] + p["note"] for p in figure["panels"])), html
    sizes = {"results": len(json.dumps(figure, allow_nan=False)) + len(html.encode())}
    if outcome.lab.scene:
        sizes["steps"] = len(json.dumps(outcome.scene_json(words), allow_nan=False))
    return sizes


def enabling(lab, name):
    """Values of other parameters under which this one applies."""
    values = {}
    for other, wanted in lab.params[name].when.items():
        options = wanted if isinstance(wanted, tuple) else (wanted,)
        default = lab.params[other].default
        values |= {**enabling(lab, other), other: default if default in options else options[0]}
    return values | (enabling(lab, lab.params[name].selects[0]) if lab.params[name].selects else {})


def run_alone(code):
    """The results that exported code computes, with nothing of the app in reach."""
    assert not any(f"{word} {package}" in code for word in ("from", "import") for package in ("pages", "simulario"))
    namespace = {"__name__": "__main__"}
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        exec(compile(code, "exported", "exec"), namespace)
    return namespace["results"]


def answered(outcome):
    """Whether the lab gives numbers, and not a message on why it can't."""
    try:
        return bool(outcome.results)
    except SimulationError:
        return False


def is_as_meant(outcome):
    """Whether a default run is green, or ends in what its lab means to show."""
    shows = set(outcome.lab.shows)
    warnings = {finding.code for finding in outcome.findings if finding.level == "warning"}
    return outcome.level == "good" or (bool(shows & set(codes(outcome))) and warnings <= shows)


def shortened_run(lab):
    """A fifth of the default number of draws, where the lab has a long run, for tests of its other controls."""
    param = lab.params.get("n")
    if not isinstance(param, Integer) or param.when or not param.log or param.default < 1000:
        return {}
    return {"n": max(param.default // 5, param.low)}
