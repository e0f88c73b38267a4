"""A built-in data set's columns are named in Spanish even where the name is part of a longer label."""

import json

import pytest

from simulario.labs.catalogue import words_for
from simulario.runs import report
from tests.support.labs import outcome_of


@pytest.mark.parametrize(
    ("lab", "english", "spanish"),
    [
        ("em/mixture", "waiting", "espera"),
        ("em/missing", "eruptions", "erupción"),
        ("resampling/jackknife", "hours", "horas"),
    ],
)
def test_no_column_is_left_in_english(lab, english, spanish):
    outcome, words = outcome_of(lab), words_for("es", lab).for_built_in_data
    shown = json.dumps(outcome.figure_json(words), ensure_ascii=False)
    shown += "".join(report.table_html(table, words) for table in outcome.figure.tables)
    assert spanish in shown
    assert english not in shown
