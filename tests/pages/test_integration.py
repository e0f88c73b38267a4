import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from simlib import SimulationError, integration
from simulario.text.formatting import estimate_parts
from tests.support.labs import codes, outcome_of, render


def run(lab, **values):
    outcome = outcome_of(f"integration/{lab}", **values)
    render(outcome, "en")
    return outcome


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "exact"),
    [
        ("x^2", "1", "0", -1 / 3),
        ("1/sqrt(x)", "0", "1", 2),
        ("1/sqrt(1 - x^2)", "-1", "1", math.pi),
        ("exp(-x^2)", "-inf", "inf", math.sqrt(math.pi)),
        ("exp(-(x - 500)^2/2)", "0", "inf", math.sqrt(2 * math.pi)),
        ("x^(-1.5)", "inf", "1", -2),
        ("sen(x)", "0", "pi", 2),
        ("3", "0", "2", 6),
        ("1/(exp(x) - 1) - 1/x", "0", "1", math.log(1 - math.exp(-1))),
        ("(exp(x) - 1 - x)/x^2", "0", "1", sum(1 / (math.factorial(k) * (k - 1)) for k in range(2, 20))),
        ("exp(x)/(1 + exp(x))^2", "-inf", "inf", 1),
    ],
)
def test_a_typed_integral_just_works(integrand, lower, upper, exact):
    outcome = run("plain", integrand=integrand, lower=lower, upper=upper)
    assert outcome.results["integral"].exact == pytest.approx(exact, rel=1e-7)
    assert outcome.results["integral"].errors_off < 4.5
    assert all(finding.level != "warning" for finding in outcome.findings)


@pytest.mark.parametrize(
    ("lab", "values", "code"),
    [
        ("plain", {"integrand": "ln(x)", "lower": -1}, "integrand_undefined"),
        ("plain", {"integrand": "1/x"}, "integral_diverges"),
        ("plain", {"integrand": "1", "upper": "inf"}, "integral_diverges"),
        ("plain", {"integrand": "exp(-x) sqrt(100 - x)", "upper": "inf"}, "integrand_undefined"),
        ("plain", {"integrand": "(1/(exp(x) - 1) - 1/x)/x"}, "integral_diverges"),
        ("plain", {"integrand": "x^(-0.999)"}, "integral_too_slow"),
        ("plain", {"lower": 1}, "range_has_no_length"),
        ("importance", {"integrand": "x", "density": "1/(1 + x^2)"}, "integral_diverges"),
        ("importance", {"integrand": "sqrt(x)"}, "integrand_undefined"),
        ("miser", {"integrand": "sqrt(x - y)"}, "integrand_undefined"),
        ("variance-reduction", {"control": "1/x"}, "control_unknown"),
    ],
)
def test_an_impossible_integral_is_refused(lab, values, code):
    with pytest.raises(SimulationError) as caught:
        run(lab, **values)
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("lab", "values", "code"),
    [
        ("plain", {"integrand": "1/sqrt(x)", "tame": False}, "infinite_variance"),
        ("importance", {"case": "gamma", "alpha": 0.5, "shape": 1}, "infinite_weights"),
        ("plain", {"integrand": "sqrt(x^2 + 1) - x", "upper": "inf"}, "unsettled"),
        ("importance", {"spread": 0.7}, "infinite_weights"),
        ("miser", {"integrand": "1/sqrt(x)"}, "unbounded"),
        ("trees", {"integrand": "1/(x^2 + y^2)"}, "may_diverge"),
    ],
)
def test_no_error_is_claimed_without_a_variance(lab, values, code):
    outcome = run(lab, **values)
    assert codes(outcome)[0] == code
    assert math.isnan(outcome.results["integral"].std_error)


@pytest.mark.parametrize(
    ("lab", "values", "code"),
    [
        ("importance", {"case": "gamma"}, "rescued"),
        ("importance", {"integrand": "x", "density": "(0 < x < 1)", "centre": 0.5}, "not_better"),
        ("variance-reduction", {"integrand": "x + 2y"}, "exact_method"),
        ("variance-reduction", {"integrand": "1/sqrt(x)"}, "substituted"),
        ("miser", {"integrand": "2"}, "no_spread"),
        ("plain", {"integrand": "exp(-x^2)", "lower": 6, "upper": 1e7}, "missed"),
    ],
)
def test_other_verdicts(lab, values, code):
    assert code in codes(run(lab, **values))


def test_the_error_is_the_same_in_every_dimension_while_the_grids_grows():
    low, high = (run("plain", problem="dimension", dimension=d).results for d in (2, 13))
    assert high["integral"].std_error == pytest.approx(low["integral"].std_error, rel=0.15)
    assert high["grid_error"].estimate > 1000 * low["grid_error"].estimate


@pytest.mark.parametrize(("phi", "exact"), [(0.05, 0.139800), (0.1, 0.207623), (0.25, 0.363246)])
def test_close_pairs(phi, exact):
    integral = run("importance", case="pairs", phi=phi).results["integral"]
    assert integral.exact == pytest.approx(exact, abs=5e-7)
    assert integral.errors_off < 4.5


@pytest.mark.parametrize(("order", "exact"), [(1, 0), (2, 2 * 2.5**2)])
def test_the_four_ways_to_a_moment_agree(order, exact):
    results = run("characteristic-moments", b=2.5, order=order).results
    assert [results[way].estimate for way in ("cauchy", "closed_form", "quadrature")] == pytest.approx([exact] * 3)
    assert abs(results["monte_carlo"].estimate - exact) < 4.5 * results["monte_carlo"].std_error


def test_strata_that_miss_a_jump_get_their_true_error_and_gain():
    """One cell of the 512 holds the jump, 0.6 of the way across, and has two points."""
    error = math.sqrt(0.6 * 0.4 / 2) / 512
    outcomes = [run("variance-reduction", seed=seed, integrand="x > 0.3") for seed in range(1, 7)]
    assert any("repeated" in codes(outcome) for outcome in outcomes)
    for outcome in outcomes:
        assert codes(outcome)[0] == "winner"
        assert outcome.results["stratified"].std_error == pytest.approx(error, rel=0.5)
        assert outcome.results["gain_stratified"].estimate > 150


def test_one_scramble_of_all_the_sobol_points_would_beat_the_strata():
    outcome = run("variance-reduction", integrand="exp(x)")
    assert "scrambles_cost" in codes(outcome)
    rng = np.random.default_rng(1)
    sixteen = integration.sobol(np.exp, 0, 1, 16 * 1024, rng=rng)
    assert 4 * sixteen.std_error < outcome.results["stratified"].std_error


def test_an_error_that_rests_on_a_few_points_is_never_green():
    for seed in (93, *range(1, 11)):
        assert outcome_of("integration/plain", seed, integrand="exp(-x)", upper=10_000).level == "warning"


@pytest.mark.parametrize("lab", ["miser", "trees", "variance-reduction"])
@pytest.mark.parametrize(("integrand", "exact"), [("(x<y)", 1 / 2), ("(x+y+z<1)", 1 / 6)])
def test_the_volume_of_a_region_is_shown_to_the_digits_that_are_right(lab, integrand, exact):
    outcome = run(lab, integrand=integrand)
    shown = estimate_parts(outcome.results["plain"])[2]
    assert len(shown) >= len("0.167")
    assert float(shown) == round(exact, len(shown) - 2)
    assert outcome.level == "good"


def test_a_control_with_few_exact_digits_passes_its_error_on():
    result = run("variance-reduction", integrand="(x+y+z<1)", control="(x+y+z<1)").results["control"]
    assert 0 < abs(result.estimate - 1 / 6) < result.std_error < 1e-3


def test_a_pole_of_h_leaves_a_mean_but_no_variance():
    """Example 3.13 of Robert and Casella's Monte Carlo Statistical Methods, against SciPy's quadrature."""
    outcome = run("importance", integrand="sqrt(abs(x/(1-x)))", density="(1+x^2/12)^(-6.5)")
    pieces = pairwise([-np.inf, 0, 1, 2, np.inf])
    exact = sum(quad(lambda x: math.sqrt(abs(x / (1 - x))) * stats.t.pdf(x, 12), a, b)[0] for a, b in pieces)
    assert outcome.results["integral"].exact == pytest.approx(exact, rel=1e-5)
    assert codes(outcome) == ["infinite_weights", "wild_integrand"]


def test_a_method_that_beats_quadrature_is_not_called_wrong():
    outcome = run("miser", integrand="x < 0.3")
    assert outcome.results["integral"].estimate == pytest.approx(0.3, abs=1e-6)
    assert "missed" not in codes(outcome) and not outcome.results["integral"].errors_off > 4.5


@pytest.mark.parametrize(
    ("lab", "values", "result", "unused"),
    [
        ("plain", {}, "integral", None),
        ("plain", {"problem": "pi"}, "integral", None),
        ("plain", {"problem": "dimension"}, "integral", None),
        ("importance", {"case": "pairs"}, "integral", None),
        ("miser", {}, "integral", "pilot_points"),
        ("trees", {}, "integral", "training_points"),
        ("characteristic-moments", {}, "monte_carlo", None),
        *[("variance-reduction", {"method": name}, name, None) for name in ("control", "stratified", "sobol")],
    ],
)
def test_the_csv_holds_every_term_of_the_estimate(lab, values, result, unused):
    outcome = outcome_of(f"integration/{lab}", n=2**15, **values)
    terms = outcome.draws()["term"]
    assert len(terms) == 2**15 - (outcome.results[unused].estimate if unused else 0)
    assert np.nanmean(terms) == pytest.approx(outcome.results[result].estimate, rel=1e-10)
