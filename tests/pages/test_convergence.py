"""What the convergence labs report, and the numbers that their lessons quote."""

import math

import pytest

from simlib import SimulationError
from simulario.labs.catalogue import words_for
from tests.support.labs import codes, outcome_of, render


def lab(name, **values):
    return outcome_of(f"convergence/{name}", **values)


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"distribution": "cauchy"}, "no_mean"),
        ({"distribution": "student-t"}, "no_variance"),
        ({"distribution": "pareto", "alpha": 2}, "no_variance"),
        ({"distribution": "pareto", "alpha": 1}, "infinite_mean"),
        ({"density": "1/(1 + x^2)"}, "no_mean"),
        ({"distribution": "bernoulli", "p": 0.001, "n": 10}, "all_equal"),
    ],
)
def test_no_error_and_no_band_are_claimed_where_there_is_none(values, code):
    outcome = lab("running-mean", **values)
    assert codes(outcome) == [code]
    assert math.isnan(outcome.results["mean"].std_error)
    assert math.isnan(outcome.results["half_width"].estimate)
    assert code == "all_equal" or "band" not in [layer.label for layer in outcome.figure.panels[0].layers]


def test_a_variance_with_no_fourth_moment_has_no_error_but_its_mean_has():
    results = lab("running-mean", distribution="student-t", df=3).results
    assert results["mean"].std_error > 0
    assert results["variance"].exact == 3 and math.isnan(results["variance"].std_error)


def test_the_central_limit_lessons_quote_what_the_lab_computes():
    assert lab("clt", distribution="normal").results["ever_outside"].exact == pytest.approx(0.37, abs=0.005)
    assert lab("clt", distribution="bernoulli", p=0.05, n=30).results["coverage"].exact == pytest.approx(
        0.78, abs=0.005
    )
    assert lab("clt", n=5, replicates=20_000).results["coverage"].estimate == pytest.approx(0.81, abs=0.013)
    assert math.isnan(lab("clt", distribution="cauchy").results["coverage"].estimate)


def test_the_picture_counts_the_intervals_that_miss():
    outcome = lab("clt")
    repeats, title = outcome.run.repeats, outcome.figure.panels[1].title
    assert title.values["missed"] == (abs(repeats.means - 1) > repeats.half_widths)[:100].sum()


def test_sample_sizes_follow_the_formula_and_a_mean_of_zero_is_explained():
    assert lab("sample-size").results["draws_ideal"].estimate == 9604
    rare = lab("sample-size", distribution="bernoulli", p=0.01, epsilon=0.1, precision="relative", runs=10)
    assert rare.results["draws_ideal"].estimate == 38_031
    zero = lab("sample-size", density="exp(-x^4)", precision="relative", limit=5000, runs=10)
    assert (codes(zero), zero.results["draws_used"].estimate) == (["zero_mean"], 5000)
    assert codes(lab("sample-size", limit=1000)) == ["limit_reached", "tally"]


def test_a_pilot_with_a_mean_of_zero_is_doubled():
    outcome = lab("sample-size", distribution="bernoulli", p=0.01, pilot=2, epsilon=0.3, precision="relative")
    assert outcome.run.first.sizes[:2].tolist() == [2, 4]
    assert codes(outcome)[0] == "reached_by_doubling"
    render(outcome, "en")


def test_the_weather_has_its_exact_errors():
    results = lab("dependence").results
    assert results["mean"].exact == pytest.approx(1 / 3)
    exact = {"long_run_variance": 4.716049, "error_long_run": 0.021716, "error_if_independent": 0.004714}
    assert {name: results[name].estimate for name in exact} == pytest.approx(exact, abs=1e-6)
    assert lab("dependence", thin=100).results["error_thinned_true"].estimate == pytest.approx(0.047, abs=5e-4)


def test_batches_of_24_are_called_short_and_the_last_is_not_padded():
    outcome = lab("dependence", batch=24)
    assert outcome.results["batch_variance"].exact == pytest.approx(2.85, abs=0.005)
    assert codes(outcome) == ["short_batches", "left_over"]
    assert outcome.findings[1].values == {"count": 16}


def test_the_burn_in_lessons_quote_what_the_lab_computes():
    assert lab("burn-in").results["bias_all_kept"].exact == pytest.approx(-0.2)
    series, noise = (lab("burn-in", rho=0.95, n=300, fixed=fixed).results for fixed in ("series", "noise"))
    assert series["bias"].exact == noise["bias"].exact == pytest.approx(-0.41, abs=0.005)
    assert (series["best_dropped"].estimate, noise["best_dropped"].estimate) == (46, 22)


@pytest.mark.parametrize(("first_day", "sign"), [("dry", -1), ("wet", 1)])
def test_the_weather_is_biased_towards_its_first_day(first_day, sign):
    bias = lab("burn-in", process="weather", first_day=first_day).results["bias_all_kept"]
    assert sign * bias.exact > 0.03 and bias.errors_off < 4.5


def test_burn_in_keeps_the_sample_and_says_when_it_cannot_help():
    assert lab("burn-in", dropped=0).run is lab("burn-in", dropped=30).run
    assert codes(lab("burn-in", rho=0.99, n=20)) == ["too_short"]
    with pytest.raises(SimulationError, match="leaves none"):
        codes(lab("burn-in", dropped=100))


def test_a_run_too_short_for_any_burn_in_is_told_to_run_longer():
    for dropped in (40, 49):
        (finding,) = lab("burn-in", rho=0.95, n=50, dropped=dropped).findings
        assert (finding.code, list(finding.advice)) == ("too_short", ["n"])


def test_a_long_burn_in_can_be_advised_and_set():
    (finding,) = lab("burn-in", rho=0.99, n=2000, dropped=200, start=-50, runs=100).findings
    assert finding.advice == {"dropped": 400}
    outcome = lab("burn-in", n=10_000, dropped=2000, runs=450)
    assert codes(outcome) == ["enough"]
    means = outcome.run.x[:, 2000:].mean(axis=1)
    assert outcome.results["bias"].estimate == pytest.approx(means.mean())
    assert outcome.results["bias"].std_error == pytest.approx(means.std(ddof=1) / math.sqrt(450))
    assert outcome.draws()["chain"][-1] == 400


def test_students_t_mends_small_normal_samples():
    with_z = lab("clt", distribution="normal", n=5)
    with_t = lab("clt", distribution="normal", n=5, quantile="t")
    assert with_z.results["coverage"].exact == pytest.approx(0.8784, abs=1e-4)  # R: 2 * pt(qnorm(0.975), 4) - 1
    assert with_t.results["coverage"].exact == pytest.approx(0.95)
    assert with_t.run.repeats.half_widths == pytest.approx(with_z.run.repeats.half_widths * 2.776445 / 1.959964)
    assert (codes(with_z)[0], codes(with_t)[0]) == ("z_for_t", "covers")


def test_a_few_misses_get_the_error_of_the_exact_coverage():
    coverage = lab("clt", distribution="normal", quantile="t", replicates=100).results["coverage"]
    assert coverage.std_error == pytest.approx(math.sqrt(0.95 * 0.05 / 100))


def test_a_pilot_without_a_success_is_not_said_to_miss_a_wide_goal():
    outcome = lab("sample-size", distribution="bernoulli", p=0.005)
    assert codes(outcome) == ["no_spread", "wide_goal"]
    assert "100 of 100" not in outcome.verdict(words_for("en", outcome.lab.id))
