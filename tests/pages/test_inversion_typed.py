"""Typed quantile functions, CDFs and characteristic functions, against SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from simlib import SimulationError
from simulario.export.listing import listing
from simulario.export.reproduction import reproduction
from simulario.labs.catalogue import words_for
from tests.support.independent_draws import assert_curve, assert_sample_of
from tests.support.labs import codes, outcome_of, render, run_alone
from tests.support.panels import xy
from tests.support.programs import printed

CONTINUOUS = "inversion/continuous"
CHARACTERISTIC = "inversion/characteristic"
RAYLEIGH = "x exp(-x^2/2) (x > 0)"


def assert_shown_and_exported(outcome):
    assert render(outcome, "es")
    for name, number in printed(listing(outcome).text).items():
        assert number == approx(outcome.results[name].estimate), name
    assert run_alone(reproduction(outcome, words_for("en", outcome.lab.id)))["mean"] == outcome.results["mean"]


@pytest.mark.parametrize("typed", [{"quantile": "sqrt(-2 ln(1 - u))"}, {"cdf": "1 - exp(-x^2/2)"}])
def test_a_right_formula_draws_from_its_density(typed):
    outcome = outcome_of(CONTINUOUS, density=RAYLEIGH, **typed)
    assert codes(outcome) == ["fits", "formula_agrees"]
    assert outcome.draws()["x"] == approx(stats.rayleigh.ppf(outcome.draws()["u"]))
    assert_sample_of(outcome, stats.rayleigh())
    assert_shown_and_exported(outcome)


def test_a_wrong_inverse_is_drawn_beside_the_right_one():
    outcome = outcome_of(CONTINUOUS, quantile="u^2", density="2x (0 < x < 1)")
    assert_curve(outcome, "across_and_down", "your_formula", np.sqrt)
    assert_curve(outcome, "across_and_down", "density_cdf", np.square)
    assert outcome.results["formula_error"].estimate == approx(4 ** (-1 / 3) - 4 ** (-4 / 3), abs=1e-4)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"quantile": "sqrt(-2.02 ln(1 - u))", "density": RAYLEIGH, "n": 20}, ["wrong_inverse"]),
        ({"quantile": "sqrt(-2 ln(u))", "density": RAYLEIGH}, ["fits", "formula_agrees", "falling"]),
        ({"quantile": "tan(pi u)", "density": "1/(1 + x^2)"}, ["not_monotone", "right_law_anyway"]),
        ({"quantile": "4u (1 - u)", "density": "(0 < x < 1)"}, ["wrong_inverse", "not_monotone"]),
        ({"cdf": "x^0.2", "density": "x^-0.8 (0 < x < 1)"}, ["fits", "formula_agrees"]),
        ({"cdf": "exp(x)/(1 + exp(x))"}, ["no_density", "unchecked"]),
        ({"quantile": "floor(6u) + 1"}, ["no_density", "unchecked"]),
    ],
)
def test_what_a_formula_is_told(settings, expected):
    outcome = outcome_of(CONTINUOUS, **settings)
    assert codes(outcome) == expected
    assert_shown_and_exported(outcome)


def test_with_no_density_a_heavy_tail_still_has_no_standard_error():
    assert np.isnan(outcome_of(CONTINUOUS, quantile="1/(1 - u)").results["mean"].std_error)
    light = outcome_of(CONTINUOUS, quantile="-ln(1 - u)")
    assert light.results["mean"].std_error == approx(5000**-0.5, rel=0.1)
    x, heights = xy(light, "draws_and_law", "exact")
    assert heights[x > 0.1] == approx(np.exp(-x[x > 0.1]), abs=2e-3)


@pytest.mark.parametrize(
    ("settings", "law"),
    [
        ({"psi": "(1 + w^2)^-2 cos(4 atan(w))", "psi_imaginary": "(1 + w^2)^-2 sin(4 atan(w))"}, stats.gamma(4)),
        ({"psi": "(sin(w)/w)^2"}, stats.triang(0.5, -2, 4)),
        ({"psi": "pi w/sinh(pi w)"}, stats.logistic()),
    ],
)
def test_a_typed_characteristic_function_draws_from_its_law(settings, law):
    outcome = outcome_of(CHARACTERISTIC, reach=25, points=4096, **settings)
    assert codes(outcome) == ["fits"]
    assert stats.kstest(outcome.draws()["x"], law.cdf).pvalue > 0.001
    assert outcome.results["target_variance"].estimate == approx(law.var(), rel=1e-4)
    assert outcome.results["mean"].exact == approx(law.mean(), abs=1e-3)
    x, heights = xy(outcome, "draws_and_law", "exact")
    assert heights == approx(law.pdf(x), abs=1e-3)
    assert_shown_and_exported(outcome)


def test_a_typed_cauchy_is_folded_as_the_built_in_one_is():
    typed = outcome_of(CHARACTERISTIC, psi="exp(-abs(w))", reach=4)
    assert codes(typed) == ["folded"]
    assert typed.results["mass_outside"].estimate == approx(2 * stats.cauchy.cdf(-4), abs=1e-3)
    assert codes(outcome_of(CHARACTERISTIC, psi="exp(-abs(w))", reach=300, points=8192)) == ["fits", "heavy_tails"]


@pytest.mark.parametrize(
    ("lab", "settings", "code"),
    [
        (CONTINUOUS, {"quantile": "ln(u - 1)"}, "quantile_undefined"),
        (CONTINUOUS, {"quantile": "3"}, "quantile_constant"),
        (CONTINUOUS, {"quantile": "u^-50"}, "quantile_too_large"),
        (CONTINUOUS, {"cdf": "x^2"}, "cdf_falls"),
        (CONTINUOUS, {"cdf": "atan(x)/pi"}, "root_not_bracketed"),
        (CHARACTERISTIC, {"psi": "2/(1 + w^2)"}, "psi_at_zero"),
        (CHARACTERISTIC, {"psi": "exp(-w^1.5)"}, "psi_undefined"),
        (CHARACTERISTIC, {"psi": "exp(-w)"}, "psi_not_symmetric"),
        (CHARACTERISTIC, {"psi": "1 + w^2"}, "not_characteristic"),
        (CHARACTERISTIC, {"psi": "cos(w)"}, "psi_not_fading"),
        (CHARACTERISTIC, {"psi": "1"}, "psi_not_fading"),
    ],
)
def test_a_formula_that_cannot_be_used_is_explained(lab, settings, code):
    with pytest.raises(SimulationError) as raised:
        outcome_of(lab, **settings).draws()
    assert raised.value.code == code
    assert words_for("es", lab).error(raised.value)
