"""The checks that every verdict goes through, and the advice that ends it."""

import json
import math

import pytest

from simlib import Estimate
from simulario import good, passed, remark, warning
from simulario.cli import main
from simulario.labs.catalogue import words_for
from simulario.runs.advice import advice_text, within_limits
from simulario.runs.verdicts import level_of, reviewed
from simulario.text.formatting import estimate_parts
from tests.support.labs import outcome_of

LAB = "metropolis/random-walk"


def review(findings, **results):
    found = reviewed(findings, results, headlines=4)
    return level_of(found), [finding.code for finding in found]


def test_green_stands_beside_an_estimate_that_is_near():
    assert review([good("a")], mean=Estimate(1.3, 0.1, 1)) == ("good", ["a"])
    assert review([good("a")], mean=Estimate(1, 0, 1)) == ("good", ["a"])


@pytest.mark.parametrize("green", [good, passed])
def test_green_is_withheld_from_a_far_estimate_and_from_a_false_zero(green):
    assert review([green("a"), remark("b")], mean=Estimate(1.42, 0.1, 1)) == ("warning", ["far_from_exact", "b"])
    assert review([green("a")], mean=Estimate(0, 0, 10)) == ("warning", ["false_zero_error"])
    assert review([green("a"), warning("b")], mean=Estimate(2, 0.1, 1)) == ("warning", ["b"])
    assert review([green("a")], mean=Estimate(1, 0.1, 1), other=Estimate(2, 0.1, 1))[0] == "warning"


def test_one_of_many_results_may_stray_a_little_farther():
    results = {f"rate_{i}": Estimate(1, 0.1, 1) for i in range(70)}
    assert review([good("a")], **results, last=Estimate(1.45, 0.1, 1))[0] == "good"
    assert review([good("a")], **results, last=Estimate(1.52, 0.1, 1))[0] == "warning"


def test_an_estimate_that_nothing_checks_is_not_green_unless_the_run_was_tested():
    assert review([good("a")], mean=Estimate(1, 0.1)) == ("remark", ["a", "unchecked"])
    assert review([passed("a")], mean=Estimate(1, 0.1)) == ("good", ["a"])


def test_an_exact_value_has_only_its_own_digits_and_its_error_counts():
    rough = Estimate(0.50021, 0.00002, exact=0.49995, exact_error=0.0003)
    assert estimate_parts(rough) == ("0.500210", "0.000020", "0.500")
    assert review([good("a")], integral=rough)[0] == "good"


@pytest.mark.parametrize(
    ("wanted", "advised"),
    [
        ({"scale": 3.1415}, {"scale": 3.2}),
        ({"scale": 1e9}, {"scale": 1000}),
        ({"scale": math.nan}, {}),
        ({"scale": 2}, {}),
        ({"n": 1e9, "chains": 8}, {"n": 200_000}),
        ({"chains": 8, "n": 1e9}, {"chains": 8, "n": 100_000}),
        ({"burn_in": 12.2}, {"burn_in": 13}),
    ],
)
def test_advice_is_round_and_within_the_limits(wanted, advised):
    assert within_limits(warning("a").advising(1, **wanted), outcome_of(LAB).settings).advice == advised


def test_advice_names_the_controls_as_the_screen_does():
    finding, settings = warning("a").advising(1, scale=0.5, step="uniform"), outcome_of(LAB).settings
    text = "Try “Step size s” = 0.5 and “Uniform” under “Kind of step”."
    assert advice_text(finding, settings, words_for("en", LAB)) == text


def test_a_sentence_never_has_one_draws_or_a_false_zero_per_cent():
    words = words_for("en")
    assert [words.value(n, "draw|draws") for n in (0, 1, 2)] == ["draws", "draw", "draws"]
    shares = (0, 1e-9, 0.00003, 0.25, 0.99996, 1)
    assert [words.value(x, ".1%") for x in shares] == ["0.0%", "< 0.0001%", "0.003%", "25.0%", "99.996%", "100.0%"]


def test_the_command_gives_the_verdict_and_a_forgotten_burn_in_is_named(capsys):
    main(["run", LAB, "--lang=en", "--set=target=normal", "--set=start=100", "--set=burn_in=0"])
    line = json.loads(capsys.readouterr().out)
    assert line["verdict"]["level"] == "warning"
    assert line["verdict"]["text"].startswith("The start is still in the estimates")
    assert "Try “Burn-in" in line["warnings"][0]["message"]
    assert outcome_of(LAB, target="normal", start="100").level == "good"
