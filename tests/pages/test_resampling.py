"""The resampling labs: their numbers as they report them, and what they make of awkward data."""

import math

import numpy as np
import pytest

from simlib import SimulationError, resampling
from simulario.catalogue import words_for
from simulario.data import Upload
from tests.support.labs import codes, outcome_of, render

BOOTSTRAP = "resampling/bootstrap"
AWKWARD = {
    "constant": "x,y\n" + "0.1,0.3\n" * 8,
    "one": "x,y\n1.5,2\n",
    "two": "x,y\n1.5,2\n2.5,7\n",
    "three": "x,y\n1.5,2\n2.5,7\n0,3\n",
    "ties": "x,y\n" + "1,2\n" * 20 + "2,2\n1,5\n",
    "far": "x,y\n" + "".join(f"{1e9 + i * i},{-3e-7 * i}\n" for i in range(9)),
}


def own(lab, text, **values):
    return outcome_of(lab, upload=Upload("data.csv", text), data="own", **values)


def test_the_default_bootstrap_reports_the_ideal_intervals():
    results = outcome_of(BOOTSTRAP).results
    ends = [results[f"{kind}_{end}"].exact for kind in ("percentile", "basic", "bca") for end in ("low", "high")]
    assert ends == pytest.approx([46.7, 191.2, 25.0, 169.5, 57.0, 226.2], abs=0.15)
    assert results["statistic"].estimate == pytest.approx(1297 / 12)


def test_the_jackknife_lab_reports_the_textbook_values():
    assert outcome_of("resampling/jackknife").results["variance"].estimate == pytest.approx(18559.1742 / 12)
    corrected = outcome_of("resampling/jackknife", statistic="variance").results["corrected"]
    assert corrected.estimate == pytest.approx(corrected.exact) == pytest.approx(18559.1742)


def test_a_large_file_gets_fewer_resamples_and_says_so():
    x = np.random.default_rng(0).exponential(size=100_000).round(6)
    outcome = own(BOOTSTRAP, "id,time\n" + "\n".join(f"{i},{v}" for i, v in enumerate(x)), statistic="median")
    results = outcome.results
    assert "fewer_resamples" in codes(outcome)
    assert results["statistic"].estimate == pytest.approx(np.median(x))
    assert results["standard_error"].errors_off < 4.5
    assert results["bca_low"].estimate < np.median(x) < results["bca_high"].estimate
    assert render(outcome, "es")["steps"] < 500_000


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize(
    ("lab", "settings"),
    [
        ("jackknife", {"n": 100}),
        ("replicates", {"n": 20, "repeats": 20}),
        ("coverage", {"n": 39, "repeats": 100, "size": 4}),
        *(("bootstrap", {"n": 100, "method": method}) for method in ("plain", "parametric", "smoothed", "m-out-of-n")),
    ],
)
def test_awkward_data_give_a_result_or_an_explanation(lab, settings, name):
    for statistic in ("mean", "median", "correlation") if lab != "bootstrap" else resampling.STATISTICS[1::2]:
        try:
            render(own(f"resampling/{lab}", AWKWARD[name], statistic=statistic, **settings), "es")
        except SimulationError as error:
            assert f"error.{error.code}" in words_for("es", f"resampling/{lab}")


@pytest.mark.parametrize(
    ("name", "statistic", "code"),
    [
        ("constant", "mean", "no_variation"),
        ("two", "mean", "tiny_sample"),
        ("ties", "mean", "lumpy"),
        ("ties", "median", "no_variation"),
        ("ties", "correlation", "some_undefined"),
    ],
)
def test_the_verdict_names_what_is_wrong_with_the_data(name, statistic, code):
    assert code in codes(own(BOOTSTRAP, AWKWARD[name], statistic=statistic, n=1000))


def test_a_model_that_does_not_fit_is_pointed_out():
    assert "model_matters" in codes(outcome_of(BOOTSTRAP, data="faithful", method="parametric", model="exponential"))


def test_a_statistic_of_pairs_asks_for_a_second_column():
    with pytest.raises(SimulationError, match="second column"):
        codes(outcome_of(BOOTSTRAP, statistic="slope"))


def test_a_denominator_near_zero_gets_no_green_verdict():
    text = "x,y\n" + "".join(f"{math.sin(i) + 0.1},{4 + math.cos(i)}\n" for i in range(15))
    outcome = own(BOOTSTRAP, text, statistic="ratio")
    render(outcome, "es")
    assert codes(outcome)[0] == "wild"


@pytest.mark.parametrize("lab", ["jackknife", "replicates"])
def test_two_observations_are_called_too_few(lab):
    assert "tiny_sample" in codes(own(f"resampling/{lab}", AWKWARD["two"], statistic="median", n=100))
