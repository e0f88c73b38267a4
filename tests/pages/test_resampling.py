"""The resampling labs: their numbers as they report them, and what they make of awkward data."""

import math

import numpy as np
import pytest
from scipy import stats

from simlib import SimulationError, resampling
from simulario.labs.catalogue import words_for
from simulario.runs.data import Upload
from tests.claims.resampling import LAKE_HURON, LAW
from tests.support import drawn
from tests.support.labs import codes, outcome_of, render
from tests.support.panels import panel_of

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


HOURS = np.array([3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487.0])


def series(panel, label):
    return [layer.data for layer in panel.layers if drawn.key(layer.label) == label]


def finding(outcome, code):
    return outcome.findings[codes(outcome).index(code)].values


@pytest.mark.parametrize("level", [0.5, 0.8, 0.99])
def test_the_bootstraps_intervals_have_the_level_that_was_asked_for(level):
    """Under a normal model, the mean's percentile interval is the z interval and its t interval is Student's."""
    outcome = outcome_of(BOOTSTRAP, method="parametric", level=level)
    z = stats.norm.interval(level, HOURS.mean(), HOURS.std() / math.sqrt(12))
    student = stats.t.interval(level, 11, HOURS.mean(), stats.sem(HOURS))
    for kind, ends in {"percentile": z, "basic": z, "t": student}.items():
        for side, expected in zip(("low", "high"), ends, strict=True):
            end = outcome.results[f"{kind}_{side}"]
            assert end.exact == pytest.approx(expected)
            assert abs(end.estimate - expected) < 4.5 * end.std_error


def test_the_bca_interval_is_scipys_at_another_level_and_is_drawn_there():
    outcome = outcome_of(BOOTSTRAP, level=0.7)
    expected = stats.bootstrap([HOURS], np.mean, confidence_level=0.7, random_state=1).confidence_interval
    ends = outcome.results["bca_low"], outcome.results["bca_high"]
    for end, value in zip(ends, expected, strict=True):
        assert abs(end.estimate - value) < 4.5 * math.sqrt(2) * end.std_error
    marks = drawn.marks_at(panel_of(outcome, "intervals"), None, "BCa", words_for("en", BOOTSTRAP))
    assert [np.nanmin(marks), np.nanmax(marks)] == pytest.approx([end.estimate for end in ends])


def test_the_bootstraps_histograms_are_of_the_replicates_and_of_t():
    outcome = outcome_of(BOOTSTRAP, method="parametric")
    laws = {"replicates": stats.norm(HOURS.mean(), HOURS.std() / math.sqrt(12)), "studentised": stats.t(11)}
    for title, law in laws.items():
        edges, area = drawn.histogram_of(panel_of(outcome, title))
        assert area == pytest.approx(law.cdf(edges) - law.cdf(edges[0]), abs=0.025)
    (normal,) = series(panel_of(outcome, "studentised"), "N(0, 1)")
    assert normal["y"] == pytest.approx(stats.norm.pdf(normal["x"]))
    assert drawn.rules(panel_of(outcome, "replicates"), "observed") == pytest.approx([HOURS.mean()])


def test_the_test_of_a_mean_is_equal_tailed_and_agrees_with_the_t_interval():
    shifted = np.random.default_rng(2).choice(HOURS - HOURS.mean(), (100_000, 12))
    tail = np.mean(shifted.mean(axis=1) >= stats.sem(shifted, axis=1) * HOURS.mean() / stats.sem(HOURS))
    results = outcome_of(BOOTSTRAP, test=True).results
    assert abs(results["p_value"].estimate - 2 * tail) < 4.5 * results["p_value"].std_error < 0.003
    for end in ("t_low", "t_high"):
        at_the_end = outcome_of(BOOTSTRAP, test=True, null=results[end].estimate).results["p_value"]
        assert at_the_end.estimate == pytest.approx(0.05, abs=0.001)
        assert at_the_end.std_error == pytest.approx(2 * math.sqrt(0.025 * 0.975 / 10_000), rel=0.02)


def test_a_correlation_is_tested_by_resampling_under_the_hypothesis():
    outcome = own(BOOTSTRAP, LAW, statistic="correlation", test=True)
    p = outcome.results["p_value"]
    assert abs(p.estimate - stats.pearsonr(*outcome.run.boot.data).pvalue) < 4.5 * p.std_error < 0.004
    assert finding(outcome, "impossible_end")["end"] == pytest.approx(1.095, abs=0.02)
    assert "still_inside" in codes(outcome)
    render(outcome, "es")
    other = own(BOOTSTRAP, LAW, statistic="correlation", test=True, null=0.6, n=2000)
    assert np.median(other.run.under_null) == pytest.approx(0.6, abs=0.04)


QUICK = {
    "bootstrap": {"n": 2000},
    "jackknife": {"n": 100},
    "replicates": {"repeats": 20},
    "coverage": {"repeats": 100, "n": 39},
}


@pytest.mark.parametrize("lab", QUICK)
def test_every_lab_notices_the_order_of_the_rows(lab):
    header, *rows = LAKE_HURON.split()
    values = finding(own(f"resampling/{lab}", LAKE_HURON, **QUICK[lab]), "autocorrelated")
    # In R, acf(LakeHuron) gives 0.832, and arima(LakeHuron, c(2, 0, 0)) a mean with a standard error of 0.332.
    assert values["rho"] == pytest.approx(0.832, abs=0.001)
    assert values["factor"] == pytest.approx(0.332 / 0.1325, rel=0.03)
    assert lab == "coverage" or values["error"] == pytest.approx(0.332, abs=0.03)
    orders = {"sorted_rows": sorted(rows), None: np.random.default_rng(0).permutation(rows)}
    for code, order in orders.items():
        found = set(codes(own(f"resampling/{lab}", "\n".join([header, *order]), **QUICK[lab])))
        assert found & {"autocorrelated", "alternating_rows", "sorted_rows"} == {code} - {None}


def test_a_trend_is_no_dependence_for_the_slope_that_fits_it():
    noise = np.random.default_rng(0).normal(size=60)
    for residuals, dependent in ((noise, False), (noise.cumsum(), True)):
        text = "x,y\n" + "".join(f"{i},{i / 2 + e}\n" for i, e in enumerate(residuals))
        assert ("autocorrelated" in codes(own(BOOTSTRAP, text, statistic="slope", n=500))) == dependent


def test_coverage_at_40_observations_is_counted_at_the_level_asked_for():
    outcome = outcome_of("resampling/coverage", law="normal", size=40, level=0.7, n=59)
    table, results = outcome.draws(), outcome.results
    first = table["size"] == 40
    assert np.unique(table["size"]).tolist() == [40, 80, 160, 320]
    assert results["sampling_variance"].exact == pytest.approx(1 / 40)
    for kind in resampling.INTERVALS:
        too_low, too_high = table[f"{kind}_high"][first] < 5, table[f"{kind}_low"][first] > 5
        covered = results[f"coverage_{kind}"]
        assert covered.estimate == pytest.approx(1 - too_low.mean() - too_high.mean())
        assert covered.std_error == pytest.approx(stats.sem(too_low | too_high))
        assert abs(covered.estimate - 0.7) < 4.5 * covered.std_error
        assert results[f"too_low_{kind}"].estimate == pytest.approx(too_low.mean())
    assert drawn.rules(panel_of(outcome, "too_low"), "promised") == pytest.approx([0.15])
    for label, holds in (("covers", True), ("misses", False)):
        (segments,) = series(panel_of(outcome, "some_intervals"), label)
        low, high = segments["y"][np.isfinite(segments["y"])].reshape(-1, 2).T
        assert (((low <= 5) & (high >= 5)) == holds).all()


def test_the_jackknife_draws_each_value_against_the_mean_without_it():
    outcome = outcome_of("resampling/jackknife")
    (left_out,) = series(panel_of(outcome, "left_out"), "without_one")
    (pseudo,) = series(panel_of(outcome, "pseudo_values"), "pseudo_value")
    assert left_out["y"] == pytest.approx((HOURS.sum() - left_out["x"]) / 11)
    assert pseudo["y"] == pytest.approx(pseudo["x"]) == HOURS
    assert outcome.results["standard_error"].estimate == pytest.approx(stats.sem(HOURS))
    assert outcome.results["standard_error"].exact == pytest.approx(stats.sem(HOURS))
    assert outcome.run.ratios[120].mean() == pytest.approx(1, abs=4.5 / math.sqrt(2 * 500))
    assert outcome.results["variation"].estimate > 2 * outcome.results["variation_tenfold"].estimate


def test_the_runs_vary_as_the_formula_and_its_band_say():
    outcome = outcome_of("resampling/replicates", target=0.1)
    results, errors = outcome.results, outcome.run.replicates.std(axis=1, ddof=1)
    expected = math.sqrt((stats.kurtosis(HOURS) / 12 + 2) / (4 * 400))
    assert results["variation"].estimate == pytest.approx(stats.variation(errors, ddof=1))
    assert results["variation"].std_error == pytest.approx(expected / math.sqrt(2 * 200), rel=0.3)
    assert results["predicted_variation"].estimate == pytest.approx(expected, rel=0.02)
    assert results["resamples_fixed"].estimate == pytest.approx(400 * (expected / 0.1) ** 2, rel=0.05)
    goal = 0.25 * results["sampling_variation"].estimate
    assert results["resamples_sampling"].estimate == pytest.approx(400 * (expected / goal) ** 2, rel=0.05)
    (band,) = series(panel_of(outcome, "repeated_runs"), "formula_band")
    ends = band["y"][band["x"] == 400] / (HOURS.std() / math.sqrt(12)) - 1
    assert [ends.min(), ends.max()] == pytest.approx([-1.96 * expected, 1.96 * expected], rel=0.02)
    (formula,) = series(panel_of(outcome, "variation_by_b"), "formula")
    assert formula["y"] == pytest.approx(expected * np.sqrt(400 / formula["x"]), rel=0.02)
    assert series(panel_of(outcome, "repeated_runs"), "one_run")[0]["y"][-1] == pytest.approx(errors[0])
