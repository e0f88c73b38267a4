"""The permutation lab: its numbers and figure, and the forms that a student's data take."""

import math

import numpy as np
import pytest
from scipy import stats

from simlib import SimulationError
from simulario.export.listing import listing
from simulario.labs.catalogue import words_for
from simulario.runs.data import Upload
from tests.pages.test_resampling import AWKWARD
from tests.support import drawn
from tests.support.independent_draws import assert_bars
from tests.support.labs import codes, outcome_of, render
from tests.support.panels import data_of, panel_of, xy
from tests.support.programs import printed

LAB = "resampling/permutation"


def own(text, **values):
    return outcome_of(LAB, upload=Upload("data.csv", text), data="own", n=200, **values)


def test_the_figure_shades_the_tails_that_the_p_value_counts():
    outcome = outcome_of(LAB)
    t = 3450 / 14 - 2625 / 12
    shuffled = outcome.draws()["statistic"]
    p = outcome.results["p_value"]
    assert p.exact == pytest.approx(0.198475, abs=5e-7)
    assert p.estimate == (1 + np.sum(np.abs(shuffled) > t - 1e-9)) / 10_001
    assert outcome.results["arrangements"].estimate == math.comb(26, 12)
    assert_bars(outcome, "null_law", shuffled, "shuffles")
    assert drawn.rules(panel_of(outcome, "null_law"), "observed") == pytest.approx([t])
    edges = [tail["x"][np.isfinite(tail["x"])][0] for tail in data_of(outcome, "null_law", "as_extreme")]
    assert edges == pytest.approx([-t, t])
    assert xy(outcome, "p_so_far", "shuffles")[1][-1] == pytest.approx(p.estimate)


def test_unequal_spreads_are_rejected_as_often_as_by_the_pooled_t_test():
    rng = np.random.default_rng(0)
    pooled = stats.ttest_ind(rng.normal(0, 4, (8, 20_000)), rng.normal(0, 1, (24, 20_000))).pvalue
    outcome = outcome_of(LAB, data="simulated", sd_ratio=4, n=100)
    rate = outcome.results["rejection_rate"]
    assert abs(rate.estimate - np.mean(pooled <= 0.05)) < 4.5 * rate.std_error
    assert xy(outcome, "repeated", "samples")[1][0] * 0.05 == pytest.approx(rate.estimate)


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n5,1\n7,2\n8,3\n9,6\n,4\n",
        "arm,v\nt,5\nt,7\nt,8\nt,9\nc,1\nc,2\nc,3\nc,6\nc,4\n",
        "v,arm\n5,1\n7,1\n8,1\n9,1\n1,0\n2,0\n3,0\n6,0\n4,0\n",
    ],
)
def test_groups_may_be_two_columns_or_named_in_one(text):
    expected = stats.mannwhitneyu([5, 7, 8, 9], [1, 2, 3, 6, 4], alternative="greater").pvalue
    assert own(text, statistic="rank", alternative="greater").results["p_value"].exact == pytest.approx(expected)


def test_equal_values_are_no_evidence():
    outcome = own("a,b\n" + "0.1,0.1\n" * 7 + "0.1,\n")
    assert codes(outcome) == ["never_changes"]
    assert outcome.results["p_value"].estimate == outcome.results["p_value"].exact == 1


def test_incomplete_pairs_are_reported():
    assert "incomplete_pairs" in codes(own("a,b\n5,1\n7,2\n8,3\n9,6\n,4\n", design="pairs"))


def test_a_typed_distance_is_tested_by_its_upper_tail_here_and_in_the_code_view():
    outcome = outcome_of(LAB, expression="abs(mean(x) - mean(y))", n=1000)
    p = outcome.results["p_value"]
    assert abs(p.estimate - 0.198475) < 4.5 * p.std_error
    assert codes(outcome) == ["not_rejected", "unchecked"]
    assert printed(listing(outcome).text)["p_value"] == pytest.approx(p.estimate)


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("design", ["groups", "pairs", "independence"])
def test_awkward_data_give_a_result_or_an_explanation(name, design):
    for statistic in ("mean", "rank", "t", "typed"):
        try:
            outcome = own(AWKWARD[name], design=design, statistic=statistic)
            render(outcome, "es")
        except SimulationError as error:
            assert f"error.{error.code}" in words_for("es", LAB)
        else:
            assert "far_from_exact" not in codes(outcome)
