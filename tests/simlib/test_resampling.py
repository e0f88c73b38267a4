"""The jackknife and the bootstrap against closed forms, enumeration, SciPy and R's boot."""

import dataclasses
import itertools
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from simlib import Distribution, SimulationError, resampling

pytestmark = pytest.mark.filterwarnings("error")

HOURS = np.array([3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487.0])
CITY = np.column_stack([[138, 93, 61, 179, 48, 37, 29, 23, 30, 2], [143, 104, 69, 260, 75, 63, 50, 48, 111, 50.0]])
INDEPENDENT = {
    "mean": np.mean,
    "median": np.median,
    "variance": np.var,
    "trimmed-mean": lambda x, axis=-1: stats.trim_mean(x, 0.1, axis=axis),
    "quantile": lambda x, axis=-1: np.quantile(x, 0.9, axis=axis),
    "maximum": np.max,
    "ratio": lambda x, y, axis=-1: y.mean(axis) / x.mean(axis),
    "correlation": lambda x, y, axis=-1: stats.pearsonr(x, y, axis=axis).statistic,
    "slope": lambda x, y: np.polyfit(x, y, 1)[0],
}


def generator():
    return np.random.default_rng(1)


def sample_for(name, n=31):
    x = np.random.default_rng(0).gamma(3, size=(n, 2)) @ [[1, 0.5], [0, 1]]
    return x if resampling.named_statistic(name).variables == 2 else x[:, 0]


def ends_of(boot, kind):
    found = resampling.interval(boot, kind)
    return found.low, found.high


@pytest.mark.parametrize("n", [20, 31])
@pytest.mark.parametrize("name", resampling.STATISTICS)
def test_each_statistic_and_its_shortcut_match_leaving_out_for_real(name, n):
    x = sample_for(name, n)
    fast, slow = resampling.jackknife(x, name), resampling.jackknife(x, INDEPENDENT[name])
    assert fast.estimate == pytest.approx(slow.estimate)
    np.testing.assert_allclose(fast.left_out, slow.left_out)
    if name not in ("median", "quantile"):
        error = resampling.named_statistic(name).standard_error(*np.atleast_2d(x.T))
        assert error == pytest.approx(slow.standard_error)


@settings(max_examples=40)
@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=25))
def test_the_jackknife_gives_the_textbook_mean_and_variance(values):
    mean, s2 = resampling.jackknife(values, "mean"), np.var(values, ddof=1)
    assert mean.variance == pytest.approx(s2 / len(values), abs=1e-9)
    np.testing.assert_allclose(mean.pseudo_values, values, atol=1e-8)
    assert resampling.jackknife(values, "variance").corrected == pytest.approx(s2, abs=1e-6)


def test_intervals_for_aircondit_match_r():
    # boot.ci(boot(aircondit$hours, function(x, i) c(mean(x[i]), var(x[i]) / 12), R = 400000))
    from_r = {"percentile": (46.7, 191.2), "basic": (25.0, 169.5), "t": (47.1, 292.5), "bca": (57.0, 226.2)}
    boot = resampling.bootstrap(HOURS, "mean", 400_000, studentise=True, rng=generator())
    ideal = resampling.ideal_bootstrap(boot)
    for kind, expected in from_r.items():
        for i, end in enumerate(ends_of(boot, kind)):
            assert abs(end.estimate - expected[i]) < 4.5 * math.sqrt(2) * end.std_error + 0.05
            assert kind == "t" or abs(ideal.intervals[kind][i] - expected[i]) < 4.5 * end.std_error + 0.05
    assert abs(ends_of(boot, "percentile")[1].estimate - from_r["bca"][1]) > 30


def test_a_ratio_of_pairs_matches_r():
    # set.seed(1); b <- boot(city, function(d, i) sum(d$x[i]) / sum(d$u[i]), R = 100000)
    # sd(b$t); mean(b$t) - b$t0; boot.ci(b, type = c("perc", "basic", "bca"), L = empinf(b, type = "jack"))
    boot = resampling.bootstrap(CITY, "ratio", 100_000, rng=generator())
    found = [boot.standard_error, boot.bias, *(end for k in ("percentile", "basic", "bca") for end in ends_of(boot, k))]
    from_r = [0.221856, 0.040621, 1.251719, 2.105690, 0.934935, 1.788906, 1.241970, 2.064255]
    for result, expected in zip(found, from_r, strict=True):
        assert abs(result.estimate - expected) < 4.5 * math.sqrt(2) * result.std_error


@pytest.mark.parametrize("name", ["mean", "median", "variance", "trimmed-mean", "quantile", "correlation"])
def test_intervals_match_scipy(name):
    x, theirs = sample_for(name), None
    boot = resampling.bootstrap(x, name, 10_000, rng=generator())
    for kind, method in (("percentile", "percentile"), ("basic", "basic"), ("bca", "BCa")):
        theirs = stats.bootstrap(
            tuple(np.atleast_2d(x.T)),
            INDEPENDENT[name],
            paired=True,
            method=method,
            n_resamples=0 if theirs else 10_000,
            bootstrap_result=theirs,
            rng=np.random.default_rng(2),
        )
        for end, expected in zip(ends_of(boot, kind), theirs.confidence_interval, strict=True):
            assert abs(end.estimate - expected) <= 4.5 * math.sqrt(2) * end.std_error + 1e-9
    assert abs(boot.standard_error.estimate - theirs.standard_error) < 6.4 * boot.standard_error.std_error


@pytest.mark.parametrize("size", [3, 4, 6])
@pytest.mark.parametrize("name", ["mean", "variance", "median", "quantile", "maximum"])
def test_the_ideal_bootstrap_matches_listing_every_resample(name, size):
    x = np.array([0.5, 1.2, 1.2, 3.1, 4.0, 9.7])
    every = INDEPENDENT[name](np.array(list(itertools.product(x, repeat=size))), axis=1) - INDEPENDENT[name](x)
    boot = resampling.bootstrap(x, name, 20_000, size=size, rng=generator())
    ideal = resampling.ideal_bootstrap(boot, level=0.8)
    assert ideal.bias == pytest.approx(every.mean() * size / 6, abs=1e-12)
    assert ideal.standard_error == pytest.approx(every.std() * boot.shrinkage)
    assert abs(boot.standard_error.estimate - ideal.standard_error) < 4.5 * boot.standard_error.std_error
    assert abs(boot.bias.estimate - ideal.bias) < 4.5 * boot.bias.std_error
    if name != "variance":
        assert ideal.kurtosis == pytest.approx(stats.kurtosis(every))
        ends = boot.estimate + boot.shrinkage * np.quantile(every, [0.1, 0.9], method="inverted_cdf")
        assert ideal.intervals["percentile"] == pytest.approx(ends)


def test_monte_carlo_errors_match_the_spread_between_runs():
    rng, runs = generator(), []
    for _ in range(250):
        boot = resampling.bootstrap(sample_for("mean", 12), "mean", 3000, studentise=True, rng=rng)
        ends = [end for kind in resampling.INTERVALS for end in ends_of(boot, kind)]
        runs.append([(r.estimate, r.std_error) for r in (boot.standard_error, resampling.p_value(boot, 2), *ends)])
    estimates, errors = np.array(runs).T
    np.testing.assert_allclose(errors.mean(axis=1) / estimates.std(axis=1), 1, atol=4.5 / math.sqrt(2 * 250))


def test_the_parametric_bootstrap_rediscovers_student_and_the_gamma_law():
    model = resampling.fitted_normal(HOURS)
    boot = resampling.bootstrap(HOURS, "mean", 50_000, population=model, studentise=True, rng=generator())
    student, p = stats.ttest_1samp(HOURS, 40), resampling.p_value(boot, 40)
    assert abs(p.estimate - student.pvalue) < 4.5 * p.std_error
    assert resampling.ideal_bootstrap(boot).intervals["t"] == pytest.approx(tuple(student.confidence_interval()))
    for end, expected in zip(ends_of(boot, "t"), student.confidence_interval(), strict=True):
        assert abs(end.estimate - expected) < 4.5 * end.std_error
    boot = resampling.bootstrap(HOURS, "mean", 50_000, population=resampling.fitted_exponential(HOURS), rng=generator())
    law = stats.gamma(12, scale=HOURS.mean() / 12)
    assert stats.kstest(boot.values, law.cdf).pvalue > 1e-4
    assert resampling.ideal_bootstrap(boot).intervals["percentile"] == pytest.approx(law.interval(0.95))


def test_the_p_value_of_a_mean_is_that_of_resampling_shifted_data():
    shifted = np.random.default_rng(2).choice(HOURS - HOURS.mean() + 250, (40_000, 12))
    t_star = (shifted.mean(axis=1) - 250) / stats.sem(shifted, axis=1)
    expected = np.mean(np.abs(t_star) >= abs(stats.ttest_1samp(HOURS, 250).statistic))
    p = resampling.p_value(resampling.bootstrap(HOURS, "mean", 40_000, studentise=True, rng=generator()), 250)
    assert abs(p.estimate - expected) < 4.5 * math.sqrt(2) * p.std_error


@pytest.mark.parametrize("name", [name for name in resampling.STATISTICS if name != "maximum"])
def test_each_population_knows_what_a_huge_sample_estimates(name):
    x, rule = sample_for(name), resampling.named_statistic(name)
    known = [resampling.named_population(law, paired=x.ndim == 2) for law in ("exponential", "normal", "uniform")]
    for population in [resampling.fitted_normal(x), resampling.smoothed(x, bandwidth=0.5), *known]:
        sample = population.draw((50_000,), rng=generator())
        assert abs(rule.of(*sample) - rule.value_in(population)) < 4.5 * rule.standard_error(*sample)


def test_smoothing_keeps_the_moments_and_a_trimmed_mean_matches_quadrature():
    drawn = resampling.smoothed(CITY, bandwidth=1).draw((200_000,), rng=generator())
    np.testing.assert_allclose(np.cov(drawn), np.cov(CITY.T, ddof=0), rtol=4.5 * math.sqrt(3 / 200_000))
    expected = integrate.quad(stats.lognorm(1).ppf, 0.1, 0.9)[0] / 0.8
    law = resampling.named_population("lognormal")
    assert resampling.named_statistic("trimmed-mean").value_in(law) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["mean", "median", "trimmed-mean", "quantile"])
@pytest.mark.parametrize(("unit", "origin"), [(1e-9, 0), (0.1, 0.7), (1000, 1e9)])
def test_results_follow_a_change_of_units_and_origin(name, unit, origin):
    one, other = (
        resampling.bootstrap(x, name, 2000, studentise=True, rng=generator()) for x in (HOURS, origin + unit * HOURS)
    )
    assert other.standard_error.estimate == pytest.approx(unit * one.standard_error.estimate, rel=1e-6)
    for kind in resampling.INTERVALS:
        for a, b in zip(ends_of(one, kind), ends_of(other, kind), strict=True):
            assert (b.estimate - origin) / unit == pytest.approx(a.estimate, rel=1e-6)


def test_coverage_is_first_order_for_percentile_and_better_for_t():
    law, rng = resampling.named_population("exponential"), generator()
    study = resampling.coverage(law, "mean", 10, repeats=3000, resamples=199, level=0.9, rng=rng)
    samples = rng.exponential(size=(1500, 10))
    theirs = stats.bootstrap(
        (samples,), np.mean, axis=1, n_resamples=199, confidence_level=0.9, method="percentile", rng=rng
    )
    too_low = study.share("percentile", -1)
    assert abs(too_low.estimate - np.mean(theirs.confidence_interval.high < 1)) < 4.5 * math.sqrt(3) * too_low.std_error
    assert too_low.estimate > 0.05 + 4.5 * too_low.std_error
    assert study.share("t", -1).estimate < study.share("bca", -1).estimate < too_low.estimate


def test_a_uniforms_maximum_defeats_the_plain_bootstrap_but_not_m_out_of_n():
    law = resampling.named_population("uniform")
    plain, short = (
        resampling.coverage(law, "maximum", 200, repeats=600, resamples=99, size=m, level=0.9, rng=generator())
        for m in (200, 14)
    )
    assert plain.share("percentile").estimate == 0
    assert plain.at_estimate.mean() == pytest.approx(1 - (1 - 1 / 200) ** 200, abs=4.5 * 0.5 / math.sqrt(600 * 99))
    assert plain.share("basic").estimate < 0.9 - 3 * plain.share("basic").std_error
    assert abs(short.share("basic").estimate - 0.9) < 4.5 * short.share("basic").std_error


def test_how_many_resamples():
    assert resampling.resamples_needed(0, 0.05) == 200
    assert resampling.standard_error_variation(0, 200) == pytest.approx(0.05)
    errors = generator().laplace(size=(4000, 500)).std(axis=1)
    assert errors.std() / errors.mean() == pytest.approx(resampling.standard_error_variation(3, 500), rel=0.05)


@pytest.mark.parametrize("name", ["median", "correlation"])
def test_a_large_sample_needs_little_memory(name):
    x = sample_for(name, 100_000)
    tracemalloc.start()
    boot = resampling.bootstrap(x, name, 100, studentise=True, rng=generator())
    low, high = ends_of(boot, "bca")
    resampling.jackknife(x, name)
    resampling.ideal_bootstrap(boot)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert low.estimate < boot.estimate < high.estimate
    assert peak < 60e6


def test_resamples_on_which_the_statistic_is_undefined_are_counted():
    boot = resampling.bootstrap([[0.1, 1], [0.7, 3], [0.3, 4]], "correlation", 20_000, studentise=True, rng=generator())
    assert boot.undefined == pytest.approx(1 / 9, abs=4.5 * math.sqrt(0.1 / 20_000))
    assert math.isfinite(boot.standard_error.estimate + ends_of(boot, "percentile")[0].estimate)


@pytest.mark.parametrize("name", ["mean", "median", "variance", "trimmed-mean"])
def test_constant_data_have_no_error(name):
    boot = resampling.bootstrap([0.1] * 7, name, 200, studentise=True, rng=generator())
    assert boot.standard_error.estimate == boot.bias.estimate == 0
    assert {end.estimate for kind in resampling.INTERVALS for end in ends_of(boot, kind)} == {boot.estimate}


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: resampling.jackknife([1], "mean"), "resampling_too_few"),
        (lambda: resampling.jackknife([1, math.nan], "mean"), "resampling_data"),
        (lambda: resampling.jackknife(HOURS, "mode"), "resampling_unknown"),
        (lambda: resampling.jackknife(HOURS, "slope"), "statistic_variables"),
        (lambda: resampling.jackknife([[1, 2], [1, 3]], "slope"), "statistic_undefined"),
        (lambda: resampling.jackknife([[0.1, 2], [0.1, 3], [0.7, 1]], "slope"), "jackknife_undefined"),
        (lambda: resampling.fitted_exponential([-1, 2]), "exponential_model_unfit"),
        (lambda: resampling.bootstrap(HOURS, "mean", 1, rng=generator()), "resample_counts"),
        (lambda: ends_of(resampling.bootstrap(HOURS, "mean", 9, rng=generator()), "t"), "not_studentised"),
        (lambda: ends_of(resampling.bootstrap(HOURS, "mean", 9, size=5, rng=generator()), "bca"), "bca_not_plain"),
        (lambda: resampling.named_statistic("maximum").value_in(resampling.smoothed(HOURS)), "parameter_undefined"),
    ],
)
def test_bad_input_is_named(call, code):
    with pytest.raises(SimulationError) as caught:
        call()
    assert caught.value.code == code


def test_a_denominator_that_is_zero_but_for_rounding_leaves_the_ratio_undefined():
    with pytest.raises(SimulationError) as caught:
        resampling.jackknife([[0.1, 1], [0.2, 2], [-0.3, 4]], "ratio")
    assert caught.value.code == "statistic_undefined"
    tenths, whole = ([[0.1, 1], [0.2, 2], [-0.3, 4], [0.4, 1]], [[1, 10], [2, 20], [-3, 40], [4, 10]])
    found, exact = (resampling.bootstrap(x, "ratio", 2000, rng=generator()).replicates for x in (tenths, whole))
    assert np.isnan(exact).any()
    np.testing.assert_allclose(found, exact)


@pytest.mark.parametrize(("unit", "origin"), [(1e-6, 0), (1e6, 0), (1, 1e8), (1e-2, 1e8)])
def test_ideal_intervals_follow_the_unit_and_origin(unit, origin):
    before, after = (
        resampling.ideal_bootstrap(resampling.bootstrap(x, "mean", 2, rng=generator())).intervals
        for x in (HOURS / 10, HOURS / 10 * unit + origin)
    )
    for kind in ("percentile", "basic", "bca"):
        assert (np.array(after[kind]) - origin) / unit == pytest.approx(before[kind], abs=1e-4)


def test_small_differences_far_from_the_origin_are_kept_or_refused():
    x = generator().normal(size=20_000)
    near, far = (resampling.bootstrap(y, "median", 50, rng=generator()).standard_error for y in (x, 1e8 + x / 5000))
    assert 5000 * far.estimate == pytest.approx(near.estimate, rel=0.005)
    with pytest.raises(SimulationError) as caught:
        resampling.bootstrap(1e8 + 1e-6 * HOURS, "mean", rng=generator())
    assert caught.value.code == "resampling_digits"


def test_rounding_does_not_decide_whether_an_interval_covers():
    whole, *others = (
        resampling.coverage(resampling.empirical(x), "mean", 10, repeats=200, resamples=39, rng=generator())
        for x in (np.arange(5), np.arange(5) * 0.1, np.arange(5) * 0.1 + 1e8)
    )
    for kind, study in itertools.product(("percentile", "basic"), others):
        np.testing.assert_array_equal(study.outcomes(kind), whole.outcomes(kind))


def test_the_error_of_a_quantile_allows_for_a_jump():
    draws = (generator().random((50, 2000)) > 0.026) * 1.0  # the 0.025 quantile is 0, but only just
    found = [resampling.quantile_estimate(row, 0.025, 0.0) for row in draws]
    wrong = [result.errors_off for result in found if result.estimate]
    assert wrong
    assert np.median(wrong) < 3


def test_a_scipy_law_is_a_population():
    boot = resampling.bootstrap(HOURS, "mean", 4e3, population=stats.gamma(4), rng=1)
    error = boot.standard_error
    assert boot.centre == 4
    assert error.estimate == pytest.approx(2 / math.sqrt(len(HOURS)), abs=4.5 * error.std_error)
    study = resampling.coverage(stats.norm(3, 2), "mean", 10, repeats=400, resamples=199, rng=1)
    assert study.share("t").estimate == pytest.approx(0.95, abs=4.5 * math.sqrt(0.95 * 0.05 / 400))
    # The middle 80% of a Bernoulli(0.3) law is 0.6 of zeros and 0.2 of ones.
    assert resampling.named_statistic("trimmed-mean").value_in(stats.bernoulli(0.3)) == pytest.approx(0.25)
    assert isinstance(boot.population, Distribution)
    for result in (boot, study, boot.population, resampling.jackknife(np.arange(500), "mean")):
        assert len(repr(result)) < 200


def test_a_population_keeps_its_constructor():
    law = resampling.Population(
        "ones", lambda shape, *, rng: np.ones((1, *shape)), np.ones(1), np.zeros((1, 1)), np.sign
    )
    assert dataclasses.replace(law, name="other").draw((2, 3), rng=1).shape == (1, 2, 3)


def test_a_function_that_sums_is_applied_to_each_resample():
    boot = resampling.bootstrap([1, 2], lambda x: np.sum(x**2), 100, rng=1)
    assert set(boot.replicates) == {2, 5, 8}


@pytest.mark.parametrize(
    ("statistic", "law", "code"),
    [
        ("mean", stats.cauchy(), "parameter_undefined"),
        ("mean", stats.multivariate_normal([0, 0]), "parameter_undefined"),
        (resampling.Statistic(np.mean), None, "statistic_not_by_row"),
    ],
)
def test_what_cannot_be_resampled_is_refused(statistic, law, code):
    with pytest.raises(SimulationError) as caught:
        resampling.bootstrap(HOURS, statistic, 50, population=law, rng=1)
    assert caught.value.code == code
