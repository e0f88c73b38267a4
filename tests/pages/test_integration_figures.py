"""The integration labs' figures and side results, read back against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.support import drawn
from tests.support.labs import outcome_of
from tests.support.panels import data_of_kind, panel_of


def line(outcome, title, label):
    (found,) = data_of_kind(outcome, title, "line", label)
    return found["x"], found["y"]


def test_plain_draws_its_integrand_its_mean_and_its_errors():
    """On (0, 2) the midpoint rule with m points is short of ∫x² by 2/(3m²)."""
    outcome = outcome_of("integration/plain", integrand="x^2", upper=2, n=100)
    x, terms = outcome.draws().values()
    assert terms == pytest.approx(2 * x**2)
    along, height = line(outcome, "first_points", "integrand")
    assert height == pytest.approx(along**2)
    (points,) = data_of_kind(outcome, "first_points", "points", "points")
    assert np.array([points["x"], points["y"]]) == pytest.approx(np.array([x[:60], x[:60] ** 2]))
    expected = {
        ("running_estimate", "estimate"): lambda m: terms[:m].mean(),
        ("error_against_cost", "actual_error"): lambda m: abs(terms[:m].mean() - 8 / 3),
        ("error_against_cost", "standard_error"): lambda m: terms[:m].std(ddof=1) / math.sqrt(m),
        ("error_against_cost", "grid"): lambda m: 2 / 3 / m**2,
    }
    for where, value in expected.items():
        counts, found = line(outcome, *where)
        assert found == pytest.approx([value(int(m)) for m in counts]), where
    counts, guide = line(outcome, "error_against_cost", "∝ 1/√n")
    assert guide * np.sqrt(counts) == pytest.approx(guide[-1] * 10)
    results = outcome.results
    assert results["integral"].std_error == pytest.approx(stats.sem(terms))
    assert results["actual_error"].estimate == pytest.approx(abs(terms.mean() - 8 / 3), rel=0.05)
    assert results["grid_error"].estimate == pytest.approx(2 / 3e4, rel=0.05)
    assert results["grid"].estimate == pytest.approx(8 / 3 - 2 / 3e4)


def test_a_spike_at_an_end_sets_the_scale():
    outcome = outcome_of("integration/plain", integrand="exp(-x)", upper=10_000)
    assert panel_of(outcome, "first_points").y.range[1] == pytest.approx(1, rel=0.1)


def test_the_disc_has_the_area_that_quadrature_finds_for_it():
    built_in = outcome_of("integration/trees", shape="disc").results
    typed = outcome_of("integration/trees", integrand="0.04 > (x - 0.4)^2 + (y - 0.4)^2").results
    assert abs(built_in["integral"].exact - typed["integral"].exact) < typed["integral"].exact_error
    assert built_in["gain"].estimate == pytest.approx(typed["gain"].estimate, rel=0.01)


def test_darts_under_the_curve_are_the_hits():
    outcome = outcome_of("integration/plain", problem="pi")
    for label, inside in [("hit", True), ("miss", False)]:
        (darts,) = data_of_kind(outcome, "darts", "points", label)
        assert set(darts["x"] ** 2 + (darts["y"] / 4) ** 2 < 1) == {inside}


def test_the_errors_against_dimension_are_the_reported_ones():
    outcome = outcome_of("integration/plain", problem="dimension", dimension=8)
    d, errors = line(outcome, "error_against_dimension", "standard_error")
    a = np.sqrt(3 / d)
    assert errors == pytest.approx(
        np.sqrt((np.sinh(a) / a) ** d - (np.sinh(a / 2) / (a / 2)) ** (2 * d)) / 100, rel=0.06
    )
    d, errors = line(outcome, "error_against_dimension", "grid")
    assert errors[d == 8] == pytest.approx(outcome.results["grid_error"].estimate, rel=0.05)


@pytest.mark.parametrize(
    ("settings", "f", "g", "best"),
    [
        ({"threshold": 2, "spread": 1.5}, stats.norm(), stats.norm(3, 1.5), stats.truncnorm(2, np.inf)),
        ({"case": "gamma", "rate": 0.5}, stats.expon(), stats.gamma(0.4, scale=2), stats.gamma(0.3)),
        ({"integrand": "exp(x/2)", "centre": 1}, stats.norm(), stats.t(3, 1), stats.norm(0.5)),
    ],
)
def test_importance_draws_its_three_densities_and_weighs_by_them(settings, f, g, best):
    outcome = outcome_of("integration/importance", **settings)
    for label, law in {"f": f, "g": g, "best": best}.items():
        x, height = line(outcome, "densities", label)
        assert height == pytest.approx(law.pdf(x), rel=1e-3)
    x, weights, terms = outcome.draws().values()
    assert weights == pytest.approx(f.pdf(x) / g.pdf(x))
    results = {name: result.estimate for name, result in outcome.results.items()}
    assert results["effective_size"] == round(weights.sum() ** 2 / (weights @ weights))
    assert results["effective_terms"] == round(terms.sum() ** 2 / (terms @ terms))
    assert results["largest_share"] == pytest.approx(terms.max() / terms.sum(), rel=0.05)
    assert outcome.results["integral"].std_error == pytest.approx(stats.sem(terms))
    numbers, shown = line(outcome, "terms", None)
    assert shown == pytest.approx(terms[numbers.astype(int) - 1])


def test_the_largest_term_is_marked_where_it_fell():
    outcome = outcome_of("integration/importance", case="gamma", shape=1)
    terms = outcome.draws()["term"]
    assert drawn.rules(panel_of(outcome, "running_estimate"), "largest") == [terms.argmax() + 1]
    assert data_of_kind(outcome, "terms", "points", "largest")[0]["y"] == pytest.approx([terms.max()])


@pytest.mark.parametrize(("lab", "boxes"), [("miser", "boxes"), ("trees", "leaves")])
def test_an_adaptive_method_is_drawn_and_compared_at_equal_cost(lab, boxes):
    """The integrand is largest at the right, and has mean 1/5 and variance 1/9 − 1/25."""
    outcome = outcome_of(f"integration/{lab}", integrand="x^4", n=4000)
    ours, plain = outcome.results["integral"], outcome.results["plain"]
    variance = (1 / 9 - 1 / 25) / 4000
    assert (ours.exact, plain.exact) == pytest.approx((0.2, 0.2))
    assert plain.std_error == pytest.approx(math.sqrt(variance), rel=0.06)
    assert outcome.results["gain"].estimate == pytest.approx(variance / ours.std_error**2, rel=0.01)
    for result, bar in zip((ours, plain), data_of_kind(outcome, "equal_cost", "line"), strict=True):
        assert drawn.is_interval_of(result, np.nanmean(bar["y"]), (np.nanmax(bar["y"]) - np.nanmin(bar["y"])) / 2)
    (shades,) = data_of_kind(outcome, boxes, "heatmap")
    assert shades["z"][0] == pytest.approx((shades["x"] / shades["x"][-1]) ** 4, abs=0.006)
    (points,) = data_of_kind(outcome, "where_points_went", "points")
    assert points["x"].mean() > 0.6 > points["y"].mean()

    table = outcome.draws()
    if lab == "trees":
        assert ours.std_error == pytest.approx(stats.sem(table["term"]))
        assert outcome.results["leaves"].estimate == len(outcome.run.result.trees[-1].cuts) + 1
    else:
        parts = [table["term"][table["box"] == box] for box in np.unique(table["box"])]
        spread = math.sqrt(sum(len(part) * part.var(ddof=1) for part in parts))
        assert ours.std_error == pytest.approx(spread / len(table["term"]))
        assert outcome.results["boxes"].estimate == len(parts)


def test_each_method_of_reducing_the_variance_has_its_theoretical_error():
    """These are the variances for ∫eˣ, times the number of points. A cell of width w has variance (w·h′)²/12."""
    outcome, e, n = outcome_of("integration/variance-reduction", integrand="exp(x)", control="x", n=4096), math.e, 4096
    plain, mean_square_slope = (e**2 - 1) / 2 - (e - 1) ** 2, (e**2 - 1) / 2
    variances = {
        "plain": plain,
        "antithetic": plain + e - (e - 1) ** 2,
        "control": (plain - 12 * ((3 - e) / 2) ** 2) / 0.95,
        "stratified": mean_square_slope / 12 * (2 / n) ** 2,
        "sobol": mean_square_slope / 12 * (16 / n) ** 2,
    }
    for name, variance in variances.items():
        result = outcome.results[name]
        assert result.std_error == pytest.approx(math.sqrt(variance / n), rel=0.6 if name == "sobol" else 0.08), name
        costs, errors = line(outcome, "error_against_cost", name)
        assert errors[costs == n] == pytest.approx([result.std_error])
        if name != "plain":
            assert outcome.results[f"gain_{name}"].estimate == pytest.approx(plain / n / result.std_error**2, rel=0.01)


def test_the_points_shown_are_the_chosen_methods():
    outcome = outcome_of("integration/variance-reduction", method="antithetic")
    table = outcome.draws()
    _, bold = data_of_kind(outcome, "points_antithetic", "points")
    assert np.array([bold["x"], bold["y"]]) == pytest.approx(np.array([table["x"][:16], table["y"][:16]]))
    assert bold["x"][::2] + bold["x"][1::2] == pytest.approx(1)


def test_cauchys_formula_is_drawn_with_its_poles_and_its_geometric_error():
    """With m nodes, a multiple of four, the sum is 2b²/(1 + (rb)ᵐ)."""
    outcome = outcome_of("integration/characteristic-moments", b=2, radius=0.8, nodes=16)
    assert outcome.results["cauchy"].estimate == pytest.approx(8 / (1 + 0.8**16))
    m, errors = line(outcome, "cauchy_error", "nodes")
    assert errors == pytest.approx(8 - 8 / (1 + 0.8**m), rel=1e-6)
    assert data_of_kind(outcome, "plane", "points", "poles")[0]["y"] == pytest.approx([-0.5, 0.5])
    (nodes,) = data_of_kind(outcome, "plane", "points", "nodes")
    z = nodes["x"] + 1j * nodes["y"]
    assert np.abs(z) == pytest.approx(0.4)
    assert data_of_kind(outcome, "around", "points", "nodes")[0]["y"] == pytest.approx(
        (-1 / (1 + 4 * z**2) / z**2).real / np.pi
    )
    for k, cauchy, closed, quadrature, simulated in outcome.figure.tables[0].rows:
        exact = stats.laplace(scale=2).moment(k)
        assert (closed, quadrature) == pytest.approx((exact, exact))
        assert cauchy == pytest.approx(exact / (1 + 0.8**16))
        assert abs(simulated.estimate - exact) < 4 * simulated.std_error
    assert outcome.results["monte_carlo"].std_error == pytest.approx(stats.sem(outcome.draws()["term"]))
    assert [outcome.results[name].exact for name in ("random_angles", "mean", "second_moment")] == [8, 0, 8]


def test_resampling_draws_its_counts_and_its_weights():
    """With 2 of 10 and a flat prior, the weights are in proportion to the Beta(3, 9) density."""
    outcome = outcome_of("integration/resampling", n=400, size=100)
    points = outcome.run.result.points
    chances = stats.beta(3, 9).pdf(points) / stats.beta(3, 9).pdf(points).sum()
    x, expected = line(outcome, "counts", "expected_count")
    assert expected == pytest.approx([100 * chances[points == at][0] for at in x])
    marks = data_of_kind(outcome, "counts", "points", "chosen")
    counts = {at: count for mark in marks for at, count in zip(mark["x"], mark["y"], strict=True)}
    values, times = np.unique(outcome.draws()["x"], return_counts=True)
    assert counts == {at: count for at, count in zip(values, times, strict=True) if x[0] <= at <= x[-1]}
    (weights,) = data_of_kind(outcome, "largest_weights", "points", "weights")
    assert weights["y"] == pytest.approx(400 * np.sort(chances)[::-1][:60])
    results = outcome.results
    assert results["distinct"].estimate == values.size
    exact = [results[name].exact for name in ("mean", "constant", "bayes_factor")]
    assert exact == pytest.approx([1 / 4, 1 / 11, 1024 / 495])
