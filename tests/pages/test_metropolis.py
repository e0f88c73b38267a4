import math

import numpy as np
import pytest
from scipy import integrate, stats

from pages.metropolis.hastings import kernel, proposal_curves
from pages.metropolis.independence import kept_by_rejection
from simlib import SimulationError, targets
from tests.support.labs import codes, outcome_of, render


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
