"""A number in a scenario's note or a quiz's answer is one of its settings, or is checked against the run."""

import re

import numpy as np
import pytest

from simulario.labs.catalogue import lab_ids, load_lab, words_for
from simulario.runs.settings import read_settings, scenario_query
from simulario.text.translation import LANGUAGES
from tests.support.claims import NUMBER, Quote, claims, value_of

pytestmark = pytest.mark.parametrize("lab_id", lab_ids())


def texts(lab):
    """The key of each text that may quote a run, with that run's settings."""
    found = {f"scenario.{name}.note": case for name, case in lab.scenarios.items()}
    found |= {f"quiz.{name}.answer": case for name, case in lab.questions.items()}
    found |= {f"example.{name}.note": case for name, case in lab.examples.items()}
    return {key: scenario_query(lab, case) for key, case in found.items()}


def numbers(text):
    """The numbers in a text, less 0 and 1, and the lone digits of its formulas, which belong to the algebra."""
    text = re.sub(r"\$[^$]*\$", lambda formula: re.sub(r"(?<![\d.,])\d(?!\d|\.\d|\\,\d)", " ", formula[0]), text)
    return {value_of(numeral) for numeral in NUMBER.findall(text)} - {0, 1}


def settings_as_numbers(lab, given):
    settings = read_settings(lab, given)
    values = [settings.values[name] for name in settings.active]
    found = {abs(float(x)) for value in values for x in np.ravel(value) if not isinstance(x, str)}
    found |= {round(100 * x, 9) for x in found if x < 1}
    return found | {x for value in values if isinstance(value, str) for x in numbers(value)}


def test_every_quoted_number_is_accounted_for(lab_id):
    lab, words, quoted = load_lab(lab_id), words_for("en", lab_id), claims(lab_id, "QUOTED")
    assert set(quoted) <= set(texts(lab))
    loose = {}
    for key, given in texts(lab).items():
        text = words.raw(key)
        for phrase in quoted.get(key, ()):
            assert phrase in words.raw(key), key
            text = text.replace(phrase, " $" if phrase.count("$") % 2 else " ")
        if unexplained := numbers(text) - settings_as_numbers(lab, given):
            loose[key] = (sorted(unexplained), words.raw(key))
    assert loose == {}, f"add them to QUOTED in tests/claims: {loose}"


def test_every_language_quotes_the_same_numbers(lab_id):
    for key in texts(load_lab(lab_id)):
        found = [numbers(words_for(language, lab_id).raw(key)) for language in LANGUAGES]
        assert all(other == found[0] for other in found), key


def test_quoted_numbers_agree_with_the_run_at_three_seeds(lab_id):
    settings = texts(load_lab(lab_id))
    found = [
        quote.disagreement(phrase, lab_id, seed, settings[key])
        for key, quotes in claims(lab_id, "QUOTED").items()
        for phrase, quote in quotes.items()
        if isinstance(quote, Quote)
        for seed in (1, 2, 3)
    ]
    assert list(filter(None, found)) == []
