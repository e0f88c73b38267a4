import math

import numpy as np
import pytest
from scipy import integrate, stats

from pages.inversion.characteristic import exact_law
from pages.shared.draws import fit_results
from simlib import Distribution, SimulationError
from tests.support.distribution import assert_continuous, assert_discrete
from tests.support.labs import codes, outcome_of

TYPED = {
    "x^2 (1 - x)^5 (0 < x < 1)": stats.beta(3, 6),
    "exp(-(x - 1e6)^2/2)": stats.norm(1e6),
    "exp(-x) (x > 0)": stats.expon(),
    "x^200 exp(-x) (x > 0)": stats.gamma(201),
    "(2 < x < 5)": stats.uniform(2, 3),
}


def test_the_distance_is_kolmogorov_and_smirnovs():
    x = np.random.default_rng(1).normal(size=500)
    found, reference = fit_results(x, Distribution.of(stats.norm())), stats.kstest(x, "norm", method="asymp")
    assert (found["distance"].estimate, found["p_value"].estimate) == pytest.approx(tuple(reference))
    assert fit_results(np.full(20, 1.0), Distribution.of(stats.binom(2, 0.5)))["distance"].estimate == pytest.approx(
        0.25
    )


def test_heavy_tails_claim_no_error():
    results = outcome_of("inversion/continuous", distribution="pareto", shape=1.5).results
    assert math.isnan(results["mean"].std_error) and results["mean"].exact == pytest.approx(3)
    assert results["variance"].exact == math.inf


def test_a_table_may_be_unsorted_and_repeat_values():
    outcome = outcome_of("inversion/discrete", distribution="table", values=(3, -1, 3, 0.5), weights=(1, 2, 1, 4))
    assert_discrete(outcome.draws()["x"], {-1: 0.25, 0.5: 0.5, 3: 0.25})
    assert outcome.results["mean"].exact == pytest.approx(0.75)


@pytest.mark.parametrize("method", ["bisection", "newton"])
@pytest.mark.parametrize("density", TYPED)
def test_root_finding_needs_no_tuning(density, method):
    outcome = outcome_of("inversion/approximate", method=method, density=density, n=1000)
    assert codes(outcome) == ["solved"]
    assert outcome.draws()["x"] == pytest.approx(TYPED[density].ppf(outcome.draws()["u"]), abs=2e-6, rel=0)


AWKWARD = {
    "1/(1 + x^2)": stats.cauchy().cdf,
    "(1 + x^2/3)^-2": stats.t(3).cdf,
    "exp(-x^2/2) + exp(-(x - 1000)^2/2)": lambda x: (stats.norm.cdf(x) + stats.norm.cdf(x - 1000)) / 2,
    "exp(-1e16 x^2/2)": stats.norm(0, 1e-8).cdf,
    "x^-0.5 exp(-x) (x > 0)": stats.gamma(0.5).cdf,
}


@pytest.mark.parametrize("method", ["bisection", "newton"])
@pytest.mark.parametrize("density", AWKWARD)
def test_the_error_in_u_is_small_at_any_scale(density, method):
    outcome = outcome_of("inversion/approximate", method=method, density=density, n=500)
    assert [finding.code for finding in outcome.findings if finding.level == "warning"] == []
    assert AWKWARD[density](outcome.draws()["x"]) == pytest.approx(outcome.draws()["u"], abs=1e-5, rel=0)


@pytest.mark.parametrize("density", [*AWKWARD, *TYPED])
def test_the_grid_needs_no_tuning(density):
    outcome = outcome_of("inversion/grid", density=density)
    assert codes(outcome)[0] == "fine_grid"
    # A grid is discrete, so what it promises is a CDF within half of what chance allows 2000 draws.
    sample = outcome.run.sample
    exact, upto = (AWKWARD.get(density) or TYPED[density].cdf)(sample.axes[0]), np.cumsum(sample.probabilities)
    assert np.abs([upto - exact, upto - sample.probabilities - exact]).max() < stats.kstwo(2000).isf(0.001) / 2


def test_a_grid_that_is_not_or_cannot_be_refined_warns():
    assert codes(outcome_of("inversion/grid", density="(1 + x^2/3)^-2", refine=False)) == ["lumpy"]
    assert codes(outcome_of("inversion/grid", density="x^-1.3 (x > 1)")) == ["no_even_grid"]


def test_a_grid_that_is_coarse_only_in_y_warns():
    assert codes(outcome_of("inversion/grid", target="normal", limits=(-20, 24, -200, 200))) == ["lumpy"]


def test_the_product_for_the_sum_is_no_normal():
    outcome = outcome_of("inversion/approximate", method="odeh-evans", multiply=True)

    def square(u):
        t = math.sqrt(-2 * math.log(u))
        return (t * (stats.norm.isf(u) - t)) ** 2

    variance = outcome.results["variance"]
    assert codes(outcome) == ["multiplied"]
    assert np.abs(outcome.draws()["x"]).min() == pytest.approx(2 * math.log(2), abs=0.01)
    assert variance.estimate == pytest.approx(2 * integrate.quad(square, 0, 0.5)[0], abs=4.5 * variance.std_error)


def test_odeh_evans_reports_its_error():
    error = outcome_of("inversion/approximate", method="odeh-evans").results["largest_error"]
    assert error.estimate == pytest.approx(1.5e-8, rel=0.01)


@pytest.mark.parametrize("density", TYPED)
def test_the_automatic_grid_holds_the_mass(density):
    outcome, law = outcome_of("inversion/grid", density=density, points=1000), TYPED[density]
    assert outcome.results["mass_outside"].estimate < 1e-4
    assert outcome.results["mean_x"].exact == pytest.approx(law.mean(), abs=1e-3 * law.std())
    # The grid's law is discrete, so each draw is spread over its cell before it meets a continuous one.
    x, spacing = outcome.draws()["x"], outcome.results["spacing"].estimate
    assert_continuous(x + spacing * np.random.default_rng(0).uniform(-0.5, 0.5, x.size), law.cdf)
    assert outcome_of("inversion/grid", density=density).results["mass_outside"].estimate < 1e-4


def test_the_exponential_grid_overstates_the_rate():
    results = outcome_of("inversion/grid", target="exponential", limits=(0, 4), points=401).results
    assert results["spacing"].estimate == pytest.approx(0.01)
    assert results["inverse_mean"].exact == pytest.approx(5.12711, abs=5e-6)


def test_the_bias_of_a_range_is_that_of_the_truncated_law():
    results = outcome_of("inversion/grid", target="gamma", limits=(0, 3)).results
    gamma = stats.gamma(4, scale=0.5)
    assert results["range_bias"].estimate == pytest.approx(gamma.expect(ub=3, conditional=True) - 2)
    assert results["mass_outside"].estimate == pytest.approx(gamma.sf(3))

    results = outcome_of("inversion/grid", target="normal", limits=(0, 9, -40, 40)).results
    assert results["range_bias"].estimate == pytest.approx(stats.truncnorm(-0.4, 1.4, 2, 5).mean() - 2, abs=1e-6)
    assert results["mass_outside"].estimate == pytest.approx(stats.norm.cdf(-0.4) + stats.norm.sf(1.4))


def test_a_grid_that_misses_the_mass_is_told_so():
    assert codes(outcome_of("inversion/grid", density="exp(-(x - 500)^2)", limits=(0, 10))) == ["misses_mass"]
    for values, code in [
        ({"limits": (-5, -1)}, "grid_all_zero"),
        ({"limits": (3, 1)}, "grid_ends"),
        ({"density": "x^-0.5 (0 <= x < 1)", "limits": (0, 1)}, "grid_bad_height"),
        ({"target": "normal", "covariance": ((25, 30), (30, 16))}, "covariance_too_large"),
    ]:
        with pytest.raises(SimulationError) as raised:
            codes(outcome_of("inversion/grid", **values))
        assert raised.value.code == code


@pytest.mark.parametrize("alpha", [0.5, 0.95, 1, 1.01, 1.05, 1.5, 1.95, 2])
def test_the_exact_stable_law_is_scipys(alpha):
    x, law, reference = np.array([-40, -3, 0.2, 1, 7]), exact_law("stable", alpha, 2), stats.levy_stable(alpha, 0, 0, 2)
    assert law.cdf(x) == pytest.approx(reference.cdf(x), abs=5e-5)
    assert law.pdf(x) == pytest.approx(reference.pdf(x), abs=5e-5)


@pytest.mark.parametrize(("alpha", "law"), [(1, stats.cauchy()), (2, stats.norm(0, math.sqrt(2)))])
def test_stable_draws_at_the_two_known_indices(alpha, law):
    outcome = outcome_of("inversion/characteristic", distribution="stable", alpha=alpha, reach=1000, points=65_536)
    assert_continuous(outcome.draws()["x"], law)


@pytest.mark.parametrize(("reach", "code"), [(5, "short_tails"), (12, "fits"), (50, "ripples")])
def test_a_close_cdf_with_a_wrong_variance_warns(reach, code):
    assert codes(outcome_of("inversion/characteristic", reach=reach)) == [code]


def test_the_error_of_coarse_draws_allows_for_values_not_seen():
    mean = outcome_of("inversion/continuous", distribution="pareto", shape=0.8, bits="12", n=100).results["mean"]
    assert mean.std_error == pytest.approx(stats.pareto(0.8).ppf((np.arange(4096) + 0.5) / 4096).std() / 10)


def test_the_variance_of_a_fair_coin_has_an_error():
    for seed in range(1, 6):
        outcome = outcome_of("inversion/discrete", seed, distribution="table", values=(0, 1), weights=(1, 1))
        assert outcome.results["variance"].std_error > 0.99 * 0.25 * math.sqrt(2) / 5000


def test_a_grid_takes_10_001_points_on_the_line_but_not_in_the_plane():
    outcome = outcome_of("inversion/grid", target="gamma", points=10_001)
    assert (outcome.results["points"].estimate, outcome.level) == (10_001, "good")
    with pytest.raises(SimulationError) as caught:
        _ = outcome_of("inversion/grid", target="normal", points=10_001).results
    assert caught.value.code == "too_fine_a_plane"
