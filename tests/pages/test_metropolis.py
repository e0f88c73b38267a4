import math

import numpy as np
import pytest
from scipy import integrate, stats

from simlib import SimulationError, targets
from simlib.mcmc.independence_exact import kept_by_rejection
from simlib.mcmc.proposals import kernel, proposal_curves
from tests.support.labs import codes, outcome_of, render
from tests.support.panels import heights, xy


def agrees(result, exact):
    return result.exact == pytest.approx(exact, rel=1e-4, abs=1e-6) and result.errors_off < 4.5


def test_the_random_walk_finds_the_two_hills_and_the_known_acceptance_rate():
    hills = outcome_of("metropolis/random-walk").results
    assert agrees(hills["mean_x"], 1.859966)
    assert agrees(hills["variance_x"], 2.775138)
    assert agrees(outcome_of("metropolis/random-walk", target="normal", scale=2).results["acceptance"], 0.5)


def test_a_start_outside_the_support_is_explained():
    with pytest.raises(SimulationError) as caught:
        _ = outcome_of("metropolis/random-walk", density="x * exp(-x) * (x > 0)", start="-1").results
    assert caught.value.code == "start_outside_support"


def tilted_mean(weight, end=np.inf):
    """The mean of Gamma(3, 1) times a weight, on (0, end)."""
    mass, moment = (integrate.quad(lambda x, k=k: x**k * np.exp(-x) * weight(x), 0, end)[0] for k in (2, 3))
    return moment / mass


@pytest.mark.parametrize(
    ("settings", "mean", "code"),
    [
        ({}, 3, "mixed"),
        ({"correction": False}, 2, "uncorrected"),
        ({"proposal": "redrawn", "scale": 3}, 3, "mixed"),
        ({"proposal": "redrawn", "scale": 3, "correction": False}, tilted_mean(stats.norm(0, 3).cdf), "uncorrected"),
        ({"proposal": "leaning", "scale": 2}, 3, "mixed"),
        ({"proposal": "leaning", "scale": 4, "correction": False}, 3 / (1 - 1 / 4), "uncorrected"),
        ({"proposal": "bounded"}, tilted_mean(np.ones_like, 4), "out_of_reach"),
    ],
)
def test_hastings_tends_to_its_own_limit(settings, mean, code):
    outcome = outcome_of("metropolis/hastings", **settings)
    assert agrees(outcome.results["mean_x"], mean)
    assert agrees(outcome.results["bias"], mean - 3)
    assert codes(outcome)[0] == code


@pytest.mark.parametrize(
    ("proposal", "law"),
    [
        ("log-normal", lambda x: stats.lognorm(1.5, scale=x)),
        ("redrawn", lambda x: stats.truncnorm(-x / 1.5, np.inf, x, 1.5)),
        ("leaning", lambda x: stats.norm(x + 0.75, 1.5)),
        ("bounded", lambda x: stats.uniform(0, 4)),
    ],
)
def test_each_proposal_its_correction_and_its_picture_are_one_law(proposal, law):
    (propose, log_q), rng, grid = kernel(proposal, 1.5, 4), np.random.default_rng(1), np.linspace(0.1, 6, 9)
    assert stats.kstest([propose(0.5, rng) for _ in range(3000)], law(0.5).cdf).pvalue > 1e-4
    assert log_q(0.5, 2) - log_q(2, 0.5) == pytest.approx(law(2).logpdf(0.5) - law(0.5).logpdf(2))
    np.testing.assert_allclose(proposal_curves(np.array([0.5]), grid, proposal, 1.5, 4)[0], law(0.5).pdf(grid))


@pytest.mark.parametrize(
    ("settings", "mean"),
    [
        ({"target": "correlated-normal", "proposal": "leaning"}, 0),
        ({"target": "correlated-normal", "proposal": "leaning", "correction": False}, 1 / 1.2),
        ({"target": "banana"}, math.sqrt(2 / math.pi)),
        ({"density": "x^2 * exp(-x - (y - x)^2/8) * (x > 0)", "correction": False}, 2),
    ],
)
def test_hastings_takes_targets_in_the_plane(settings, mean):
    outcome = outcome_of("metropolis/hastings", **settings)
    assert agrees(outcome.results["mean_x"], mean)
    assert render(outcome, "en")["steps"] > 0


def test_an_uncorrected_lean_has_no_limit_on_heavy_tails():
    outcome = outcome_of("metropolis/hastings", target="heavy-tails", proposal="leaning", correction=False, n=500)
    assert codes(outcome) == ["runs_off"]
    assert math.isnan(outcome.results["mean_x"].std_error)


def test_steps_by_a_factor_cannot_cross_zero():
    outcome = outcome_of("metropolis/hastings", density="exp(-x^2/2)")
    assert agrees(outcome.results["mean_x"], math.sqrt(2 / math.pi))
    assert outcome.findings[0].values["missed"] == pytest.approx(0.5)
    with pytest.raises(SimulationError, match="no mass"):
        _ = outcome_of("metropolis/hastings", density="exp(x) * (x < 0)").results


def test_the_independence_chain_accepts_whatever_rejection_sampling_keeps():
    outcome = outcome_of("metropolis/independence", proposal="normal", scale=3)
    assert agrees(outcome.results["rejection_acceptance"], 1 / 3)
    assert agrees(outcome.results["acceptance"], 4 / math.pi * math.atan(1 / 3))
    chain = outcome.run[0]
    kept = kept_by_rejection(chain, targets.named("normal"), 3)
    assert chain.accepted[kept].all()
    assert stats.kstest(chain.draws[kept, 0], "norm").pvalue > 1e-4


def test_a_chain_that_never_moves_claims_no_error():
    outcome = outcome_of("metropolis/independence", proposal="normal", scale=0.7, start="5")
    assert codes(outcome) == ["unbounded", "stuck"]
    assert all(math.isnan(result.std_error) for result in outcome.results.values())


@pytest.mark.parametrize("settings", [{"size": 100}, {"size": 8}])
def test_metropolis_and_gibbs_agree_on_the_normal_posterior(settings):
    ours, theirs = (
        outcome_of(lab, **settings).results for lab in ("metropolis/normal-posterior", "gibbs/normal-model")
    )
    for name in ("mean_mu", "mean_variance"):
        assert agrees(ours[name], theirs[name].exact)
        gap = ours[name].estimate - theirs[name].estimate
        assert abs(gap) < 4.5 * math.hypot(ours[name].std_error, theirs[name].std_error)


def test_a_product_gives_the_same_chain_until_it_underflows():
    logs, product = (outcome_of("metropolis/normal-posterior", arithmetic=way, n=500) for way in ("logs", "product"))
    np.testing.assert_allclose(product.run[0].draws, logs.run[0].draws)
    large = outcome_of("metropolis/normal-posterior", arithmetic="product", size=10_000)
    assert codes(large) == ["underflow"]
    assert math.isnan(large.results["mean_mu"].estimate)
    assert len(large.draws()["product"]) == 10_000


def test_negative_variances_are_rejected():
    chain = outcome_of("metropolis/normal-posterior", size=8, scale_variance=3).run[0]
    negative = chain.steps["proposal"][:, 1] <= 0
    assert negative.mean() > 0.1
    assert not chain.accepted[negative].any()


@pytest.mark.parametrize(("dimension", "ell", "rate"), [(1, 2.43, 0.44), (100, 2.38, 0.236)])
def test_the_best_step_and_rate(dimension, ell, rate):
    values = outcome_of("metropolis/scaling", dimension=dimension, n=500).findings[0].values
    assert values["best"] == pytest.approx(ell, abs=0.01)
    assert values["rate"] == pytest.approx(rate, abs=0.002)


def test_a_singular_covariance_is_explained_and_gives_no_confident_number():
    outcome = outcome_of("metropolis/adaptive", method="bare", scale=100, n=500)
    assert codes(outcome) == ["singular"]
    assert all(math.isnan(result.std_error) for result in outcome.results.values())
    assert math.isnan(outcome.results["ess"].estimate)
    assert render(outcome, "en")["steps"] > 0


@pytest.mark.parametrize("method", ["bare", "haario", "mixed"])
def test_the_ellipse_learns_the_target(method):
    learnt = outcome_of("metropolis/adaptive", method=method, chains=1, n=10_000).run[0].steps["covariance"][-1]
    np.testing.assert_allclose(learnt * 2 / 2.38**2, [[1, 0.9], [0.9, 1]], atol=0.18)  # 4.5 errors at an ESS of 1300


def test_a_start_that_was_kept_is_not_green_and_the_advised_burn_in_gives_a_variance_of_one():
    settings = {"target": "normal", "start": "100"}
    (finding,) = outcome_of("metropolis/random-walk", burn_in=0, **settings).findings
    mended = outcome_of("metropolis/random-walk", **settings, **finding.advice)
    assert mended.level == "good"
    assert mended.results["variance_x"].estimate == pytest.approx(1, abs=0.08)


def test_hastings_draws_the_target_and_the_chain_s_own_limit_apart():
    outcome = outcome_of("metropolis/hastings", correction=False, n=500)
    for label, shape in (("exact", 3), ("own_limit", 2)):
        x, y = xy(outcome, "histogram", label)
        np.testing.assert_allclose(y, stats.gamma(shape).pdf(x), atol=1e-4)
        assert xy(outcome, "cumulative_mean", label)[1] == pytest.approx([shape, shape])
    assert outcome.results["bias"].std_error == outcome.results["mean_x"].std_error


def test_independence_draws_g_the_guarantee_and_what_rejection_keeps():
    outcome = outcome_of("metropolis/independence", proposal="normal", scale=3, start="0")
    x, y = xy(outcome, "histogram", "g")
    np.testing.assert_allclose(y, stats.norm(0, 3).pdf(x))
    # From the point of the greatest weight, the distance is the chance of not having moved: the bound itself.
    for label in ("guarantee", "from_start"):
        steps, distance = xy(outcome, "distance", label)
        np.testing.assert_allclose(distance[:12], (2 / 3) ** steps[:12], rtol=1e-3)
    x, y = heights(outcome, "histogram", "by_rejection")
    np.testing.assert_allclose(y, stats.norm.pdf(x), atol=0.08)  # 4.5 errors of the tallest bar
    assert outcome.results["rejection_acceptance"].std_error == pytest.approx(math.sqrt(2 / 9 / 20_000))


def test_the_independence_rate_in_the_plane_has_more_digits_than_any_run_shows():
    settings = {"density": "exp(-x^2/2 - y^2/2)", "proposal": "normal", "scale": 3, "n": 200}
    rate = outcome_of("metropolis/independence", **settings).results["acceptance"]
    assert rate.exact == pytest.approx(2 / (1 + 3**2), abs=5e-6)


def test_scaling_draws_the_closed_forms_and_this_run():
    outcome = outcome_of("metropolis/scaling", n=2000)
    found, rate = outcome.results["efficiency"], outcome.results["acceptance"]
    ell, limit = xy(outcome, "by_step", "limit")
    np.testing.assert_allclose(limit, 2 * ell**2 * stats.norm.cdf(-ell / 2))
    angle = np.arctan(2 / xy(outcome, "by_step", "one_dimension")[0])
    jump = 8 / math.pi * (angle - np.sin(2 * angle) / 2) / np.tan(angle) ** 2
    np.testing.assert_allclose(xy(outcome, "by_rate", "one_dimension"), [2 / math.pi * angle, jump], atol=1e-3)
    assert np.interp(2.38, *xy(outcome, "by_step", "this_target")) == pytest.approx(found.exact, rel=1e-3)
    for title, x in (("by_step", 2.38), ("by_rate", rate.estimate)):
        assert xy(outcome, title, "this_run").ravel() == pytest.approx([x, found.estimate])
        bar = xy(outcome, title, None)[1]
        assert np.nanmax(bar) - np.nanmin(bar) == pytest.approx(2 * 1.96 * found.std_error)
    assert xy(outcome, "by_dimension", None)[1][[0, -1]] == pytest.approx([0.44, 0.236], abs=0.002)
    assert xy(outcome, "by_rate", "rule_of_thumb")[0][0] == xy(outcome, "by_dimension", "rule_of_thumb")[1][0] == 0.234


def test_the_adaptive_ellipse_and_spread_are_those_of_the_draws():
    outcome = outcome_of("metropolis/adaptive", target="banana", n=1000, chains=1)
    draws = outcome.run[0].draws
    half_widths = np.ptp(xy(outcome, "draws_over_target", "final_ellipse"), axis=1) / 2
    np.testing.assert_allclose(half_widths, 2 * draws.std(axis=0), rtol=0.02)
    variance, bias = outcome.results["variance_x"], outcome.results["variance_bias"]
    assert (bias.estimate, bias.std_error, bias.exact) == pytest.approx((variance.estimate - 1, variance.std_error, 0))
    line = outcome_of("metropolis/adaptive", target="normal", n=1000, chains=1)
    assert xy(line, "learning", "chain")[1][-1] == pytest.approx(line.run[0].draws.std(), rel=0.02)


def test_the_normal_posterior_draws_its_marginals_and_counts_negative_proposals():
    y = 5 + 2 * np.random.default_rng(0).standard_normal(8)
    shape, rate = 2 + 7 / 2, 5 + 8 * y.var() / 2
    laws = {"mu": stats.t(2 * shape, y.mean(), math.sqrt(rate / shape / 8)), "variance": stats.invgamma(shape, 0, rate)}
    for variable, law in laws.items():
        outcome = outcome_of("metropolis/normal-posterior", size=8, scale_variance=3, n=500, variable=variable)
        x, density = xy(outcome, "histogram", "exact")
        np.testing.assert_allclose(density[1:], law.pdf(x[1:]), atol=1e-9)
        assert xy(outcome, "cumulative_mean", "exact")[1][0] == pytest.approx(law.mean())
    proposed = np.array([chain.steps["proposal"][50:, 1] for chain in outcome.run])
    assert outcome.results["negative"].estimate == pytest.approx(np.mean(proposed < 0))
    assert (xy(outcome, "posterior", "negative")[1] < 0).all()


def test_the_product_is_drawn_in_powers_of_ten_until_it_vanishes():
    outcome = outcome_of("metropolis/normal-posterior", size=200, arithmetic="product")
    y = 5 + 2 * np.random.default_rng(0).standard_normal(200)
    exponents = stats.norm(2, math.sqrt(2)).logpdf(y).cumsum() / math.log(10)
    np.testing.assert_allclose(xy(outcome, "product", "sum_of_logs")[1], exponents)
    np.testing.assert_allclose(xy(outcome, "product", "by_product")[1][:150], exponents[:150])
    assert xy(outcome, "product", "becomes_zero")[0] == [165]


@pytest.mark.parametrize(
    ("lab_id", "settings", "rate"),
    [
        ("metropolis/random-walk", {"target": "normal", "scale": 0.1}, 0.97),
        ("metropolis/normal-posterior", {}, 0.35),
        ("metropolis/scaling", {"dimension": 50, "ell": 1.9, "n": 5000}, 0.35),
    ],
)
def test_the_rates_that_the_questions_state(lab_id, settings, rate):
    found = outcome_of(lab_id, **settings).results["acceptance"]
    assert found.estimate == pytest.approx(rate, abs=0.005 + 4 * found.std_error)
