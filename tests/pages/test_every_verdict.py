"""Green is earned, warnings are rare on good runs, mistakes are named, and advice helps."""

import ast
import inspect
import re
from pathlib import Path

import pytest

from simulario.labs.catalogue import PAGES, lab_ids, load_lab, words_for
from simulario.runs.data import Upload
from simulario.text.translation import LANGUAGES, read_text_file
from tests.support.claims import claims
from tests.support.labs import NOT_A_NUMBER, answered, cases, codes, is_as_meant, outcome_of, render
from tests.support.mistakes import advice_helps, green_beside_far, random_outcomes

every_lab = pytest.mark.parametrize("lab_id", lab_ids())
every_folder = pytest.mark.parametrize("folder", sorted({path.parent.name for path in PAGES.glob("*/*.py")}))

COMMANDS = "try|raise|lower|increase|reduce|lengthen|shorten|widen|narrow|shrink|run|drop|use|choose|draw|add|turn|take"
ADVICE_IN_PROSE = re.compile(rf"(?i)(?:^|[.:;] |, so )({COMMANDS}) ")


def green_calls(node):
    return [
        call
        for call in ast.walk(node)
        if isinstance(call, ast.Call)
        for name in ast.walk(call.func)
        if isinstance(name, ast.Name) and name.id in ("good", "passed")
    ]


def unconditional_greens(source):
    """The lines that give green anywhere but in the branch that a condition selects."""
    tree, earned = ast.parse(source), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.IfExp):
            earned |= set(green_calls(node.body))
        elif isinstance(node, ast.If):
            # Green that follows a series of early returns inside the branch is a last `else` too.
            for statement in node.body:
                if isinstance(statement, ast.If) and isinstance(statement.body[-1], ast.Return):
                    break
                earned |= set() if isinstance(statement, ast.If) else set(green_calls(statement))
    return sorted({call.lineno for call in green_calls(tree) if call not in earned})


def test_green_as_the_last_else_is_noticed():
    assert unconditional_greens("if bad:\n    return warning('a')\nreturn good('b')") == [3]
    assert unconditional_greens("x = warning('a') if bad else good('b')") == [1]
    assert unconditional_greens("if fine:\n    return good('b')\nreturn remark('c')") == []


@every_folder
def test_green_has_a_condition_of_its_own(folder):
    found = {path.name: unconditional_greens(path.read_text(encoding="utf-8")) for path in PAGES.glob(f"{folder}/*.py")}
    assert {name: lines for name, lines in found.items() if lines} == {}


@every_folder
def test_advice_is_given_as_settings_and_not_in_prose(folder):
    """Only advice given with `advising` is kept within the limits, and tested."""
    texts = {
        f"{path.name} {key}": text
        for path in PAGES.glob(f"{folder}/*.en.toml")
        for key, text in read_text_file(path).items()
        if key.startswith("verdict.")
    }
    assert {key: text for key, text in texts.items() if ADVICE_IN_PROSE.search(text)} == {}


@every_lab
def test_the_default_is_green_or_shows_its_point_at_18_of_20_seeds(lab_id):
    """A lab that passes at its first six seeds is spared the rest. `calibrate --scenarios` always runs all twenty."""
    if not all(is_as_meant(outcome_of(lab_id, seed)) for seed in range(1, 7)):
        assert sum(is_as_meant(outcome_of(lab_id, seed)) for seed in range(1, 21)) >= 18


def mistaken_runs(lab_id, settings):
    """A student's mistake at three seeds. `file` is the text of their own data."""
    given = {name: value for name, value in settings.items() if name != "file"}
    upload = Upload("own.csv", settings["file"]) if "file" in settings else None
    return [
        outcome_of(lab_id, seed, upload, **given, **({"data": "own"} if upload else {})) for seed in (1, 2, 3)
    ], upload


@every_lab
def test_a_students_mistakes_are_named(lab_id):
    mistakes = claims(lab_id, "MISTAKES")
    assert mistakes, "add what students get wrong to MISTAKES in tests/claims"
    for settings, expected in mistakes:
        outcomes, _ = mistaken_runs(lab_id, settings)
        for outcome in outcomes:
            assert set(codes(outcome)) & ({expected} if isinstance(expected, str) else set(expected)), settings
        for language in LANGUAGES:
            render(outcomes[0], language)


def codes_with_advice(lab):
    """The codes that the lab's module writes as `warning("code", …).advising(…)`."""
    tree = ast.parse(Path(inspect.getfile(lab.verdict)).read_text(encoding="utf-8"))
    advised = [node.value for node in ast.walk(tree) if isinstance(node, ast.Attribute) and node.attr == "advising"]
    first_arguments = [call.args[0] for call in advised if isinstance(call, ast.Call) and call.args]
    return {argument.value for argument in first_arguments if isinstance(argument, ast.Constant)}


@every_lab
def test_following_the_advice_removes_or_eases_the_finding(lab_id):
    """At each setting that gets advice, it helps at most of the seeds that get it."""
    lab, tried = load_lab(lab_id), set()
    every_setting = [given for _, given in cases(lab).values()] + [given for given, _ in claims(lab_id, "MISTAKES")]
    for settings in every_setting:
        outcomes, upload = mistaken_runs(lab_id, settings)
        helped = {}
        for outcome in filter(answered, outcomes):
            for finding in outcome.findings:
                tries = helped.setdefault(finding.code, [])
                if finding.advice and (not tries or not all(tries)):
                    tries.append(advice_helps(outcome, finding, upload))
        assert [code for code, tries in helped.items() if tries and 2 * sum(tries) <= len(tries)] == [], settings
        tried |= {code for code, tries in helped.items() if tries}
    assert codes_with_advice(lab) - tried == set(), "add settings that get this advice to MISTAKES in tests/claims"


@every_lab
def test_random_settings_give_no_green_beside_a_far_estimate(lab_id):
    outcomes = list(random_outcomes(load_lab(lab_id), 6))
    assert outcomes
    for outcome in outcomes:
        assert green_beside_far(outcome) == [], outcome.settings.query()
        for language in LANGUAGES:
            text = outcome.verdict(words_for(language, lab_id))
            assert not NOT_A_NUMBER.search(text), outcome.settings.query()
            assert not re.search(r"(?<![\w)]) ?— ?(?:%|[.,]| [a-z])", text.replace(" — ", " ")), text
