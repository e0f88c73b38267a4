"""The numbers and pictures of the inversion labs, against SciPy and closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support.drawn import key, rules
from tests.support.independent_draws import (
    assert_bars,
    assert_curve,
    assert_dots,
    assert_gap,
    assert_mean,
    assert_moments,
    assert_routes,
    assert_sample_of,
)
from tests.support.labs import codes, outcome_of
from tests.support.panels import panel_of, xy


@pytest.mark.parametrize(
    ("values", "law"),
    [
        ({"rate": 2}, stats.gamma(1, scale=0.5)),
        ({"distribution": "triangular", "a": 3}, stats.beta(1, 2, scale=3)),
        ({"distribution": "weibull", "shape": 2, "rate": 4}, stats.rayleigh(scale=32**-0.5)),
        ({"distribution": "pareto", "shape": 9, "minimum": 2}, stats.lomax(9, 2, 2)),
        ({"distribution": "laplace", "rate": 2}, stats.laplace(scale=0.5)),
    ],
)
def test_inversion_in_closed_form(values, law):
    outcome = outcome_of("inversion/continuous", **values)
    x = outcome.draws()["x"]
    assert_sample_of(outcome, law)
    assert outcome.results["maximum"].estimate == x.max()
    assert_curve(outcome, "across_and_down", "cdf", law.cdf)
    assert_routes(outcome, x)
    assert_gap(outcome, x, law.cdf)


def test_inversion_the_simplified_forms_invert_the_curve_drawn():
    assert_curve(outcome_of("inversion/continuous", simplified=True), "across_and_down", "survival", stats.expon.sf)
    cauchy = outcome_of("inversion/continuous", distribution="cauchy", scale=2, simplified=True)
    x, u = xy(cauchy, "across_and_down", "shifted_cdf")
    assert 2 * np.tan(np.pi * u[np.isfinite(u)]) == approx(x[np.isfinite(u)])


def test_inversion_with_few_bits_has_the_moments_of_its_lattice():
    results = outcome_of("inversion/continuous", bits="5").results
    possible = stats.expon.ppf(np.arange(1, 64, 2) / 64)
    assert (results["mean"].exact, results["variance"].exact) == approx((possible.mean(), possible.var()))
    assert results["variance"].std_error == approx(math.sqrt((stats.moment(possible, 4) - possible.var() ** 2) / 5000))
    assert results["variance_bias"].estimate == approx(possible.var() - 1)
    assert outcome_of("inversion/continuous", distribution="cauchy", bits="12").level == "warning"


@pytest.mark.parametrize(("values", "law"), [({}, stats.poisson(3)), ({"distribution": "geometric"}, stats.geom(0.3))])
def test_inversion_of_a_staircase(values, law):
    outcome = outcome_of("inversion/discrete", **values)
    assert_sample_of(outcome, law)
    assert_routes(outcome, outcome.draws()["x"])
    x, u = xy(outcome, "across_and_down", "cdf")
    assert u[1:-1:2] == approx(law.cdf(x[1:-1:2] - 1)) and u[2::2] == approx(law.cdf(x[2::2]))


def test_inversion_of_a_table_names_its_values_and_counts_its_comparisons():
    outcome = outcome_of("inversion/discrete", distribution="table", values=(7, 2, 1000001), weights=(5, 2, 3))
    x, ticks = outcome.draws()["x"], panel_of(outcome, "draws_and_law").x.ticks
    places, masses = xy(outcome, "draws_and_law", "exact")
    assert {key(ticks[k]): p for k, p in zip(places, masses, strict=True)} == approx(
        {"2": 0.2, "7": 0.5, "1000001": 0.3}
    )
    assert xy(outcome, "draws_and_law", "draws")[1] == approx([np.mean(x == value) for value in (2, 7, 1000001)])
    assert_mean(outcome.results["comparisons"], 1 + (x > 2) + (x > 7), 2.1)
    law = stats.rv_discrete(values=((2, 7, 1000001), (0.2, 0.5, 0.3)))
    assert_moments(outcome, x, law.mean(), law.var())


def test_inversion_a_value_not_yet_seen_leaves_no_error_of_zero():
    outcome = outcome_of("inversion/discrete", distribution="table", values=(0, 100_000), weights=(0.9999, 0.0001))
    mean, variance, coin = outcome.results["mean"], outcome.results["variance"], stats.bernoulli(1e-4)
    assert codes(outcome) == ["rare_values"]
    assert (mean.exact, mean.std_error) == approx((10, 1e5 * coin.std() / math.sqrt(5000)))
    assert variance.std_error == approx(1e10 * coin.std() / math.sqrt(5000), rel=1e-3)
    assert outcome.results["comparisons"].std_error > 0


def test_inversion_by_roots_draws_each_methods_error_against_its_cost():
    outcome, law = outcome_of("inversion/approximate", density="exp(-(x - 1)^2/8)", n=1000), stats.norm(1, 2)
    x, exact = outcome.draws()["x"], law.ppf(outcome.draws()["u"])
    assert_sample_of(outcome, law)
    assert_gap(outcome, x, law.cdf)
    assert outcome.results["largest_error"].estimate == approx(np.abs(x - exact).max(), rel=0.02)
    assert_mean(outcome.results["mean_bias"], x - outcome.draws()["exact_quantile"], math.nan)
    assert rules(panel_of(outcome, "error_and_cost"), "tolerance") == [1e-6]
    cost, error = xy(outcome, "error_and_cost", "option.method.bisection")
    assert cost[-1] == approx(outcome.results["evaluations"].estimate, abs=0.5)
    # After k halvings the error is uniform up to half the bracket.
    assert error[5:] * 2.0 ** cost[5:] == approx(np.ptp(outcome.run.law.view) / 4, rel=4.5 / math.sqrt(200))
    cost, error = xy(outcome, "error_and_cost", "option.method.newton")
    assert set(np.diff(cost)) == {2} and cost[-1] <= 12 and error[-1] < 1e-6


def test_inversion_by_rough_roots_has_the_moments_of_their_lattice():
    outcome = outcome_of("inversion/approximate", density="exp(-x^2/2)", tolerance=1)
    points = np.unique(outcome.draws()["x"])
    points = points[0] + np.diff(points).min() * np.arange(-3, points.size + 3)
    masses = np.diff(stats.norm.cdf(np.r_[-np.inf, (points[1:] + points[:-1]) / 2, np.inf]))
    variance = outcome.results["variance"]
    assert variance.exact == approx(masses @ points**2, abs=variance.exact_error)
    assert variance.exact_error < variance.std_error / 10 and "coarse_moments" in codes(outcome)


def test_inversion_by_odeh_and_evans_draws_its_error_and_its_misreading():
    log_u, error = xy(
        outcome_of("inversion/approximate", method="odeh-evans"), "quantile_error", "option.method.odeh-evans"
    )
    assert (log_u[0], log_u[-1]) == approx((-20, math.log10(0.5)))
    assert (error.min(), error.max()) == approx((-1.5, 1.5), abs=0.02)
    outcome = outcome_of("inversion/approximate", method="odeh-evans", multiply=True)
    assert_curve(outcome, "quantile", "exact", stats.norm.ppf)
    u, x = xy(outcome, "quantile", "t × A/B")
    t = np.sqrt(-2 * np.log(u))
    assert x == approx(t * (stats.norm.ppf(u) + t), abs=1e-6)


def test_inversion_on_a_grid_in_one_dimension():
    outcome = outcome_of("inversion/grid", target="exponential", limits=(0, 0.8), points=41)
    results, x, law = outcome.results, outcome.draws()["x"], stats.expon(scale=0.2)
    at, table = np.linspace(0, 0.8, 41), stats.boltzmann(0.1, 41)
    mean, variance = 0.02 * table.mean(), 0.02**2 * table.var()
    inside = law.expect(ub=0.8, conditional=True)
    error = math.sqrt(variance / 2000)
    spread = variance * math.sqrt((table.stats("k") + 2) / 2000)
    expected = {
        "mean_x": (x.mean(), error, mean),
        "variance_x": (x.var(ddof=1), spread, variance),
        "inverse_mean": (1 / x.mean(), error / x.mean() ** 2, 1 / mean),
    }
    for name, parts in expected.items():
        assert (results[name].estimate, results[name].std_error, results[name].exact) == approx(parts, rel=1e-3)
    plain = {"target_mean": 0.2, "spacing_bias": mean - inside, "range_bias": inside - 0.2, "points": 41}
    plain |= {"variance_bias": variance - 0.04, "grid_distance": np.abs(table.cdf(range(41)) - law.cdf(at)).max()}
    assert {name: results[name].estimate for name in plain} == approx(plain)
    stems, heights = xy(outcome, "grid_over_target", "grid")
    assert stems[1::3] == approx(at) and heights[1::3] == approx(table.pmf(range(41)) / 0.02)
    assert_curve(outcome, "grid_over_target", "exact", law.pdf)
    assert_bars(outcome, "draws_and_law", x)
    assert_gap(outcome, x, law.cdf)


@pytest.mark.parametrize("points", [30, 100])
def test_inversion_on_a_grid_in_two_dimensions(points):
    outcome = outcome_of("inversion/grid", target="normal", points=points)
    law = stats.multivariate_normal((2, 4), ((25, 10), (10, 16)))
    results, x, y = outcome.results, outcome.draws()["x"], outcome.draws()["y"]
    for name, value, exact, error in [("mean_y", y.mean(), 4, 4), ("variance_y", y.var(ddof=1), 16, 16 * math.sqrt(2))]:
        found = (results[name].estimate, results[name].exact, results[name].std_error)
        assert found == approx((value, exact, error / math.sqrt(2000)), rel=3e-3)
    assert_mean(results["covariance"], (x - x.mean()) * (y - y.mean()), 10)
    assert_dots(outcome, "draws_and_law", "draws", zip(x, y, strict=True))
    contours = np.column_stack(xy(outcome, "draws_and_law", "exact"))
    first = contours[: np.isnan(contours[:, 0]).argmax()]
    assert np.ptp(law.logpdf(first)) < 0.1
    cells = panel_of(outcome, "grid_over_target").layers[1].data
    if points < 40:
        drawn, heights = (cells["sizes"] - 2) ** 2, law.pdf(np.column_stack([cells["x"], cells["y"]]))
    else:
        drawn, heights = cells["z"], law.pdf(np.dstack(np.meshgrid(cells["x"], cells["y"])))
    assert drawn / drawn.max() == approx(heights / heights.max(), abs=1e-9)


def test_inversion_of_a_characteristic_function():
    outcome = outcome_of("inversion/characteristic", distribution="normal", scale=2, reach=10, points=40)
    results, x, law = outcome.results, outcome.draws()["x"], stats.norm(0, 2)
    variance = 4 + 0.5**2 / 12
    for name, value, exact, error in [
        ("mean", x.mean(), 0, variance**0.5),
        ("variance", np.mean(x**2), variance, variance * 2**0.5),
    ]:
        found = (results[name].estimate, results[name].exact, results[name].std_error)
        assert found == approx((value, exact, error / math.sqrt(5000)), rel=1e-3)
    assert results["variance_bias"].estimate == approx(0.5**2 / 12, rel=0.01)
    assert results["mass_outside"].estimate == approx(2 * law.sf(10), rel=1e-4)
    assert results["density_error"].estimate == approx(law.pdf(10.25), rel=0.01)  # folded on to the last cell
    edges = np.linspace(-10, 10, 41)
    middles, at = edges[1:] - 0.25, np.linspace(-10, 10, 81)
    drawn_from = np.interp(at, edges, np.r_[0, np.cumsum(0.5 * law.pdf(middles))])
    assert results["grid_distance"].estimate == approx(np.abs(drawn_from - law.cdf(at)).max(), rel=0.01)
    for label in ("exact", "fourier"):
        assert_curve(outcome, "transform", label, lambda w: np.exp(-2 * w**2))
        along, density = xy(outcome, "draws_and_law", label)
        assert density == approx(law.pdf(along), abs=1e-6)
    assert np.diff(xy(outcome, "transform", "fourier")[0]) == approx(math.pi / 10)
    assert_bars(outcome, "draws_and_law", x)
    assert_gap(outcome, x, law.cdf)
    assert xy(outcome_of("inversion/characteristic", points=12), "transform", "left_out")[0].min() == approx(
        math.pi / 2
    )
