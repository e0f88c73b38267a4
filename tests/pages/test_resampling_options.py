"""Typed statistics in the resampling labs, the bootstrap of blocks and residuals, and the Code view's BCa."""

import numpy as np
import pytest
from scipy import stats

from simlib import SimulationError
from simulario.export.listing import listing
from simulario.export.reproduction import reproduction
from simulario.labs.catalogue import words_for
from simulario.runs.advice import followed
from simulario.runs.running import Outcome
from tests.pages.test_resampling import AWKWARD, BOOTSTRAP, HOURS, own
from tests.support.labs import codes, outcome_of, render, run_alone
from tests.support.programs import printed

QUICK = {
    "bootstrap": {"n": 300},
    "jackknife": {"n": 100},
    "replicates": {"n": 50, "repeats": 20},
    "coverage": {"n": 39, "repeats": 100},
}


@pytest.mark.parametrize("lab", QUICK)
def test_a_typed_statistic_is_shown_run_and_said_to_be_unchecked(lab):
    outcome = outcome_of(f"resampling/{lab}", data="faithful", expression="cor(x, y)", **QUICK[lab])
    render(outcome, "es")
    assert "cor" in outcome.formula
    assert {"unchecked", "typed_unchecked", "typed_truth"} & set(codes(outcome))
    numbers = printed(listing(outcome).text)
    name = next(iter(numbers))
    result = outcome.results[name]
    assert numbers[name] == pytest.approx(result.estimate, abs=np.nan_to_num(6 * result.std_error) + 1e-9)
    again = run_alone(reproduction(outcome, words_for("en", outcome.lab.id)))
    assert again[name].estimate == result.estimate


def test_a_typed_statistics_bca_interval_is_scipys():
    results = outcome_of(BOOTSTRAP, expression="log(mean(x))").results
    expected = stats.bootstrap([HOURS], lambda x, axis: np.log(x.mean(axis)), random_state=1).confidence_interval
    for end, value in zip((results["bca_low"], results["bca_high"]), expected, strict=True):
        assert abs(end.estimate - value) < 4.5 * np.sqrt(2) * end.std_error


def test_a_typed_variance_is_compared_with_the_variance_of_the_population():
    outcome = outcome_of("resampling/coverage", data="aircondit", expression="var(x)", **QUICK["coverage"])
    assert outcome.results["truth"].estimate == pytest.approx(HOURS.var(), rel=1e-4)


@pytest.mark.parametrize("lab", QUICK)
@pytest.mark.parametrize("text", ["mean(", "x", "3", "mean(z)", "x[500]", "log(-1 - mean(x)^2)", "rnorm(1) + mean(x)"])
def test_a_bad_statistic_is_explained_in_both_languages(lab, text):
    with pytest.raises(SimulationError) as caught:
        codes(outcome_of(f"resampling/{lab}", expression=text, **QUICK[lab]))
    english, spanish = (words_for(language, f"resampling/{lab}").error(caught.value) for language in ("en", "es"))
    assert english != spanish


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_a_result_or_an_explanation(name):
    cases = [(lab, {"expression": "sd(x)/mean(x)", **QUICK[lab]}) for lab in QUICK]
    cases.append(("bootstrap", {"method": "blocks", "block_length": 2, "n": 100}))
    cases.append(("bootstrap", {"method": "residuals", "statistic": "slope", "n": 100}))
    for lab, settings in cases:
        try:
            render(own(f"resampling/{lab}", AWKWARD[name], **settings), "es")
        except SimulationError as error:
            assert f"error.{error.code}" in words_for("es", f"resampling/{lab}")


def test_the_advised_blocks_give_lake_hurons_mean_its_error():
    """In R, arima(LakeHuron, c(2, 0, 0)) gives the mean a standard error of 0.332."""
    plain = outcome_of(BOOTSTRAP, data="lake-huron", n=1000)
    advised = Outcome(followed(plain.settings, plain.findings[0].advice))
    assert advised.results["standard_error"].exact == pytest.approx(0.332, rel=0.05)
    assert advised.level == "good"


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"data": "lake-huron", "method": "blocks", "block_length": 10},
        {"data": "faithful", "method": "residuals", "statistic": "slope"},
    ],
)
def test_the_code_view_prints_the_interval_of_the_headline(settings):
    outcome = outcome_of(BOOTSTRAP, n=2000, **settings)
    numbers = printed(listing(outcome).text)
    for name in list(outcome.results)[1:5]:
        result = outcome.results[name]
        assert abs(numbers[name] - result.estimate) < result.std_error, name
