"""The rejection labs' numbers and pictures, worked out afresh from the darts and from closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from tests.pages.test_convergence_figures import assert_histogram_of, layer, layers, point
from tests.support import drawn
from tests.support.labs import outcome_of


def run(lab, **values):
    return outcome_of(f"rejection/{lab}", **values)


def sample_of(outcome):
    return getattr(outcome.run, "sample", outcome.run)


def bell(x):
    return np.exp(-(x**2) / 2)


def assert_curve(panel, label, f):
    x, y = layer(panel, label)
    known = np.isfinite(y)
    assert known.sum() > 10
    assert y[known] == approx(f(x[known]), rel=1e-4, abs=1e-9)


def assert_darts(panel, f, envelope, label="envelope"):
    """The two curves are these, and the darts are spread evenly under the envelope, and kept if they are under f."""
    assert_curve(panel, "exact", f)
    assert_curve(panel, label, envelope)
    kept = layers(panel, "kept", "points") + layers(panel, "kept_free", "points")
    assert all((y <= f(x)).all() for x, y in kept)
    x, y = layer(panel, "discarded", "points")
    assert (y > f(x)).all()
    heights = np.concatenate([y / envelope(x) for x, y in [*kept, (x, y)]])
    assert stats.kstest(heights, "uniform").pvalue > 1e-4


@pytest.mark.parametrize("lab", ["envelope", "tuning", "posterior", "squeeze", "poisson", "ratio-of-uniforms"])
def test_costs_are_counted_and_have_the_errors_of_a_geometric_count(lab):
    outcome = run(lab)
    tries, acceptance, counts = outcome.results["tries"], outcome.results["acceptance"], sample_of(outcome).tries
    assert (tries.estimate, acceptance.estimate) == approx((counts.mean(), 1 / counts.mean()))
    assert tries.exact * acceptance.exact == approx(1)
    assert tries.std_error == approx(stats.geom(acceptance.exact).std() / math.sqrt(counts.size))
    assert acceptance.std_error == approx(tries.std_error / tries.exact**2)


@pytest.mark.parametrize(
    ("lab", "place"),
    [("envelope", 1), ("tuning", 2), ("posterior", 1), ("squeeze", 2), ("adaptive", 2), ("ratio-of-uniforms", 1)],
)
def test_the_moments_and_the_histogram_are_those_of_all_the_draws(lab, place):
    outcome = run(lab)
    x, results = sample_of(outcome).draws, outcome.results
    assert (results["mean"].estimate, results["mean"].std_error) == approx((x.mean(), stats.sem(x)))
    assert results["variance"].estimate == approx(x.var(ddof=1))
    assert_histogram_of(x, outcome.figure.panels[place], "draws")
    if lab != "posterior":
        assert results["distance"].estimate == approx(stats.kstest(x, "norm").statistic, abs=1e-6)
        assert_curve(outcome.figure.panels[place], "exact", stats.norm.pdf)


def test_the_envelope_covers_the_normal_and_its_tries_are_geometric():
    outcome = run("envelope", proposal="laplace", location=0.5, scale=2, c=3)
    darts, _, tries = outcome.figure.panels
    assert_darts(darts, stats.norm.pdf, lambda x: 3 * stats.laplace(0.5, 2).pdf(x))
    k, probability = layer(tries, "exact", "points")
    assert probability == approx(stats.geom(1 / 3).pmf(k))
    assert_histogram_of(outcome.run.sample.tries, tries, "draws")
    least = stats.norm.pdf(-0.5) / stats.laplace(0.5, 2).pdf(-0.5)
    found = [outcome.results[name].estimate for name in ("c", "least_c", "location", "scale")]
    assert found == approx([3, least, 0.5, 2])


def test_an_envelope_that_falls_short_shows_what_is_really_drawn():
    outcome = run("envelope", proposal="laplace", location=0.5, scale=1, c=1.1)
    darts, histogram, ratio = outcome.figure.panels

    def roof(x):
        return 1.1 * stats.laplace(0.5).pdf(x)

    x = np.linspace(-9, 9, 36_001)
    kept = np.minimum(stats.norm.pdf(x), roof(x))
    area = integrate.trapezoid(kept, x)
    mean = integrate.trapezoid(x * kept, x) / area
    variance = integrate.trapezoid((x - mean) ** 2 * kept, x) / area
    distortion = np.abs(integrate.cumulative_trapezoid(kept, x, initial=0) / area - stats.norm.cdf(x)).max()
    found = [outcome.results[name].estimate for name in ("mean_bias", "variance_bias", "distortion")]
    assert found == approx([mean, variance - 1, distortion], abs=1e-4)
    assert outcome.results["acceptance"].exact == approx(area / 1.1, rel=1e-4)
    assert_darts(darts, stats.norm.pdf, roof)
    assert_curve(histogram, "exact", stats.norm.pdf)
    assert_curve(histogram, "really_drawn", lambda t: np.minimum(stats.norm.pdf(t), roof(t)) / area)
    assert_curve(ratio, "exact", lambda t: stats.norm.pdf(t) / roof(t))
    assert drawn.rules(ratio, "envelope") == [1]


@pytest.mark.parametrize(
    ("values", "f", "g", "best"),
    [
        ({}, stats.norm, lambda rate: stats.laplace(0, 1 / rate), 1),
        ({"distribution": "gamma"}, stats.gamma(2.5), lambda rate: stats.gamma(2, scale=1 / rate), 0.8),
    ],
)
def test_the_cost_of_each_rate_is_the_largest_ratio(values, f, g, best):
    outcome = run("tuning", **values)
    curve, darts, _ = outcome.figure.panels
    x = np.linspace(0.001, 30, 30_000)

    def c(rate):
        return np.exp(f.logpdf(x) - g(rate).logpdf(x)).max()

    rates, costs = layer(curve, "exact")
    some = np.flatnonzero(np.isfinite(costs) & (rates < 0.95))[::20]
    assert costs[some] == approx([c(rate) for rate in rates[some]], rel=1e-5)
    assert point(curve, "best") == approx((best, c(best)))
    assert point(curve, "this_run") == approx((0.5, outcome.run.sample.tries.mean()))
    results = outcome.results
    assert [results["c"].estimate, results["c"].exact, results["tries"].exact] == approx([c(0.5)] * 3)
    assert_darts(darts, f.pdf, lambda t: c(0.5) * g(0.5).pdf(t))
    assert_curve(darts, "best", lambda t: c(best) * g(best).pdf(t))


def test_the_posterior_its_interval_and_its_cost_agree_with_quadrature():
    outcome = run("posterior", sample_size=8, sample_mean=1.5, variance=3, prior_scale=2, level=0.8)
    results, x = outcome.results, outcome.run.sample.draws
    darts, histogram, cost = outcome.figure.panels
    prior = stats.cauchy(0, 2).pdf

    def likelihood(theta, size=8):
        return np.exp(-size * (theta - 1.5) ** 2 / 6)

    grid = np.linspace(-12, 15, 54_001)
    upto = integrate.cumulative_trapezoid(likelihood(grid) * prior(grid), grid, initial=0)

    def posterior(theta):
        return likelihood(theta) * prior(theta) / upto[-1]

    assert results["tries"].exact == approx(1 / upto[-1])
    assert results["mean"].exact == approx(integrate.trapezoid(grid * posterior(grid), grid))
    for name, share in (("lower", 0.1), ("upper", 0.9)):
        end = np.interp(share * upto[-1], upto, grid)
        found = results[name].estimate, results[name].std_error, results[name].exact
        assert found == approx((np.quantile(x, share), 0.3 / math.sqrt(x.size) / posterior(end), end), rel=1e-4)
    assert_darts(darts, likelihood, np.ones_like, "ceiling")
    assert_curve(histogram, "exact", posterior)
    assert_curve(histogram, "prior", prior)
    (strip,) = [shown.data["x"] for shown in histogram.layers if drawn.key(shown.label) == "interval"]
    assert [strip.min(), strip.max()] == approx(np.quantile(x, [0.1, 0.9]))
    sizes, tries = layer(cost, "exact")
    by_size = [1 / integrate.trapezoid(likelihood(grid, size) * prior(grid), grid) for size in sizes[::20]]
    assert tries[::20] == approx(by_size)
    assert point(cost, "this_run") == approx((8, outcome.run.sample.tries.mean()))


def test_the_squeeze_spares_the_darts_under_it():
    outcome = run("squeeze")
    sample, results = outcome.run, outcome.results
    darts, count, _ = outcome.figure.panels
    assert_darts(darts, bell, lambda x: np.exp(0.5 - np.abs(x)))
    assert_curve(darts, "squeeze", lambda x: 1 - x**2 / 2)
    for label, under in (("kept_free", True), ("kept", False)):
        x, y = layer(darts, label, "points")
        assert ((y < 1 - x**2 / 2) == under).all()
    share = 1 - (4 * math.sqrt(2) / 3) / (2 * math.sqrt(math.e))
    assert layer(count, "exact")[1] == approx([0, 300 * share])
    assert layer(count, "without")[1] == approx([0, 300])
    x, u = sample.steps["x"], sample.steps["u"]
    calls = np.cumsum(u * np.exp(0.5 - np.abs(x)) >= 1 - x**2 / 2)
    assert layer(count, "this_run")[1][1:] == approx(calls[:300])
    tries = sample.tries.sum()
    found = results["evaluated"].estimate, results["evaluated"].std_error, results["evaluated"].exact
    assert found == approx((sample.evaluations / tries, math.sqrt(share * (1 - share) / tries), share))
    each_draw = np.diff(calls[sample.steps["accepted"]])
    assert results["evaluations_per_draw"].estimate == sample.evaluations / 10_000
    assert results["evaluations_per_draw"].std_error == approx(each_draw.std() / 100, rel=0.07)


def test_a_wrong_squeeze_shows_the_law_that_it_draws():
    outcome = run("squeeze", squeeze="wrong", proposal="box", half_width=3)
    x = np.linspace(-3, 3, 6001)
    kept = np.maximum(bell(x), 1 - x**2 / 4)
    area = integrate.trapezoid(kept, x)
    bias = integrate.trapezoid(x**2 * kept, x) / area - stats.truncnorm(-3, 3).var()
    assert outcome.results["variance_bias"].estimate == approx(bias, abs=1e-5)
    assert_curve(outcome.figure.panels[2], "really_drawn", lambda t: np.maximum(bell(t), 1 - t**2 / 4) / area)


def test_atkinsons_logistic_covers_the_staircase_at_the_cost_shown():
    outcome = run("poisson")
    darts, histogram, cost = outcome.figure.panels

    def logistic(mean):
        return stats.logistic(mean, math.sqrt(3 * mean) / math.pi)

    poisson = stats.poisson(30)
    assert_darts(darts, lambda x: poisson.pmf(np.floor(x + 0.5)), lambda x: logistic(30).pdf(x) / 0.655, "logistic")
    k, probability = layer(histogram, "exact", "points")
    assert probability == approx(poisson.pmf(k))
    assert (outcome.results["mean"].exact, outcome.results["variance"].exact) == (30, 30)
    means, tries = layer(cost, "exact")
    assert tries == approx([logistic(mean).sf(-0.5) / (0.767 - 3.36 / mean) for mean in means])
    assert_curve(cost, "search", lambda mean: mean + 1)
    assert point(cost, "this_run") == approx((30, outcome.run.tries.mean()))


@pytest.mark.parametrize(("method", "scale"), [("tangents", np.log), ("transformed", lambda f: -(f**-0.5))])
def test_the_hulls_lie_above_the_density_and_touch_it(method, scale):
    outcome = run("adaptive", method=method)
    closing, straight, _ = outcome.figure.panels
    assert_curve(closing, "exact", bell)
    assert_curve(straight, "exact", lambda x: scale(bell(x)))
    gaps = [y - bell(x) for x, y in layers(closing, "hull_of")]
    assert all(-1e-9 < gap.min() < 1e-4 for gap in gaps)
    assert gaps[0].sum() > gaps[1].sum() > gaps[2].sum()
    points, heights = layer(straight, "points", "points")
    assert heights == approx(scale(bell(points)), abs=1e-9)
    slopes = optimize.approx_fprime(points, lambda x: scale(bell(x)).sum())
    x, hull = layer(straight, "hull_of")
    assert hull == approx((heights + slopes * (x[:, None] - points)).min(axis=1), abs=1e-4)
    assert_curve(straight, "squeeze", lambda x: np.interp(x, points, heights))


def test_the_adaptive_counts_are_those_of_the_tries():
    outcome = run("adaptive", n=1000)
    steps, last, results = outcome.run.steps, outcome.run.hulls[-1], outcome.results
    assert results["acceptance"].estimate == approx(steps["accepted"].mean())
    assert results["points"].estimate == 3 + steps["evaluated"].sum() == last.points.size
    assert results["evaluations"].estimate == outcome.run.evaluations
    x = np.linspace(-12, 12, 24_001)
    assert results["squeeze_share"].estimate == approx(last.squeeze(x).sum() / last.envelope(x).sum(), rel=1e-4)


def polygon_area(panel, label):
    v, u = layer(panel, label)
    return abs(v[:-1] @ u[1:] - v[1:] @ u[:-1]) / 2


@pytest.mark.parametrize(("method", "used"), [("rectangle", "rectangle"), ("polygons", "outer")])
def test_the_region_and_its_enclosures_have_the_areas_that_set_the_costs(method, used):
    outcome = run("ratio-of-uniforms", density="x^2 exp(-x) (x > 0)", method=method)
    plane, results = outcome.figure.panels[0], outcome.results

    def root(x):
        """√f, scaled to 1 at the mode, which is 2."""
        return np.maximum(x, 0) / 2 * np.exp(1 - np.abs(x) / 2)

    ends = 3 + math.sqrt(5) * np.array([-1, 1])  # where (x − 2)·√f(x) is least and greatest
    found = [results[name].estimate for name in ("centre", "v_low", "v_high")]
    assert found == approx([2, *((ends - 2) * root(ends))], rel=1e-4)
    region = math.e**2 / 4
    assert polygon_area(plane, "exact") == approx(region, rel=1e-3)
    assert polygon_area(plane, "inner") < region < polygon_area(plane, "outer")
    assert results["acceptance"].exact == approx(region / polygon_area(plane, used), rel=1e-4)
    if method == "polygons":
        assert results["evaluated"].exact == approx(1 - polygon_area(plane, "inner") / polygon_area(plane, "outer"))
    else:
        assert results["evaluated"].estimate == 1
    for label, inside in (("kept", True), ("discarded", False)):
        v, u = layer(plane, label, "points")
        assert ((u <= root(2 + v / u)) == inside).all()
