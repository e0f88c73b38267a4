"""The numbers and pictures of the labs on generators, inversion and transformations, against SciPy and closed forms."""

import math
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support.drawn import key, rules
from tests.support.labs import codes, outcome_of


def panel_of(outcome, title):
    (found,) = [panel for panel in outcome.figure.panels if key(panel.title) == title]
    return found


def layers(outcome, title, label):
    return [layer.data for layer in panel_of(outcome, title).layers if key(layer.label) == label]


def xy(outcome, title, label):
    data = layers(outcome, title, label)[0]
    return data["x"], data["y"]


def assert_curve(outcome, title, label, function):
    x, y = xy(outcome, title, label)
    assert y == approx(function(x), rel=1e-5, abs=1e-9)


def assert_bars(outcome, title, values, label="draws"):
    x, heights = xy(outcome, title, label)
    width = x[1] - x[0]
    counts = np.histogram(values, x.size, panel_of(outcome, title).x.range)[0]
    assert heights * width * len(values) == approx(counts, abs=1e-6)


def assert_dots(outcome, title, label, points):
    """The dots are some of these points."""
    drawn = set(zip(*xy(outcome, title, label), strict=True))
    assert drawn and drawn <= set(map(tuple, points))


def assert_mean(result, values, exact):
    found = (result.estimate, result.std_error, result.exact)
    assert found == approx((np.mean(values), stats.sem(values), exact), rel=2e-3, abs=1e-9, nan_ok=True)


def assert_moments(outcome, x, mean, variance, suffix=""):
    assert_mean(outcome.results[f"mean{suffix}"], x, mean)
    assert_mean(outcome.results[f"variance{suffix}"], (x - x.mean()) ** 2 * x.size / (x.size - 1), variance)


def assert_gap(outcome, x, cdf):
    at, gap = xy(outcome, "cdf_gap", "draws")
    assert gap == approx(stats.ecdf(x).cdf.evaluate(at) - cdf(at), abs=1e-5)
    limit = stats.kstwobign.isf(0.001) / math.sqrt(x.size)
    assert np.unique(xy(outcome, "cdf_gap", "chance_band")[1]) == approx([-limit, limit])


def assert_sample_of(outcome, law):
    x = outcome.draws()["x"]
    assert_moments(outcome, x, law.mean(), law.var())
    assert_bars(outcome, "draws_and_law", x)
    assert_curve(outcome, "draws_and_law", "exact", law.pmf if hasattr(law, "pmf") else law.pdf)
    if not hasattr(law, "pmf"):
        assert outcome.results["distance"].estimate == approx(stats.kstest(x, law.cdf).statistic, abs=1e-5)


def assert_routes(outcome, x):
    """The first uniforms go across to their draws, and down."""
    u = outcome.draws()["u"][:8]
    across, height = xy(outcome, "across_and_down", "first_draws")
    ends = panel_of(outcome, "across_and_down").x.range
    assert across[1::3] == approx(np.clip(x[:8], *ends))
    assert height[::3] == approx(u) and height[1::3] == approx(u)
    down, top = xy(outcome, "across_and_down", None)
    assert set(zip(down[::3], top[::3], strict=True)) <= set(zip(x[:8], u, strict=True))


def test_generators_randus_numbers_and_pictures():
    outcome = outcome_of("generators/congruential", start=1)
    u = np.array([pow(65539, i, 2**31) for i in range(1, 3001)]) / 2**31
    found = {name: result.estimate for name, result in outcome.results.items()}
    assert (found["period"], found["longest_period"], found["first_state"]) == (2**29, 2**29, 1)
    assert found["spacing"] == approx(118**-0.5)
    assert_mean(outcome.results["mean"], u, 0.5)
    assert_dots(outcome, "pairs", None, pairwise(u))
    cloud = layers(outcome, "triples", None)[0]
    assert np.array([cloud[name] for name in "xyz"]) == approx(np.array([u[:-2], u[1:-1], u[2:]]))
    across = np.unique(layers(outcome, "edge_on", None)[-1]["x"].round(9))
    assert np.diff(across) == approx(np.full(14, 118**-0.5))


@pytest.mark.parametrize(("a", "c", "failing"), [(23, 1, "four_divides"), (21, 2, "coprime")])
def test_generators_the_table_names_the_condition_that_fails(a, c, failing):
    outcome = outcome_of("generators/congruential", generator="typed", a=a, c=c, m=256)
    assert [name for name, holds in outcome.figure.tables[0].rows if holds == "no"] == [failing]
    assert outcome.results["longest_period"].estimate == 256 > outcome.results["period"].estimate


def test_generators_each_test_has_its_own_share_and_histogram():
    outcome = outcome_of("generators/tests", n=1000)
    for name in ("chi_square", "kolmogorov_smirnov", "runs", "serial_2", "serial_3"):
        p, result = outcome.draws()[f"p_{name}"], outcome.results[f"rejected_{name}"]
        share = (np.sum(p < 0.05) + 2) / 104
        assert (result.estimate, result.exact) == (np.mean(p < 0.05), 0.05)
        assert result.std_error == approx(stats.bernoulli(share).std() / math.sqrt(104))
        assert_bars(outcome, name, p, "streams")
        assert rules(panel_of(outcome, name), "true_uniforms") == [1]
        assert set(xy(outcome, name, "rejects")[0]) == {0, 0.05}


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


def test_transformations_box_muller():
    outcome = outcome_of("transformations/box-muller")
    results, (u, v, x, y) = outcome.results, outcome.draws().values()
    assert_mean(results["mean_xy"], x * y, 0)
    assert_mean(results["beyond_two"], np.hypot(x, y) > 2, stats.rayleigh.sf(2))
    counts = np.histogram2d(stats.norm.cdf(x), stats.norm.cdf(y), 24, [(0, 1), (0, 1)])[0]
    assert results["p_joint"].estimate == approx(stats.chisquare(counts.ravel()).pvalue)
    for name, values in (("x", x), ("y", y)):
        assert_moments(outcome, values, 0, 1, f"_{name}")
        assert results[f"p_{name}"].estimate == approx(stats.kstest(values, "norm", method="asymp").pvalue)
        assert xy(outcome, "margins", name)[1][1:-1:2] == approx(np.histogram(values, 40, (-4, 4))[0] / (0.2 * 3000))
    assert_curve(outcome, "margins", "exact", stats.norm.pdf)
    for quarter, label in enumerate(("V < ¼", "¼ ≤ V < ½", "½ ≤ V < ¾", "V ≥ ¾")):
        inside = np.floor(4 * v) == quarter
        assert_dots(outcome, "square", label, zip(u[inside], v[inside], strict=True))
        assert_dots(outcome, "plane", label, zip(x[inside], y[inside], strict=True))
    radii = [np.hypot(ring["x"], ring["y"]).mean() for ring in layers(outcome, "plane", "same_u")]
    assert stats.rayleigh.sf(radii) == approx(xy(outcome, "square", "same_u")[0][::3])


@pytest.mark.parametrize(
    ("values", "law"),
    [
        ({"recipe": "uniform"}, stats.beta(1, 1, 1, 5)),
        ({"recipe": "discrete-uniform"}, stats.betabinom(5, 1, 1, 1)),
        ({"recipe": "exponential"}, stats.chi2(2, scale=0.25)),
        ({"recipe": "gamma"}, stats.chi2(8, scale=0.25)),
        ({"recipe": "skew-normal"}, stats.skewnorm(4)),
        ({"recipe": "beta", "a": 2, "b": 3}, stats.beta(2, 3)),
    ],
)
def test_transformations_each_recipe_has_its_law(values, law):
    outcome = outcome_of("transformations/recipes", n=1000, **values)
    assert_sample_of(outcome, law)
    assert_gap(outcome, outcome.draws()["x"], law.cdf)


def test_transformations_the_pictures_of_the_recipes_make_their_draws():
    outcome = outcome_of("transformations/recipes", recipe="exponential")
    for label in ("recipe", "draws"):
        assert_curve(outcome, "map", label, stats.expon(scale=0.5).isf)
    outcome = outcome_of("transformations/recipes")
    assert xy(outcome, "terms", "draws")[0] == approx(outcome.draws()["x"][:12])
    lengths = sum(
        (boxes["x"][1::6] - boxes["x"][::6]).reshape(12, -1).sum(axis=1) for boxes in layers(outcome, "terms", None)
    )
    assert lengths == approx(outcome.draws()["x"][:12])
    outcome = outcome_of("transformations/recipes", recipe="skew-normal")
    tip = np.array(xy(outcome, "fold", "projection"))[:, 1]
    assert tip @ xy(outcome, "fold", "folded") / np.hypot(*tip) == approx(outcome.draws()["x"][:1500])


def test_transformations_johnks_tries():
    outcome = outcome_of("transformations/recipes", recipe="beta", a=0.5, b=0.5)
    assert np.hypot(*xy(outcome, "tries", "accepted")).max() <= 1 < np.hypot(*xy(outcome, "tries", "rejected")).min()
    rate, tries = outcome.results["acceptance"], outcome.results["tries"]
    assert (rate.exact, tries.exact, rate.estimate * tries.estimate) == approx((math.pi / 4, 4 / math.pi, 1))
    assert tries.std_error == approx(stats.geom(rate.estimate).std() / math.sqrt(5000))
    assert rate.std_error == approx(stats.bernoulli(rate.estimate).std() / math.sqrt(outcome.run.sample.tries))
    few = [outcome_of("transformations/recipes", seed, recipe="beta", a=0.2, b=0.2, n=20) for seed in range(1, 11)]
    assert all(run.results["acceptance"].std_error > 0 for run in few)


def test_transformations_on_the_sphere():
    outcome = outcome_of("transformations/vectors", distribution="sphere")
    results, (x, y, z) = outcome.results, outcome.draws().values()
    angle = np.degrees(np.arctan2(y, x)) % 360
    assert_moments(outcome, x, 0, 1 / 3, "_x")
    assert_mean(results["fourth_moment"], x**4, 1 / 5)
    assert results["p_direction"].estimate == approx(stats.chisquare(np.histogram(angle, 24, (0, 360))[0]).pvalue)
    assert results["p_coordinate"].estimate == approx(stats.kstest(x, "uniform", (-1, 2), method="asymp").pvalue)
    assert_bars(outcome, "directions", angle)
    assert_curve(outcome, "directions", "exact", stats.uniform(0, 360).pdf)
    assert all(key(label) == str(at) for at, label in panel_of(outcome, "directions").x.ticks.items())
    assert_bars(outcome, "first_coordinate", x)
    assert_curve(outcome, "first_coordinate", "exact", stats.uniform(-1, 2).pdf)
    cloud = layers(outcome, "on_sphere", "draws")[0]
    assert np.array([cloud[name] for name in "xyz"]) == approx(np.array([x, y, z])[:, :4000])


@pytest.mark.parametrize(
    ("values", "factor", "squares"),
    [
        ({}, 1, stats.chi2(2)),
        ({"distribution": "t", "df": 6}, 1.5, stats.f(2, 6, scale=2)),
        ({"distribution": "uniform"}, 0.25, stats.uniform()),
    ],
)
def test_transformations_elliptical_laws(values, factor, squares):
    outcome = outcome_of("transformations/vectors", **values)
    x, y = outcome.draws().values()

    def squared_radius(x, y):
        return (16 * (x - 2) ** 2 - 20 * (x - 2) * (y - 4) + 25 * (y - 4) ** 2) / 300

    assert_moments(outcome, x, 2, 25 * factor, "_x")
    assert_moments(outcome, y, 4, 16 * factor, "_y")
    assert_mean(outcome.results["covariance"], (x - x.mean()) * (y - y.mean()), 10 * factor)
    squared = squared_radius(x, y)
    assert outcome.results["p_radius"].estimate == approx(stats.kstest(squared, squares.cdf, method="asymp").pvalue)
    assert_dots(outcome, "stretched", "draws", zip(x, y, strict=True))
    assert np.hypot(*xy(outcome, "round", "draws")) ** 2 == approx(squared[:2000])
    rings = zip((0.5, 0.95), layers(outcome, "round", "rings"), layers(outcome, "stretched", "rings"), strict=True)
    for share, circle, ellipse in rings:
        assert squares.cdf(circle["x"] ** 2 + circle["y"] ** 2) == approx(share)
        assert squares.cdf(squared_radius(ellipse["x"], ellipse["y"])) == approx(share)
    assert_bars(outcome, "radii", np.sqrt(squared))
    assert_curve(outcome, "radii", "exact", lambda r: 2 * r * squares.pdf(r**2))


def test_transformations_a_mixture_and_its_components():
    outcome = outcome_of("transformations/mixtures")
    results, (x, j) = outcome.results, outcome.draws().values()
    parts = [(0.3, stats.norm(-3, 0.5**0.5)), (0.7, stats.norm(2, 1.5**0.5))]

    def density(x):
        return sum(p * law.pdf(x) for p, law in parts)

    assert_moments(outcome, x, 0.5, 6.45)
    assert_mean(results["first_share"], j == 1, 0.3)
    lag = results["correlation"]
    assert (lag.estimate, lag.std_error, lag.exact) == approx((stats.pearsonr(x[:-1], x[1:])[0], 5000**-0.5, 0))
    assert_bars(outcome, "draws_and_law", x)
    assert_curve(outcome, "draws_and_law", "exact", density)
    assert_gap(outcome, x, lambda at: sum(p * law.cdf(at) for p, law in parts))
    bells, dots = layers(outcome, "draws_and_law", "component"), layers(outcome, "in_order", "component")
    for number, ((p, law), bell, dot) in enumerate(zip(parts, bells, dots, strict=True), 1):
        assert bell["y"] == approx(p * law.pdf(bell["x"]))
        place = dot["x"].astype(int) - 1
        assert set(j[place]) == {number} and dot["y"] == approx(x[place])
    names = [
        layer.label.values
        for panel in outcome.figure.panels
        for layer in panel.layers
        if key(layer.label) == "component"
    ]
    assert names == [{"j": 1}, {"j": 2}] * 2


def test_transformations_a_rare_component_leaves_no_error_of_zero():
    results = outcome_of("transformations/mixtures", weights=(0.9999, 0.0001), means=(0, 1000), n=100).results
    assert results["first_share"].std_error == approx(stats.bernoulli(1e-4).std() / 10)
    assert results["mean"].std_error == approx(math.sqrt(0.5001 + 99.99) / 10)
    assert results["variance"].std_error == approx(1e6 * stats.bernoulli(1e-4).std() / 10, rel=0.01)


def test_transformations_the_laplace_and_the_smoothed_bootstrap():
    outcome = outcome_of("transformations/mixtures", mixture="laplace", rate=2)
    assert_sample_of(outcome, stats.laplace(scale=0.5))
    for side in layers(outcome, "draws_and_law", "component"):
        assert side["y"][1:] == approx(stats.laplace.pdf(side["x"][1:], scale=0.5))
    outcome = outcome_of("transformations/mixtures", mixture="smoothed-bootstrap", n=1000)
    datum, draw = xy(outcome, "datum_and_draw", "draws")
    bandwidth = outcome.results["bandwidth"].estimate
    assert bandwidth == approx(0.3347770)  # R: bw.nrd0(faithful$eruptions)
    assert outcome.results["data_variance"].estimate == approx(1.302728 * 271 / 272)  # R: var(faithful$eruptions)
    assert draw == approx(outcome.draws()["x"])
    assert np.std(draw - datum) == approx(bandwidth, rel=4.5 / math.sqrt(2000))
    assert set(datum) <= set(xy(outcome, "draws_and_law", "data")[0])


@pytest.mark.parametrize(
    ("values", "prior", "fixed", "law"),
    [
        ({}, stats.chi2(6), stats.poisson(6), stats.nbinom(3, 1 / 3)),
        ({"model": "beta-binomial"}, stats.beta(2, 3), stats.binom(20, 0.4), stats.betabinom(20, 2, 3)),
        ({"model": "student-t", "df": 8}, stats.chi2(8, scale=1 / 8), stats.norm(), stats.t(8)),
    ],
)
def test_transformations_compound_laws(values, prior, fixed, law):
    outcome = outcome_of("transformations/compound", **values)
    parameter, x = outcome.draws().values()
    assert_sample_of(outcome, law)
    assert outcome.results["fixed_variance"].estimate == approx(fixed.var())
    assert_curve(outcome, "draws_and_law", "fixed", fixed.pmf if hasattr(fixed, "pmf") else fixed.pdf)
    assert_bars(outcome, "parameter", parameter)
    assert_curve(outcome, "parameter", "exact", prior.pdf)
    assert_dots(outcome, "given_parameter", "draws", zip(parameter, x, strict=True))
