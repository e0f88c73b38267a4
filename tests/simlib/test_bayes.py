"""The Bayesian models against quadrature, closed forms and Geweke's test, which planted faults must fail."""

import inspect
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from simlib import Distribution, SimulationError, bayes, diagnostics, targets
from tests.support.geweke import LEVEL, geweke_p_value

pytestmark = pytest.mark.filterwarnings("error")

DATA = Path(__file__).parents[2] / "pages" / "data"
TUMOURS, RATS = np.loadtxt(DATA / "rat_tumours.csv", delimiter=",", skiprows=1).T
BATCH, YIELD = np.loadtxt(DATA / "dyestuff.csv", str, delimiter=",", skiprows=1).T
DYESTUFF = bayes.Groups.of(YIELD.astype(float), BATCH)
Y = np.array([3, 0, 2, 5, 1])


def generator():
    return np.random.default_rng(1)


def test_the_data_sets_are_whole():
    assert (TUMOURS.size, TUMOURS.sum(), RATS.sum()) == (71, 267, 1739)
    assert (YIELD.size, YIELD.astype(int).sum()) == (30, 45825)


MODELS = {
    "binomial": (bayes.beta_binomial(Y, 6, guess=0.3, weight=5), stats.beta(1.5, 3.5), lambda t: stats.binom(6, t)),
    "poisson": (bayes.gamma_poisson(Y, guess=2, weight=3), stats.gamma(6, scale=1 / 3), stats.poisson),
    "mean": (bayes.normal_mean(Y, variance=4, guess=1, weight=2), stats.norm(1, 2**0.5), lambda t: stats.norm(t, 2)),
    "precision": (
        bayes.normal_precision(Y, mean=2, guess=0.5, weight=4),
        stats.gamma(2, scale=1 / 4),
        lambda t: stats.norm(2, t**-0.5),
    ),
}


def chance(law, y):
    return law.pmf(y) if hasattr(law, "pmf") else law.pdf(y)


@pytest.mark.parametrize("name", MODELS)
def test_conjugate_updating_is_bayes_rule_by_quadrature(name):
    updating, prior, model = MODELS[name]
    theta = np.linspace(*prior.ppf([1e-12, 1 - 1e-12]), 20_001)
    terms = chance(model(theta), Y[:, None])
    for seen in (2, 5):
        posterior = prior.pdf(theta) * terms[:seen].prod(axis=0)
        posterior /= np.trapezoid(posterior, theta)
        np.testing.assert_allclose(updating.after(seen).pdf(theta), posterior, rtol=1e-5, atol=1e-9)
    ratio = updating.likelihood.pdf(theta[100:5000]) / terms.prod(axis=0)[100:5000]
    np.testing.assert_allclose(ratio, ratio[0])
    assert chance(updating.predictive, 4) == pytest.approx(np.trapezoid(posterior * chance(model(theta), 4), theta))
    drawn, predicted = updating.predict(20_000, rng=generator())
    assert stats.kstest(drawn, updating.posterior.cdf).pvalue > 1e-4
    for y in (0, 2, 4):
        assert stats.binomtest(int(np.sum(predicted <= y)), 20_000, updating.predictive.cdf(y)).pvalue > 1e-4


def test_regions_for_two_of_ten():
    law = bayes.BetaMixture((1,), (1,)).updated(2, 10)
    np.testing.assert_allclose(bayes.equal_tailed(law).pieces, [[0.060218, 0.517756]], atol=6e-7)
    np.testing.assert_allclose(bayes.highest_density(law).pieces, [[0.040555, 0.483724]], atol=6e-7)


@settings(max_examples=15, deadline=None)
@given(st.floats(0.5, 300), st.floats(1.1, 300), st.floats(0.5, 0.99))
def test_the_highest_density_interval_is_the_shortest(a, b, level):
    law = stats.beta(a, b)
    shortest = optimize.minimize_scalar(lambda p: np.diff(law.ppf([p, p + level]))[0], bounds=(0, 1 - level))
    region = bayes.highest_density(bayes.BetaMixture((a,), (b,)), level)
    assert np.diff(law.cdf(region.pieces)).sum() == pytest.approx(level)
    assert region.length <= shortest.fun + 1e-7


def test_regions_of_other_laws():
    np.testing.assert_allclose(bayes.highest_density(stats.cauchy()).pieces[0], stats.cauchy.interval(0.95), rtol=1e-4)
    np.testing.assert_allclose(bayes.highest_density(stats.expon()).pieces, [[0, math.log(20)]], atol=1e-6)


def test_a_mixture_is_updated_by_bayes_rule_and_its_region_has_two_pieces():
    prior = bayes.BetaMixture((9, 30), (33, 8), (0.3, 0.7))
    law, theta = prior.updated(5, 10), np.linspace(0, 1, 2001)
    product = (0.3 * stats.beta.pdf(theta, 9, 33) + 0.7 * stats.beta.pdf(theta, 30, 8)) * stats.binom.pmf(5, 10, theta)
    np.testing.assert_allclose(law.pdf(theta), product / np.trapezoid(product, theta), atol=1e-9)
    region = bayes.highest_density(law)
    assert region.pieces.shape == (2, 2)
    np.testing.assert_allclose(law.pdf(region.pieces), region.height, rtol=1e-4)
    assert sum(integrate.quad(law.pdf, *piece)[0] for piece in region.pieces) == pytest.approx(0.95)
    assert stats.kstest(law.draw(5000, rng=generator()), law.cdf).pvalue > 1e-4
    assert law.cdf(law.ppf([0.1, 0.6])) == pytest.approx([0.1, 0.6])


@pytest.mark.parametrize("find", [bayes.equal_tailed, bayes.highest_density])
def test_coverage_averaged_over_the_prior_is_the_level(find):
    prior = bayes.BetaMixture((2,), (5,))
    regions = [find(prior.updated(y, 8), 0.9) for y in range(9)]
    theta = stats.beta.ppf((np.arange(20_000) + 0.5) / 20_000, 2, 5)
    assert bayes.binomial_coverage(regions, theta).mean() == pytest.approx(0.9, abs=2e-4)


def test_the_random_effects_posterior_matches_the_balanced_closed_form():
    # With equal groups the likelihood factors into σ² and σ² + 5τ². The prior is flat in τ and in ln σ.
    between = 5 * np.sum((DYESTUFF.means - 1527.5) ** 2)

    def integral(h):
        def f(sigma, tau):
            whole = sigma**2 + 5 * tau**2
            exponent = 12 - DYESTUFF.squares / sigma**2 / 2 - between / whole / 2
            return h(sigma, tau) * (50 / sigma) ** 25 * (1e4 / whole) ** 2.5 * math.exp(exponent)

        return integrate.dblquad(f, 0, np.inf, 15, 400, epsrel=1e-6)[0]

    total, exact = integral(lambda s, t: 1), bayes.random_effects_posterior(DYESTUFF)
    assert exact.mean == pytest.approx([1527.5, integral(lambda s, t: s) / total, integral(lambda s, t: t) / total])
    x = np.linspace(0, 3000, 3001)
    assert [np.trapezoid(pdf(x), x) for pdf in (exact.tau_pdf, exact.beta_pdf)] == pytest.approx([1, 1], abs=3e-3)


@pytest.mark.parametrize("centred", [True, False])
@pytest.mark.parametrize("prior", [{}, {"mean": 1500, "variance": 400, "between": (2, 3000), "within": (1, 900)}])
def test_random_effects_match_quadrature_on_unequal_groups(centred, prior):
    kept = np.r_[0, 5:7, 10:30]
    groups, belief = bayes.Groups.of(YIELD[kept].astype(float), BATCH[kept]), bayes.EffectsPrior(**prior)
    x = bayes.random_effects(groups, (1500, 2000, 2000), 8000, prior=belief, centred=centred, rng=generator()).draws
    exact = bayes.random_effects_posterior(groups, prior=belief)
    series = [x[:, 0], x[:, 1] ** 0.5, x[:, 2] ** 0.5, *(x[:, :1] + x[:, 3:]).T]
    for draws, value in zip(series, [*exact.mean, *exact.levels], strict=True):
        assert diagnostics.mean_estimate(draws, value).errors_off < 4.5


@pytest.mark.parametrize(("unit", "origin"), [(1e-8, 0), (1000, 1e11)])
def test_random_effects_follow_a_change_of_units_and_origin(unit, origin):
    moved = bayes.Groups.of(origin + unit * YIELD.astype(float), BATCH)
    beta, sigma, tau = bayes.random_effects_posterior(moved).mean
    assert np.array([beta - origin, sigma, tau]) / unit == pytest.approx(bayes.random_effects_posterior(DYESTUFF).mean)


def test_the_improper_prior_lets_gibbs_run_but_has_no_posterior():
    prior = bayes.EffectsPrior(between=(0, 0))
    draws = bayes.random_effects(DYESTUFF, (1500, 2000, 2000), 20_000, prior=prior, rng=generator()).draws
    assert np.isfinite(draws).all()
    assert draws[:, 2].min() < 1e-12
    with pytest.raises(SimulationError, match="infinite mass"):
        bayes.random_effects_posterior(DYESTUFF, prior=prior)


def test_the_rat_tumour_posterior():
    exact = bayes.rat_tumours_posterior(TUMOURS, RATS)
    found = exact.expect(lambda a, b: a / (a + b)), exact.expect(lambda a, b: np.log(a + b)), exact.rates[70]
    assert found == pytest.approx((0.144297, 2.75560, 0.210857), rel=4e-6)
    x = np.linspace(0.001, 0.999, 500)
    assert np.trapezoid(x * exact.rate_pdf(x, 70), x) == pytest.approx(0.210857, abs=1e-4)


@pytest.mark.parametrize(
    "options", [{}, {"collapsed": False, "scale": (0.1, 0.3)}, {"raw": True, "scale": (0.6, 4)}, {"jacobian": False}]
)
def test_rat_tumour_chains_match_quadrature(options):
    x = bayes.rat_tumours(TUMOURS, RATS, [2, 14, *[0.15] * 71], 10_000, **options, rng=generator()).draws[500:]
    limit, size = bayes.rat_tumours_posterior(TUMOURS, RATS, jacobian="jacobian" not in options), x[:, 0] + x[:, 1]
    assert diagnostics.mean_estimate(x[:, 0] / size, limit.expect(lambda a, b: a / (a + b))).errors_off < 4.5
    assert diagnostics.mean_estimate(np.log(size), limit.expect(lambda a, b: np.log(a + b))).errors_off < 4.5
    assert diagnostics.mean_estimate(x[:, -1], limit.rates[-1]).errors_off < 4.5
    assert (diagnostics.mean_estimate(np.log(size), 2.7556).errors_off > 4.5) == ("jacobian" in options)


def geweke_effects(sampler, centred):
    prior = bayes.EffectsPrior(mean=1, variance=2, between=(3, 4), within=(3, 2))
    labels = np.array([0, 0, 1, 1, 1, 2])
    return geweke_p_value(
        lambda rng: [rng.normal(1, 2**0.5), 2 / rng.gamma(3), t := 4 / rng.gamma(3), *rng.normal(0, t**0.5, 3)],
        lambda x, rng: rng.normal(x[0] + x[3:][labels], x[1] ** 0.5),
        lambda x, y, rng: sampler(bayes.Groups.of(y, labels), x[:3], 1, prior=prior, centred=centred, rng=rng).draws[0],
        statistics=lambda x, y: [*x[:4], np.sum((y - x[0] - x[3:][labels]) ** 2) / x[1], x[3:] @ x[3:] / x[2]],
        replicates=400,
    )


@pytest.mark.parametrize("centred", [True, False])
def test_random_effects_pass_geweke(centred):
    assert geweke_effects(bayes.random_effects, centred) > LEVEL


def test_geweke_catches_a_wrong_conditional():
    source = inspect.getsource(sys.modules[bayes.random_effects.__module__])
    assert source.count("a_tau + k / 2") == 1
    scope = {"__name__": bayes.random_effects.__module__}
    exec(source.replace("a_tau + k / 2", "a_tau + k"), scope)
    assert geweke_effects(scope["random_effects"], True) < LEVEL


@pytest.mark.parametrize("options", [{}, {"collapsed": False}, {"raw": True}, {"jacobian": False}])
def test_rat_tumours_pass_geweke_unless_the_jacobian_is_left_out(options):
    trials, options = np.array([3, 8, 20]), {"log_prior": lambda a, b: 2 * math.log(a * b) - a - b, **options}
    p = geweke_p_value(
        lambda rng: [*(shapes := rng.gamma(3, size=2)), *rng.beta(*shapes, 3).clip(1e-300, 1 - 1e-16)],
        lambda x, rng: rng.binomial(trials, x[2:]),
        lambda x, y, rng: bayes.rat_tumours(y, trials, x, 4, scale=0.8, **options, rng=rng).draws[-1],
        statistics=lambda x, y: [*x[:3], x[0] + x[1], y[2] - 20 * x[4], x[2:].mean() - x[0] / (x[0] + x[1])],
        replicates=400,
        rounds=3,
    )
    assert (p < LEVEL) == ("jacobian" in options)


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: bayes.beta_binomial([3], [2]), "successes_above_trials"),
        (lambda: bayes.beta_binomial([1], guess=1), "bayes_not_positive"),
        (lambda: bayes.gamma_poisson([1.5]), "bayes_counts"),
        (lambda: bayes.normal_mean([], variance=1), "bayes_data"),
        (lambda: bayes.BetaMixture((1,), (1,)).updated(3, 2), "successes_outside"),
        (lambda: bayes.highest_density(stats.uniform()), "region_not_unique"),
        (lambda: bayes.Groups.of([1, 2, 3, 4], [0, 0, 1, 1]), "effects_few_groups"),
        (lambda: bayes.Groups.of([0.1, 0.1, 0.1, 3, 4], [0, 0, 0, 1, 2]), "effects_no_spread"),
        (lambda: bayes.rat_tumours_posterior([0, 5], [4, 5]), "tumours_improper"),
        (lambda: bayes.rat_tumours([1], [4], (1, 1), 10, rng=generator()), "bayes_start"),
    ],
)
def test_bad_input_is_named(call, code):
    with pytest.raises(SimulationError) as caught:
        call()
    assert caught.value.code == code


@pytest.mark.parametrize("times", [1, 40])
def test_the_tumours_posterior_is_beta_binomial_with_few_trials_and_with_many(times):
    y, n, u, v = times * TUMOURS, times * RATS, np.array([-2.0, -1.5, 0.3]), np.array([2.0, 3.5, -1.0])
    alpha, beta = np.exp(v) / (1 + np.exp([-u, u]))
    expected = stats.betabinom.logpmf(y, n, alpha[:, None], beta[:, None]).sum(axis=1) - 2.5 * v + np.log(alpha * beta)
    assert np.diff(bayes.rat_tumours_posterior(y, n).log_density(u, v)) == pytest.approx(np.diff(expected), rel=1e-9)


@pytest.mark.parametrize("find", [bayes.equal_tailed, bayes.highest_density])
@pytest.mark.parametrize("law", [stats.norm(), Distribution.of(stats.norm()), targets.named("normal")])
def test_a_region_takes_any_kind_of_distribution(find, law):
    np.testing.assert_allclose(find(law).pieces, [[-1.959964, 1.959964]], atol=1e-3)


@pytest.mark.parametrize("law", [stats.poisson(3), optimize.rosen])
def test_what_has_no_density_has_no_highest_density_region(law):
    with pytest.raises(SimulationError):
        bayes.highest_density(law)


def test_a_hyperprior_may_be_a_scipy_law_or_a_function_of_a_point():
    def draws(log_prior):
        return bayes.rat_tumours([1, 4], [9, 9], (2, 3, 0.3, 0.3), 1e2, log_prior=log_prior, rng=1).draws

    expected = draws(lambda a, b: -(a * a + b * b) / 2)
    np.testing.assert_allclose(draws(stats.multivariate_normal([0, 0])), expected)
    np.testing.assert_allclose(draws(lambda x: -np.sum(x**2) / 2), expected)


def test_results_print_in_a_line():
    exact = [bayes.random_effects_posterior(DYESTUFF), bayes.rat_tumours_posterior(TUMOURS, RATS)]
    assert max(len(repr(result)) for result in [*exact, DYESTUFF, MODELS["poisson"][0]]) < 120
