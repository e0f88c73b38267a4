"""The error of a mean, against SciPy, closed forms and matrix algebra."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simlib import Distribution, Estimate, SimulationError, Target, convergence, markov, rejection

WEATHER = np.array([[0.97, 0.03], [0.06, 0.94]])
LAWS = [
    (convergence.law("normal"), stats.norm(), 4),
    (convergence.law("exponential"), stats.expon(), 4),
    (convergence.law("student-t"), stats.t(2), 1),
    (convergence.law("student-t", df=4), stats.t(4), 3),
    (convergence.law("cauchy"), stats.cauchy(), 0),
    (convergence.law("pareto", alpha=1), stats.pareto(1), 0),
    (convergence.law("pareto"), stats.pareto(1.5), 1),
    (convergence.law("pareto", alpha=4.5), stats.pareto(4.5), 4),
]


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def assert_law(law, reference, moments, rng):
    u = np.linspace(0.01, 0.99, 9)
    assert stats.kstest(law.draw(20_000, rng=rng), reference.cdf).pvalue > 1e-4
    np.testing.assert_allclose(law.quantile(u), reference.ppf(u), rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(law.pdf(reference.ppf(u)), reference.pdf(reference.ppf(u)), rtol=1e-6)
    assert law.moments == moments
    assert law.mean == pytest.approx(reference.mean(), nan_ok=True, abs=1e-6)
    assert law.variance == pytest.approx(reference.var()) if moments >= 2 else not math.isfinite(law.variance)


@pytest.mark.parametrize(("law", "reference", "moments"), LAWS)
def test_laws_agree_with_scipy(law, reference, moments, rng):
    assert_law(law, reference, moments, rng)


@pytest.mark.parametrize(
    ("text", "reference", "moments"), [("x^2 exp(-x) (x > 0)", stats.gamma(3), 4), ("1/(1 + x^2)", stats.cauchy(), 0)]
)
def test_typed_laws_agree_with_scipy_draw_by_draw(text, reference, moments, rng):
    law = convergence.Law.from_target(Target.from_text(text))
    assert_law(law, reference, moments, rng)
    inverted = reference.ppf(np.random.default_rng(2).random(20_000))
    np.testing.assert_allclose(law.draw(20_000, rng=np.random.default_rng(2)), inverted, rtol=1e-5, atol=5e-5)


def test_a_typed_law_never_draws_in_a_gap_of_its_support(rng):
    x = convergence.Law.from_target(Target.from_text("(0 < x < 1) + (2 < x < 4)")).draw(300_000, rng=rng)
    assert not ((x > 1.001) & (x < 1.999)).any()


@given(st.lists(st.floats(-100, 100), min_size=2, max_size=30), st.sampled_from([0, 1e8]))
def test_cumulative_is_the_mean_and_variance_of_each_prefix(values, offset):
    x = np.array(values) + offset
    so_far = convergence.cumulative(x)
    for n in range(2, x.size + 1):
        assert so_far.mean[n - 1] == pytest.approx(x[:n].mean(), abs=1e-6)
        assert so_far.variance[n - 1] == pytest.approx(x[:n].var(ddof=1), abs=1e-4)
        assert so_far.half_width[n - 1] == pytest.approx(1.959964 * x[:n].std(ddof=1) / math.sqrt(n), abs=1e-3)


def test_box_plot_has_whiskers_at_draws_not_at_the_fences():
    box = convergence.box_plot([-20, 1, 2, 3, 4, 5, 6, 11, 13])
    assert box.quartiles.tolist() == [2, 4, 6]
    assert (box.whiskers, box.outliers.tolist()) == ((1, 11), [-20, 13])


def test_the_medians_error_needs_no_moments(rng):
    found = convergence.median_estimate(rng.standard_cauchy(400_000), 0)
    assert found.std_error == pytest.approx(math.pi / 2 / math.sqrt(400_000), rel=0.13)
    assert found.errors_off < 4.5


def test_band_exit_matches_integration_and_the_repeated_significance_table():
    z, pair = stats.norm.ppf(0.975), stats.multivariate_normal(cov=[[1, 0.5**0.5], [0.5**0.5, 1]])
    assert convergence.normal_band_exit(2) == pytest.approx(1 - pair.cdf([z, z], lower_limit=[-z, -z]), abs=2e-4)
    found = [convergence.normal_band_exit(n) for n in (1, 10, 100, 1000)]
    assert found == pytest.approx([0.05, 0.193, 0.374, 0.530], abs=1e-3)


@pytest.mark.parametrize(("name", "n"), [("normal", 5), ("bernoulli", 30)])
def test_intervals_cover_as_often_as_is_exact_and_not_as_is_nominal(name, n, rng):
    law = convergence.law(name, p=0.05)
    repeats = convergence.repeated_means(law, n, 20_000, rng=rng)
    assert Estimate.of_mean(repeats.covered, convergence.exact_coverage(law, n)).errors_off < 4.5
    assert Estimate.of_mean(repeats.covered, 0.95).errors_off > 10


def test_students_intervals_are_those_of_scipy_and_are_exact_for_normal_draws(rng):
    law = convergence.law("normal")
    repeats = convergence.repeated_means(law, 5, 5000, confidence=0.9, student=True, rng=rng)
    interval = stats.ttest_1samp(repeats.samples, 0, axis=1).confidence_interval(0.9)
    np.testing.assert_allclose(repeats.half_widths[:3000], (interval.high - interval.low) / 2)
    assert convergence.exact_coverage(law, 5, confidence=0.9, student=True) == pytest.approx(0.9)
    assert Estimate.of_mean(repeats.covered, 0.9).errors_off < 4.5


def test_errors_fall_as_the_square_root_and_the_band_is_only_pointwise(rng):
    repeats = convergence.repeated_means(convergence.law("normal"), 50, 10_000, confidence=0.9, rng=rng)
    assert stats.kstest(repeats.standardised, "norm").pvalue > 1e-4
    np.testing.assert_allclose(repeats.errors, np.arange(1, 51) ** -0.5, rtol=4.5 / math.sqrt(20_000))
    assert Estimate.of_mean(repeats.outside, 0.1).errors_off < 4.5
    assert Estimate.of_mean(repeats.ever_outside, convergence.normal_band_exit(50, confidence=0.9)).errors_off < 4.5


def test_each_round_draws_up_to_the_size_that_the_formula_gives(rng):
    runs = [convergence.to_precision(convergence.law("normal").draw, 0.05, rng=rng) for _ in range(1000)]
    for run in runs[:50]:
        asked = [math.ceil((stats.norm.ppf(0.975) * run.draws[:n].std(ddof=1) / 0.05) ** 2) for n in run.sizes]
        assert run.sizes.tolist() == [100, *asked[:-1]]
        assert run.reached and run.half_widths[-1] < 0.05 <= run.half_widths[:-1].min()
    assert Estimate.of_mean([abs(run.means[-1]) < 0.05 for run in runs], 0.95).errors_off < 4.5


@pytest.mark.parametrize("draw", [convergence.law("normal").draw, lambda n, rng: np.zeros(n)])
def test_a_relative_goal_on_a_mean_of_zero_stops_at_the_limit(draw, rng):
    run = convergence.to_precision(draw, 0.05, relative=True, limit=50_000, rng=rng)
    assert (run.reached, run.draws.size) == (False, 50_000)


def test_the_weather_has_its_long_run_variance_which_batches_of_24_miss():
    assert 2 / 9 * convergence.variance_inflation(0.91) == pytest.approx(4.716049, abs=1e-6)
    assert 2 / 9 * convergence.variance_inflation(0.91, 24) == pytest.approx(2.85, abs=0.005)


@given(st.floats(-1, 0.999), st.integers(1, 40))
def test_variance_inflation_sums_the_correlation_matrix(rho, n):
    matrix = rho ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    assert convergence.variance_inflation(rho, n) == pytest.approx(matrix.sum() / n, abs=1e-7)


def test_batch_means_tend_to_their_limit_and_independence_is_far_out(rng):
    runs = convergence.two_state_chain(5000, 400, up=0.03, down=0.06, rng=rng)
    assert Estimate.of_mean(runs[:, 0], 1 / 3).errors_off < 4.5
    assert Estimate.of_mean(runs[:, 1:][runs[:, :-1] == 1], 0.94).errors_off < 4.5
    true = 2 / 9 * convergence.variance_inflation(0.91, 5000)
    assert Estimate.of_mean(5000 * (runs.mean(axis=1) - 1 / 3) ** 2, true).errors_off < 4.5
    assert Estimate.of_mean([convergence.batch_means(x, 24).long_run_variance for x in runs], 2.85).errors_off < 4.5
    assert Estimate.of_mean(runs.var(axis=1), true).errors_off > 100


def test_a_last_short_batch_is_left_out_and_not_padded(rng):
    x = 100 + rng.standard_normal(103)
    batches = convergence.batch_means(x, 10)
    assert batches.left_over == 3
    assert batches.long_run_variance == convergence.batch_means(x[:100], 10).long_run_variance < 5


def test_exact_burn_in_errors_agree_with_the_covariance_matrix_and_the_transition_matrix():
    means, variances = markov.autoregression_moments(29, phi=0.5, start=-10)
    exact, t = convergence.exact_burn_in_errors(means, variances, 0.5, 0), np.arange(30)
    loadings = np.tril(0.5 ** np.subtract.outer(t, t))[:, 1:]  # of each draw on each noise
    assert exact.deviation == pytest.approx([np.linalg.norm(loadings[d:].mean(axis=0)) for d in t])
    assert exact.bias == pytest.approx(-10 * (0.5**t - 0.5**30) / ((30 - t) * 0.5))
    wet = markov.laws(WEATHER, 1, 50)[:, 1]
    weather = convergence.exact_burn_in_errors(wet, wet * (1 - wet), 0.91, 1 / 3)
    assert weather.rms_error[1] == pytest.approx(markov.average_error(WEATHER, 1, 50, [0, 1]))


def test_measured_burn_in_errors_are_those_of_each_runs_mean(rng):
    x = rng.standard_normal((7, 9))
    found = convergence.burn_in_errors(x, 0.5)
    assert found.rms_error == pytest.approx([np.sqrt(np.mean((x[:, d:].mean(axis=1) - 0.5) ** 2)) for d in range(9)])


@given(st.lists(st.lists(st.integers(0, 4), min_size=6, max_size=6), min_size=1, max_size=4), st.integers(1, 30))
def test_rank_counts_share_ties_evenly(draws, bins):
    counts = convergence.rank_counts(draws, bins)
    np.testing.assert_allclose(counts.sum(axis=1), 6)
    np.testing.assert_allclose(counts.sum(axis=0), 6 * len(draws) / bins)
    assert counts.min() > -1e-9


def test_rank_counts_are_histograms_of_ranks(rng):
    x = rng.standard_normal((4, 50))
    ranks = stats.rankdata(x).reshape(x.shape) - 0.5
    np.testing.assert_allclose(convergence.rank_counts(x), [np.histogram(row, 20, (0, 200))[0] for row in ranks])


def test_disagreement_names_what_was_done_to_the_chains(rng):
    x, second, ramp = rng.standard_normal((4, 600)), np.c_[[0, 1, 0, 0]], np.linspace(-1, 1, 600)
    assert convergence.disagreement(x - second) == convergence.Disagreement("location", 1)
    assert convergence.disagreement(x / (1 + 2 * second)) == convergence.Disagreement("spread", 1)
    assert convergence.disagreement(x + ramp).kind == "drift"
    assert convergence.disagreement(x + ramp * np.c_[[1, -1, 1, -1]]).kind == "wander"


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("law_unknown", lambda rng: convergence.law("gamma")),
        ("law_shape", lambda rng: convergence.law("pareto", alpha=0)),
        ("draws_not_finite", lambda rng: convergence.cumulative([1, math.nan])),
        ("confidence_outside", lambda rng: convergence.cumulative([1, 2], confidence=95)),
        ("count_too_small", lambda rng: convergence.repeated_means(LAWS[0][0], 1, 100, rng=rng)),
        ("precision_not_positive", lambda rng: convergence.to_precision(LAWS[0][0].draw, 0, rng=rng)),
        ("pilot_over_limit", lambda rng: convergence.to_precision(LAWS[0][0].draw, 1, limit=10, rng=rng)),
        ("distribution_lacks", lambda rng: convergence.repeated_means(rejection.normal(), 5, 100, rng=rng)),
        ("too_few_batches", lambda rng: convergence.batch_means([1, 2, 3], 2)),
        ("two_state_settings", lambda rng: convergence.two_state_chain(5, 1, up=0, down=0, rng=rng)),
        ("inflation_settings", lambda rng: convergence.variance_inflation(1)),
    ],
)
def test_bad_input_is_named(code, call, rng):
    with pytest.raises(SimulationError) as raised:
        call(rng)
    assert raised.value.code == code


def test_a_scipy_law_serves_wherever_a_law_does():
    law = stats.norm(3, 2)
    exact = convergence.exact_coverage(law, 5)
    assert exact == pytest.approx(2 * stats.t(4).cdf(stats.norm.ppf(0.975)) - 1)
    assert Estimate.of_mean(convergence.repeated_means(law, 5, 5e3, rng=1).covered, exact).errors_off < 4.5
    assert convergence.to_precision(law, 0.05, rng=1).draws.size >= 0.9 * (1.96 * 2 / 0.05) ** 2
    assert convergence.exact_coverage(stats.bernoulli(0.05), 30) == pytest.approx(
        convergence.exact_coverage(convergence.law("bernoulli", p=0.05), 30)
    )
    assert math.isnan(convergence.exact_coverage(stats.bernoulli(0.05, loc=1), 30))
    assert isinstance(convergence.law("normal"), Distribution)


def test_results_print_in_a_few_lines(rng):
    law, x = convergence.law("normal"), rng.standard_normal((3, 300))
    for result in (
        convergence.cumulative(x),
        convergence.box_plot(x),
        convergence.burn_in_errors(x, 0),
        convergence.batch_means(x, 3),
        convergence.repeated_means(law, 20, 50, rng=rng),
        convergence.to_precision(law, 0.1, rng=rng),
    ):
        assert len(repr(result)) < 400
